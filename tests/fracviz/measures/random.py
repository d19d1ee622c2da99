"""The numbers in the lesson on random fields."""

from fracviz.views.random.setting import Data, Setting
from solver_core.problems.matern.formulas import correlation

SHORE, INLAND, ACROSS = (0.61, 0.46), (0.74, 0.46), (0.48, 0.46)


def field(state):
    return Setting.of(state).field()


def kriging(state):
    return Data.of(state).condition(field(state))


OF_STATE = {
    "covariance_inland": lambda state: field(state).covariance(SHORE)(INLAND),
    "covariance_across": lambda state: field(state).covariance(SHORE)(ACROSS),
    "correlation_by_formula": lambda state: correlation(state.nu, 0.13 / state.range),
    "variance_at_shore": lambda state: field(state).variance(tol=1e-4)([0.35, 0]),
    "variance_in_corner": lambda state: field(state).variance(tol=1e-4)([0, 0]),
    "observed_value": lambda state: Data.of(state).values[0],
    "mean_inland": lambda state: kriging(state).mean()(INLAND),
    "mean_across": lambda state: kriging(state).mean()(ACROSS),
}

"""The numbers in the lesson on random fields."""

import numpy as np

from fracviz.views.random.setting import Data, Setting
from solver_core.problems.matern.formulas import correlation

SHORE, INLAND, ACROSS = (0.61, 0.46), (0.74, 0.46), (0.48, 0.46)


def field(state):
    return Setting.of(state).field()


def kriging(state):
    return Data.of(state).condition(field(state))


def correlation_with(state, point):
    variances = field(state).variance(tol=1e-4)([SHORE, point])
    return field(state).covariance(SHORE)(point) / np.sqrt(variances.prod())


OF_STATE = {
    "correlation_at_range": lambda state: correlation(state.nu, 1),
    "correlation_inland": lambda state: correlation_with(state, INLAND),
    "correlation_across": lambda state: correlation_with(state, ACROSS),
    "correlation_by_formula": lambda state: correlation(state.nu, 0.13 / state.range),
    "variance_at_shore": lambda state: field(state).variance(tol=1e-4)([0.35, 0]),
    "variance_in_corner": lambda state: field(state).variance(tol=1e-4)([0, 0]),
    "observed_value": lambda state: Data.of(state).values[0],
    "mean_inland": lambda state: kriging(state).mean()(INLAND),
    "mean_across": lambda state: kriging(state).mean()(ACROSS),
    "variance_across": lambda state: kriging(state).std()(ACROSS) ** 2,
}

"""The numbers in the lessons on the operator and on the paper's method."""

import numpy as np

from fracviz.plots import condition, relative_error
from fracviz.plots.riesz import riesz_solution
from fracviz.views.convergence import kept_problems
from solver_core.analysis import extension
from solver_core.analysis.convergence import converge
from solver_core.analysis.growth import Fit, grow
from solver_core.nodes.condition import g
from solver_core.problems.poisson.pipeline import solve_problem
from solver_core.shifted.solves import TOLERANCE


def last(stages):
    return list(stages)[-1]


def rate(problem):
    return last(converge(problem)).rates[-1]


def changed(u, **changes):
    return solve_problem(u.problem.replace(**changes))


def violations(chart):
    return next(series.x for series in chart.series if series.role == "violation")


def over_the_peak(u, y):
    return extension(u, [y], np.array([u.values.argmax()]))[0, 0]


def growth_exponent(u, scale):
    growth = last(grow(u.problem))
    return Fit.of(scale(growth.n), growth.M_tilde[u.rule]).exponent


def coarse_fall(u):
    *_, coarse, fine, _ = condition.coarse_meshes(u).series
    return np.median(coarse.y / fine.y)


OF_SOLUTION = {
    "peak": lambda u: u.u_max,
    "source_peak": lambda u: u.problem.source(u.points).max(),
    "poisson_peak": lambda u: changed(u, s=1).u_max,
    "near_boundary": lambda u: u(0.05),
    "riesz_peak": lambda u: riesz_solution(u.problem, u.points[[u.values.argmax()]])[0][0],
    "near_rim": lambda u: u([0.95, 0]),
    "riesz_near_rim": lambda u: riesz_solution(u.problem, np.array([[0.95, 0]]))[0][0],
    "above": lambda u: over_the_peak(u, 0.2),
    "just_above": lambda u: over_the_peak(u, 0.01),
    "percent_error": lambda u: 100 * relative_error(u).value,
    "g_half": lambda u: g(u.problem.s, 1.5),
    "g_double": lambda u: g(u.problem.s, 2.0),
    "weyl_failures": lambda u: len(violations(condition.weyl_alone(u))),
    "last_weyl_failure": lambda u: violations(condition.weyl_alone(u)).max(),
    "violations": lambda u: len(violations(condition.eigenvalue_condition(u))),
    "coarse_fall": coarse_fall,
    "m0": lambda u: len(u.selection.lower),
    "log_exponent": lambda u: growth_exponent(u, np.log),
    "power_exponent": lambda u: growth_exponent(u, np.array),
    "spectral_share": lambda u: 100 * (1 - (changed(u, tol=1e-12).error / u.error) ** 2),
    "rate": lambda u: rate(u.problem),
    "regularity": lambda u: u.problem.r + u.problem.s,
    "gain_over_linear": lambda u: changed(u, k=1).error / u.error,
    "digits": lambda u: -np.log10(TOLERANCE),
    "coarse_n": lambda u: changed(u, level=2).n,
    "coarse_iterations": lambda u: changed(u, level=2).iterations,
    "most_iterations": lambda u: max(map(len, u.residuals)) - 1,
    "paper_nodes": lambda u: changed(u, rule="paper").M_tilde,
}
OF_STATE = {
    "least_kept_rate": lambda state: min(map(rate, kept_problems(state))),
    "most_kept_rate": lambda state: max(map(rate, kept_problems(state))),
}

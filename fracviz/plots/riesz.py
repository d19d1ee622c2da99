"""The Riesz solution that goes with a spectral problem, and how the two leave the boundary."""

from functools import lru_cache
from itertools import count

import numpy as np

from fracviz.charts import Axis, Chart, Role, dashed, line, scientific
from fracviz.jobs import Unavailable
from fracviz.plots.words import describe, fixed, place
from solver_core import InputError, Problem, limits
from solver_core.analysis import sampled, way_in
from solver_core.domains import BUILT_IN
from solver_core.exact import TERMS, riesz_interval, riesz_radial
from solver_core.problems.poisson import levels_of, solve_problem
from solver_core.support import Floats

_BALLS = tuple(BUILT_IN[name] for name in ("interval", "disc", "ball"))
_GRADED_UNKNOWNS = 2_500


@lru_cache(maxsize=16)
def riesz_twin(problem: Problem, graded: bool = False) -> Problem | None:
    """The problem under the Riesz operator, or None if that operator refuses it.

    Its mesh is coarser if the dashboard's limits require that. With `graded`, it is instead a small
    graded mesh of the highest order.
    """
    domain, k, level, family = problem.domain, problem.k, problem.level, problem.refinement
    accuracy = problem.accuracy and max(
        problem.accuracy, limits.DASHBOARD_RIESZ_ACCURACY[domain.dim]
    )
    if graded:
        k, family, accuracy = domain.orders[-1], "graded", None
        level = next(each for each in count() if domain.unknowns(each + 1, k) > _GRADED_UNKNOWNS)
    if not (levels := levels_of(domain, k, family, True, dashboard=True, is_riesz=True)):
        return None
    mesh = {"k": k, "level": min(level, levels[-1]), "refinement": family, "accuracy": accuracy}
    try:
        return problem.replace(definition="riesz", rule=None, exact=None, **mesh)
    except InputError:
        return None


def riesz_solution(problem: Problem, points: Floats) -> tuple[Floats, str]:
    """The Riesz solution at points (P, d), from a series if there is one, and how it was found."""
    if (twin := riesz_twin(problem)) is None:
        raise Unavailable(r"The Riesz operator is that of $-\Delta$, with $u = 0$ outside.")
    if problem.domain in _BALLS and _is_radial(problem):
        values, rough = (_series(problem, points, terms) for terms in (TERMS, TERMS // 2))
        peak = np.abs(values).max()
        gap = max(np.quantile(np.abs(values - rough), 0.9), abs(np.abs(rough).max() - peak) / 5)
        if gap <= 0.02 * peak:
            return values, "from its series"
    solution = solve_problem(twin, "reduced")
    return sampled(solution, points), f"k = {twin.k}, n = {solution.n:,}"


def wall_exponents(problem: Problem) -> Chart:
    """Both solutions against the distance from the boundary, on a graded mesh and log axes."""
    twin = riesz_twin(problem, graded=True)
    if twin is None or (ends := way_in(twin)) is None:
        raise Unavailable("This mesh is too large for a graded one with the Riesz operator.")
    (start, end), s, shares = ends, problem.s, np.logspace(-3, 0, 121)
    at, distances = start + np.outer(shares, end - start), shares * np.linalg.norm(end - start)
    near, far = 15, 55
    series, slopes = [], []
    for name, power in (("spectral", min(2 * s, 1)), ("Riesz", s)):
        role: Role = "riesz" if name == "Riesz" else "solution"
        u = np.abs(sampled(solve_problem(twin.replace(definition=name.lower()), "reduced"), at))
        u[~(u > 0)] = np.nan
        guide = u[near] * (shares / shares[near]) ** power
        label = r"dist$^s$" if role == "riesz" else r"dist$^{\min(2s,1)}$"
        series += [line(distances, u, name, role), dashed(distances, guide, label, role, fit=False)]
        slopes.append(np.log10(u[far] / u[near]))
    caption = "A solution is 0 beside the boundary here, so it has no slope on these axes."
    if np.isfinite(slopes).all():
        caption = (
            f"From the distance {scientific(distances[near], 2)} to ten times that, the slope is "
            f"{fixed(slopes[0])} for the spectral solution and {fixed(slopes[1])} for Riesz's, on "
            "a graded mesh. The dashed lines are the limits at a smooth wall, for $f$ = 1."
        )
    across = Axis(f"distance from the boundary at {place(start)}", log=True)
    words = describe(twin, ("rule", "definition"))
    return Chart(across, Axis("$|u_h|$", log=True), tuple(series), caption, words)


def _series(problem: Problem, points: Floats, terms: int) -> Floats:
    s, axis = problem.s, np.eye(problem.dim)[0]
    if problem.dim == 1:
        x = 2 * points[:, 0] - 1
        return 4**-s * riesz_interval(s, lambda t: problem.source((t + 1) / 2), x, terms)
    radii = np.linalg.norm(points, axis=1)
    return riesz_radial(s, problem.dim, lambda r: problem.source(np.outer(r, axis)), radii, terms)


def _is_radial(problem: Problem) -> bool:
    """Whether the series takes f: any on the interval, and a radial one else, with no δ."""
    if getattr(problem.f, "has_deltas", False):
        return False
    if problem.f is None or problem.dim == 1:
        return True
    radii = np.linspace(0.001, 0.95, 4000)[:, None]
    directions = np.random.default_rng(0).normal(size=(len(radii), problem.dim))
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    along, around = (problem.source(radii * each) for each in (np.eye(problem.dim)[0], directions))
    # The eigenfunction is the mesh's, and so radial only to its error.
    slack = 0.02 if getattr(problem.f, "text", "") == "eigenfunction" else 1e-9
    return bool(np.abs(along - around).max() <= slack * np.abs(along).max())

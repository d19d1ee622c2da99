"""Uniform, graded and adaptive meshes side by side."""

from collections.abc import Mapping

import numpy as np

from fracviz.charts import Axis, Chart, Role, curve, dashed, line, points, scientific
from fracviz.jobs import Unavailable
from fracviz.plots.error import ROUND_OFF
from fracviz.plots.words import describe, fixed, place
from solver_core import Solution
from solver_core.analysis import Comparison, Fit, overshoot, way_in
from solver_core.support import Floats

ROLES: dict[str, Role] = {"uniform": "paper", "graded": "fem", "adaptive": "greedy"}


def error_by_family(result: Comparison) -> Chart:
    """The mesh's part of the relative error against n in each family, with the paper's slope."""
    problem, rows = result.problem, result.rows
    known = {family: own[own[:, 2] > result.estimated * ROUND_OFF] for family, own in rows.items()}
    n, errors = known["uniform"][:, 1:].T
    rate = problem.replace(refinement="uniform").predicted_rate
    guide, label = np.full(len(n), np.nan), ""
    if rate and len(n):
        guide = 1.4 * errors[-1] * (n / n[-1]) ** (-rate / problem.dim)
        label = f"predicted slope {fixed(-rate / problem.dim)}"
    return Chart(
        Axis("unknowns $n$", log=True),
        Axis("estimated " * result.estimated + "relative error", log=True),
        (
            dashed(n, guide, label, "reference", fit=False),
            *(curve(own[:, 1], own[:, 2], name, ROLES[name]) for name, own in known.items()),
        ),
        _verdict(result, known),
        describe(problem, ("refinement", "rule")),
    )


def _verdict(result: Comparison, known: Mapping[str, Floats]) -> str:
    shared = set.intersection(*(set(own[:, 0]) for own in known.values()))
    if not shared:
        if result.reason:
            return f"The estimate does not apply: {result.reason}."
        return "No level has an error above round-off on all three meshes, within the limits."
    level = max(shared)
    last = {family: own[own[:, 0] <= level] for family, own in known.items()}
    slopes = [Fit.of(*own[-3:, 1:].T).exponent for own in last.values()]
    if not np.isfinite(slopes).all():
        return "A slope needs three levels whose error is above round-off."
    return (
        f"Up to level {level:.0f} the slope is {fixed(slopes[0])} on uniform meshes, "
        f"{fixed(slopes[1])} on graded and {fixed(slopes[2])} on adaptive ones."
    )


def across_the_layer(solutions: Mapping[str, Solution], chosen: str) -> Chart:
    """u_h on each family's mesh, against the distance from the boundary.

    The caption compares the `chosen` family, or else the graded one, with the uniform. It quotes
    the largest value on each of the two curves, which a dot marks.
    """
    problem = next(iter(solutions.values())).problem
    if (ends := way_in(problem)) is None:
        raise Unavailable("With no Dirichlet boundary, $u$ has no steep layer there to look into.")
    start, end = ends
    shares = np.geomspace(1e-5, 1, 400)
    at, distances = start + np.outer(shares, end - start), shares * np.linalg.norm(end - start)
    curves, dots, phrases = [], [], []
    for family, solution in solutions.items():
        values = solution(at, outside=np.nan)
        # The adaptive curve is dashed, since it often lies on the graded one.
        kind = dashed if family == "adaptive" else line
        curves.append(kind(distances, values, family, ROLES[family]))
        if family in ("uniform", "adaptive" if chosen == "adaptive" else "graded"):
            top = int(np.nan_to_num(np.abs(values)).argmax())
            dots.append(points(distances[top], values[top], "", ROLES[family]))
            verb = "overshoots to" if _overshoots(solution, values[top]) else "reaches"
            phrases.append(f"{verb} {scientific(values[top])} on the {family} mesh")
    return Chart(
        Axis(f"distance from the boundary at {place(start)}", log=True),
        Axis("$u_h$"),
        (*curves, *dots),
        f"Along this line the solution {', and '.join(phrases)}.",
        describe(problem, ("rule",)),
    )


def _overshoots(solution: Solution, value: float) -> bool:
    """Whether a value of u_h is beyond a bound that u obeys."""
    sign = 1 if value > 0 else -1
    beyond = overshoot(solution, sign)
    return beyond is not None and beyond.limit is not None and sign * (value - beyond.limit) > 0

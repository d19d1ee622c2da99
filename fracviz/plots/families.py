"""Uniform, graded and adaptive meshes side by side."""

from collections.abc import Mapping

import numpy as np

from fracviz.charts import Axis, Chart, Role, curve, dashed, line, scientific
from fracviz.jobs import Unavailable
from fracviz.plots.overshoot import artefacts, size
from fracviz.plots.words import describe, fixed, place
from solver_core import Solution
from solver_core.analysis import Comparison, Fit, way_in
from solver_core.support import Floats

ROLES: dict[str, Role] = {"uniform": "paper", "graded": "fem", "adaptive": "greedy"}


def error_by_family(result: Comparison) -> Chart:
    """The relative error against n on each family of meshes, with the paper's slope."""
    problem, rows = result.problem, result.rows
    known = {family: own[np.isfinite(own[:, 2])] for family, own in rows.items()}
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
    errors = [scientific(own[-1, 2], 2) for own in last.values()]
    text = (
        f"At level {level:.0f} the mesh's {'estimated' if result.estimated else 'true'} error is "
        f"{errors[0]} if uniform, {errors[1]} if graded and {errors[2]} if adaptive"
    )
    slopes = [Fit.of(*own[-3:, 1:].T).exponent for own in last.values()]
    if np.isfinite(slopes).all():
        text += f"; the slopes are {fixed(slopes[0])}, {fixed(slopes[1])} and {fixed(slopes[2])}"
    return text + "."


def across_the_layer(solutions: Mapping[str, Solution], chosen: str) -> Chart:
    """u_h on each family's mesh, against the distance from the boundary.

    The caption sets the `chosen` family, or else the graded one, against the uniform.
    """
    problem = solutions["uniform"].problem
    if (ends := way_in(problem)) is None:
        raise Unavailable("With no Dirichlet boundary, $u$ has no steep layer there to look into.")
    start, end = ends
    shares = np.geomspace(1e-5, 1, 400)
    at, distances = start + np.outer(shares, end - start), shares * np.linalg.norm(end - start)
    curves = (
        # The adaptive curve is dashed, since it often lies on the graded one.
        (dashed if family == "adaptive" else line)(
            distances, solutions[family](at, outside=np.nan), family, role
        )
        for family, role in ROLES.items()
        if family in solutions
    )
    other = "adaptive" if chosen == "adaptive" else "graded"
    caption = f"On the uniform mesh {_peak(solutions['uniform'])}"
    if other in solutions:
        caption += f"; on the {other} one {_peak(solutions[other])}."
    else:
        caption += ". The other meshes end at a lower level."
    return Chart(
        Axis(f"distance from the boundary at {place(start)}", log=True),
        Axis("$u_h$"),
        tuple(curves),
        caption,
        describe(problem, ("rule",)),
    )


def _peak(solution: Solution) -> str:
    return f"$u_h$ {artefacts(solution) or size(solution)}"

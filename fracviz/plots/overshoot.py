"""Phrases for the size of a solution, which tell the mesh's overshoot from a true peak."""

from fracviz.charts import scientific
from fracviz.scene.picture import extremes
from fracviz.scene.scale import UNDERSHOOT
from solver_core import Solution
from solver_core.analysis import overshoot


def size(solution: Solution) -> str:
    """The range of u_h as a phrase to follow its name, such as "peaks at 0.7493"."""
    low, high = extremes(solution.values)
    least, most = scientific(low, 4), scientific(high, 4)
    if least == most:
        return f"is {most} everywhere"
    return f"runs from {least} to {most}" if low < -UNDERSHOOT * high else f"peaks at {most}"


def artefacts(solution: Solution) -> str:
    """A phrase such as "overshoots to 1.2" if the mesh causes an extreme of u_h, or else ""."""
    found = []
    for sign, verb, side in ((1, "overshoots", "below"), (-1, "undershoots", "above")):
        if (beyond := overshoot(solution, sign)) is None:
            continue
        text = f"{verb} to {scientific(beyond.value, 4 if sign > 0 else 2)}"
        if beyond.limit == 0:
            text += f", though $u$ is never {'positive' if sign > 0 else 'negative'}"
        elif beyond.limit is not None:
            # Rounded outwards, so that it still is a bound.
            text += f", though $u$ stays {side} {scientific(beyond.limit * 1.0005, 4)}"
        found.append(text)
    return ", and ".join(found)


def remedy(solution: Solution, it: str = "it") -> str:
    """A sentence on what removes an artefact."""
    problem = solution.problem
    if problem.s >= 0.5:
        return f"A finer mesh reduces {it}."
    at_the_boundary = problem.f is None and not problem.domain.is_closed
    if problem.refinement == "adaptive" or (at_the_boundary and not problem.is_uniform):
        return f"A larger $s$ damps {it}, and so does a higher level."
    # The paper's f is steep at the boundary alone, which is where a graded mesh is fine.
    family = "a graded" if at_the_boundary else "an adaptive"
    return f"A larger $s$ damps {it}, and so do the thin cells of {family} mesh (under Method)."

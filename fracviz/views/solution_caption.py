"""What the caption under a picture of the solution says."""

import numpy as np

from fracviz.charts import scientific
from fracviz.plots.overshoot import artefacts, remedy, size
from fracviz.plots.profile import line_through
from fracviz.scene.aim import Aim
from fracviz.scene.look import Look
from fracviz.views.pin import differences
from solver_core import Problem, Solution
from solver_core.analysis import RINGING_ORDER, is_unbounded, sampled, source_within, wiggles
from solver_core.problems.poisson import System


def caption(
    solution: Solution,
    look: Look,
    span: tuple[float, float],
    pinned: Solution | None,
    probe: tuple[float, ...],
) -> str:
    """The caption. `span` is the range of what is drawn, and `probe` the point last clicked."""
    problem = solution.problem
    low, high = map(scientific, span)
    reach = f"is {high} everywhere" if low == high else f"runs from {low} to {high}"
    if look.field == "f":
        text = f"As drawn, $f$ {reach}"
        if problem.uses_r and problem.r != 0.5:
            power = scientific(round(problem.r - 0.5, 9))
            text += f"; near {_edge(problem)} it goes like the distance to the power "
            text += f"$r - 1/2$ = {power}"
        text += "."
    elif pinned and look.field == "difference":
        text = f"$u_h$ less the pinned result ({differences(pinned.problem, problem)}) {reach}."
    else:
        text = _about_u(solution, pinned)
    value = (
        solution(np.array([probe]), outside=np.nan)[0]
        if len(probe) == problem.domain.ambient_dim
        else np.nan
    )
    if np.isfinite(value):
        place = ", ".join(f"{x:.12g}" for x in probe).replace("-", "−")
        text += f" At ({place}), $u_h$ = {scientific(value, 6)}."
    return text


def _about_u(solution: Solution, pinned: Solution | None) -> str:
    problem = solution.problem
    start = f"For $s$ = {problem.s:g},"
    fault = artefacts(solution)
    text = f"{start} the mesh {fault}" if fault else f"{start} $u_h$ {size(solution)}"
    if pinned:
        other = artefacts(pinned) or size(pinned)
        return f"{text}; the pinned result ({differences(pinned.problem, problem)}) {other}."
    if is_unbounded(problem):
        dip = f" Beside it the mesh {fault}." if fault else ""
        return (
            f"{start} $u$ is infinite at a point source, so the mesh decides that $u_h$ "
            f"{size(solution)}.{dip}"
        )
    # Near the boundary u goes like the distance to the power r − 1/2 + 2s.
    if problem.uses_r and problem.r + 2 * problem.s < 0.5:
        return (
            f"{start} $u$ grows without limit towards {_edge(problem)}, as $f$ does, so the mesh "
            f"decides that $u_h$ {size(solution)}."
        )
    if fault:
        if "overshoots" not in fault and solution.values.max() > -solution.values.min():
            text = f"{start} $u_h$ peaks at {scientific(solution.u_max, 4)}; the mesh {fault}"
        return f"{text}. {remedy(solution)}"
    if not solution.values.any():
        return "$u_h$ is 0, since $f$ leaves nothing to solve for: type another $f$."
    if _rings(solution):
        return f"{text}. The wiggles are the mesh's overshoot. {remedy(solution, 'them')}"
    if "everywhere" in text:
        return text + "."
    system = System.of(problem)
    if problem.g:
        if not system.load.vector.any() and system.constant_part(problem.s) is None:
            return text + "; only the boundary data shape it, so $s$ has no effect."
        return text + "; $s$ acts on the part that $f$ brings, and not on the boundary data's."
    if getattr(problem.f, "text", "") == "eigenfunction":
        return text + "; $s$ changes its height, and never its shape."
    if problem.uses_r and not (problem.departure or problem.domain.is_closed) and problem.r <= 0.5:
        return text + "; the smaller $s$, the more steeply it falls to 0 at the boundary."
    limit = "$f$" if system.lost_mean is None else "$f$ less its mean"
    return text + f"; the smaller $s$, the more it looks like {limit}."


def _edge(problem: Problem) -> str:
    """Where the default f is not smooth."""
    return "the lines of its change of sign" if problem.domain.is_closed else "the boundary"


def _rings(solution: Solution) -> bool:
    """Whether u_h wiggles along the line through its peak."""
    if solution.problem.s > RINGING_ORDER or solution.problem.domain.is_surface:
        return False
    at = line_through(solution, Aim().through(solution))
    u = sampled(solution, at)
    f, peak = source_within(solution, at, u), np.abs(solution.values).max()
    return len(wiggles(at[:, 0], u, f, solution.h, peak)) > 0

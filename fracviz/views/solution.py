"""The solution: on the Overview as it is, and on its own tab with every option."""

from dataclasses import replace
from typing import ClassVar

import numpy as np

from fracviz.charts import Chart, scientific
from fracviz.jobs import Job, Unavailable
from fracviz.plots.profile import solution_curve
from fracviz.scene.fields import solution_picture
from fracviz.scene.look import Look
from fracviz.scene.picture import extremes
from fracviz.state import State
from fracviz.views import sweep
from fracviz.views.pin import differences, pin_text, pinned_problem
from fracviz.views.scene import SceneView, Shot, cuts
from fracviz.views.solved import solved
from solver_core import Problem, Solution


def solution_shot(
    problem: Problem,
    look: Look,
    pin: Problem | None = None,
    probe: tuple[float, ...] = (),
    mark_nodes: bool = False,
) -> Shot:
    solution, pinned = solved(problem), solved(pin) if pin else None
    if problem.dim == 1:
        curve = solution_curve(solution, field=look.field, pinned=pinned, mesh=mark_nodes)
        values = curve.series[1].y
        span = extremes(values[np.isfinite(values)])
        return Shot(problem, curve, _caption(solution, look, span, pinned, probe))
    picture = solution_picture(solution, look, pinned)
    return Shot(problem, picture, _caption(solution, look, picture.extremes, pinned, probe))


def _caption(
    solution: Solution,
    look: Look,
    span: tuple[float, float],
    pinned: Solution | None,
    probe: tuple[float, ...],
) -> str:
    problem = solution.problem
    low, high = map(scientific, span)
    reach = f"is {high} everywhere" if low == high else f"runs from {low} to {high}"
    if look.field == "f":
        text = f"As drawn, $f$ {reach}"
        if problem.uses_r:
            power = scientific(round(problem.r - 0.5, 9))
            text += (
                f"; near the boundary it goes like the distance to the power $r - 1/2$ = {power}"
            )
    elif pinned and look.field == "difference":
        text = f"$u_h$ less the pinned result ({differences(pinned.problem, problem)}) {reach}"
    else:
        text = f"For $s$ = {problem.s:g}, $u_h$ {_size(solution)}"
        if pinned:
            text += f"; the pinned result ({differences(pinned.problem, problem)}) {_size(pinned)}"
        elif not solution.values.any():
            text = "$u_h$ is 0, since $f$ leaves nothing to solve for: type another $f$"
        elif _overshoots(solution):
            text += " beside the boundary, where the mesh overshoots a layer thinner than its cells"
        elif problem.uses_r and not problem.departure and problem.r <= 0.5:
            text += "; the smaller $s$, the more steeply it falls to 0 at the boundary"
        else:
            text += "; the smaller $s$, the more it looks like $f$"
    value = solution(np.array([probe]), outside=np.nan)[0] if len(probe) == problem.dim else np.nan
    if np.isfinite(value):
        place = ", ".join(f"{x:.12g}" for x in probe).replace("-", "−")
        text += f". At ({place}), $u_h$ = {scientific(value, 6)}"
    return text + "."


def _overshoots(solution: Solution) -> bool:
    """Whether the peak is next to the boundary, where a bounded f of the paper's cannot put it."""
    problem, points = solution.problem, solution.points
    if not problem.uses_r or problem.departure or problem.r < 0.5 or problem.s > 0.2:
        return False
    gaps = np.linalg.norm(points[solution.values == 0] - points[solution.values.argmax()], axis=1)
    return bool(gaps.min() < solution.h and problem.level > 2)


def _size(solution: Solution) -> str:
    low, high = extremes(solution.values)
    if low < -0.02 * high:
        return f"runs from {scientific(low, 4)} to {scientific(high, 4)}"
    return f"peaks at {scientific(high, 4)}"


class SolutionView(SceneView):
    """u alone. A click gives its value at a point."""

    title = "Solution $u_h$"
    clickable = True

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.scene.param.watch(lambda _: self.param.trigger("outdated"), "probe")

    def job(self) -> Job:
        return self._job("u", None, mark_nodes=False)

    def tapped(self, x: float, y: float) -> None:
        self.scene.probe = [float(f"{x:.3g}")]

    def _job(self, field: str, pin: Problem | None, mark_nodes: bool) -> Job:
        state, problem = self.state, self.state.problem
        solid = problem.dim == 3
        look = Look(field, state.mode, cuts(state), state.iso) if solid else Look(field)
        # Isosurfaces are new with each job: too large to keep, and a click must not replace them.
        fleeting = look.mode == "isosurfaces"
        probe = () if fleeting else tuple(self.scene.probe)
        marked = mark_nodes and problem.dim == 1
        return Job(solution_shot, problem, look, pin, probe, marked, keep=not fleeting)


class FieldView(SolutionView):
    """u, f or the difference from a pinned result, with the mesh, a lock and a sweep of s."""

    title = "Solution and right-hand side"
    span = (1, 2)
    controls = ("field", "mesh", "lock", "mode", "cut_x", "cut_y", "cut_z", "iso")
    actions: ClassVar = {**sweep.ACTIONS, "pin": "Pin", "unpin": "Unpin"}

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self._sweep = sweep.Sweep(state)
        self.play, self.pause = self._sweep.start, self._sweep.stop
        self._shot: Shot | None = None
        self._locked = state.lock

    def job(self) -> Job:
        state = self.state
        pin = None if state.field == "f" else pinned_problem(state)
        if state.field == "difference" and pin is None:
            raise Unavailable(
                "The pinned result is on another domain: go back to that, or pin anew."
                if state.pin
                else "Press Pin, then move a slider to see what changes."
            )
        return self._job(state.field, pin, state.mesh)

    def draw(self, result: Shot) -> None:
        before, self._shot = self._shot, result
        curve, old = result.content, self.chart
        comparable = before is not None and before.problem.domain == result.problem.domain
        if self._locked and comparable and old and isinstance(curve, Chart):
            held = (
                replace(curve.y, limits=old.spans[1]) if old.y.label == curve.y.label else curve.y
            )
            result = replace(result, content=replace(curve, y=held))
        super().draw(result)
        self._sweep.proceed()

    def restyle(self) -> None:
        self.scene.param.update(mesh=self.state.mesh, locked=self.state.lock)
        was_locked, self._locked = self._locked, self.state.lock
        if was_locked and not self._locked and self.chart and self._shot:
            super().draw(self._shot)

    def unused(self) -> tuple[str, ...]:
        state = self.state
        hidden = [*self._sweep.unused(), *(() if state.pin else ("unpin",))]
        if state.region.dim < 3:
            hidden += ["mode", "cut_x", "cut_y", "cut_z", "iso"]
        else:
            hidden.append("mesh" if state.mode == "isosurfaces" else "iso")
        return tuple(hidden)

    def pin(self) -> None:
        self.state.pin = pin_text(self.state)

    def unpin(self) -> None:
        field = self.state.field
        self.state.param.update(pin="", field="u" if field == "difference" else field)

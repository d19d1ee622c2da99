"""The solution: on the Overview as it is, and on its own tab with every option."""

import io
from collections.abc import Iterator
from dataclasses import replace
from typing import ClassVar

import numpy as np

from fracviz.charts import Chart
from fracviz.jobs import Job, Unavailable
from fracviz.plots.animation import field_frames
from fracviz.plots.profile import solution_curve, tag_markers
from fracviz.plots.riesz import riesz_twin
from fracviz.scene.aim import Aim
from fracviz.scene.fields import solution_picture
from fracviz.scene.look import Look
from fracviz.scene.picture import Picture, extremes
from fracviz.scene.tags import has_parts
from fracviz.state import State
from fracviz.views import cuts, sweep
from fracviz.views.pin import pin_text, pinned_problem
from fracviz.views.riesz import riesz_shot
from fracviz.views.scene import SceneView, Shot
from fracviz.views.solution_caption import caption
from fracviz.views.solved import solved, solved_for_show
from solver_core import Problem, Solution

_STAND_IN_UNKNOWNS = 1_000


def solution_shot(
    problem: Problem,
    look: Look,
    aim: Aim | None = None,
    pin: Problem | None = None,
    probe: tuple[float, ...] = (),
    mark_nodes: bool = False,
    mark_tags: bool = False,
) -> Shot:
    """The picture and caption of a solution. `aim`, if given, replaces the cuts of `look`."""
    solution = solved_for_show(problem) if look.field == "u" else solved(problem)
    pinned, sliders = solved(pin) if pin else None, {}
    if problem.dim == 1:
        curve = solution_curve(solution, field=look.field, pinned=pinned, mesh=mark_nodes)
        if mark_tags:
            curve = replace(curve, series=(*curve.series, *tag_markers(problem.domain)))
        values = curve.series[1].y
        span = extremes(values[np.isfinite(values)])
        return Shot(problem, curve, caption(solution, look, span, pinned, probe))
    if aim is not None:
        look = replace(look, cuts=aim.through(solution))
        sliders = cuts.sliders(solution, look.cuts)
    picture = solution_picture(solution, look, pinned)
    return Shot(problem, picture, caption(solution, look, picture.extremes, pinned, probe), sliders)


def _stand_in(problem: Problem, level: int, look: Look, aim: Aim | None) -> Shot:
    """The solution with linear elements on a coarse level, labelled as a stand-in."""
    # The default rule needs no eigenvalues of a mesh.
    shot = solution_shot(problem.replace(level=level, k=1, rule=None), look, aim)
    assert isinstance(shot.content, Picture)
    notes = (f"coarser stand-in: level {level}, k = 1", *shot.content.notes)
    text = (
        f"This is a coarser stand-in for $s$ = {problem.s:g}, with $k$ = 1 at level {level}. "
        f"You asked for $k$ = {problem.k} at level {problem.level}."
    )
    return replace(shot, content=replace(shot.content, notes=notes), caption=text)


def _stand_in_level(problem: Problem) -> int | None:
    """The level of a stand-in, or None if the problem is small itself or each s needs a set-up."""
    if problem.dim == 1 or problem.is_riesz or not problem.is_uniform:
        return None
    sizes = {level: problem.domain.unknowns(level, 1) for level in range(problem.level + 1)}
    most = min(_STAND_IN_UNKNOWNS, problem.size / 3)
    return max((level for level, size in sizes.items() if 50 <= size <= most), default=None)


def _animation(problem: Problem, theme: str, stamp: bool) -> Iterator[bytes]:
    file = io.BytesIO()

    def solutions() -> Iterator[Solution]:
        return (solved(problem.replace(s=s)) for s in sweep.SAVED)

    yield from (b"" for _ in field_frames(file, solutions, theme, stamp))
    yield file.getvalue()


class SolutionView(SceneView):
    """The solution without options. A click gives its value at a point."""

    title = "Solution $u_h$"
    clickable = True
    formats = ("png", "svg", "gif", "csv")

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.scene.param.watch(lambda _: self.param.trigger("outdated"), "probe")

    def job(self) -> Job:
        job, state = self._job("u", None, mark_nodes=False), self.state
        # Another mesh would lose the probe, and isosurfaces are slow at every s.
        if job.keep and not self.scene.probe and (level := _stand_in_level(state.problem)):
            _, look, aim, *_ = job.args
            job.stand_in = Job(_stand_in, state.problem, level, look, aim, size=0, keep=False)
        return job

    def restyle(self) -> None:
        super().restyle()
        self.scene.tagged = self.state.tags

    def tapped(self, x: float, y: float) -> None:
        self.scene.probe = [float(f"{x:.3g}")]

    def download(self, extension: str) -> Job | None:
        if extension != "gif":
            return super().download(extension)
        return Job(_animation, self.state.problem, self.state.theme, self.state.stamp, keep=False)

    def _job(self, field: str, pin: Problem | None, mark_nodes: bool) -> Job:
        state, problem = self.state, self.state.problem
        solid = problem.dim == 3
        look = Look(field, state.mode, iso=state.iso) if solid else Look(field)
        # Isosurfaces are new with each job: too large to keep, and a click must not replace them.
        fleeting = look.mode == "isosurfaces"
        probe = () if fleeting else tuple(self.scene.probe)
        marked = mark_nodes and problem.dim == 1
        tags = state.tags and problem.dim == 1 and state.domain != "interval"
        aim = cuts.aim(state) if solid else None
        return Job(solution_shot, problem, look, aim, pin, probe, marked, tags, keep=not fleeting)


class FieldView(SolutionView):
    """u, f or the difference from a pinned result, with the mesh, a lock and a sweep of s."""

    title = "Solution and right-hand side"
    controls = ("field", "riesz", "mesh", "tags", "lock", "mode", *cuts.PLACES, "iso")
    actions: ClassVar = {**cuts.ACTIONS, **sweep.ACTIONS, "pin": "Pin", "unpin": "Unpin"}

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self._sweep = sweep.Sweep(state)
        self.play, self.pause = self._sweep.start, self._sweep.stop
        self._shot: Shot | None = None
        self._locked = state.lock

    def job(self) -> Job:
        state = self.state
        if state.riesz and state.field != "f" and self._can_compare():
            return Job(riesz_shot, state.spectral, state.field == "difference")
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
        super().restyle()
        was_locked, self._locked = self._locked, self.state.lock
        if was_locked and not self._locked and self.chart and self._shot:
            super().draw(self._shot)

    def unused(self) -> tuple[str, ...]:
        state = self.state
        hidden = [*self._sweep.unused(), *(() if state.pin else ("unpin",))]
        hidden += cuts.unused(state, range(3 if state.region.dim == 3 else 0))
        if not has_parts(state.region) or state.domain == "interval":
            hidden.append("tags")
        if not self._can_compare():
            hidden.append("riesz")
        if state.region.dim < 3:
            hidden += ["mode", "iso"]
        else:
            hidden.append("mesh" if state.mode == "isosurfaces" else "iso")
        return tuple(hidden)

    def _can_compare(self) -> bool:
        return self.state.region.dim == 2 and riesz_twin(self.state.spectral) is not None

    def pin(self) -> None:
        self.state.pin = pin_text(self.state)

    def unpin(self) -> None:
        field = self.state.field
        self.state.param.update(pin="", field="u" if field == "difference" else field)

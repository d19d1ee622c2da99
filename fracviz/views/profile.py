"""The solution along a line, between f and the ordinary Poisson solution."""

import io
from collections.abc import Iterator
from dataclasses import fields, replace
from typing import Any, ClassVar

from fracviz.jobs import Job
from fracviz.plots.animation import chart_frames
from fracviz.plots.profile import line_profile
from fracviz.plots.riesz import riesz_twin
from fracviz.plots.words import describe
from fracviz.scene.aim import Aim
from fracviz.state import State
from fracviz.views import cuts, sweep
from fracviz.views.chart import ChartView
from fracviz.views.cuts import CutChart
from fracviz.views.pin import pinned_problem
from fracviz.views.solved import solved, solved_for_show
from solver_core import Problem


def profile_chart(
    problem: Problem, pin: Problem | None, aim: Aim, normalise: bool, riesz: bool
) -> CutChart:
    """The profile of u_h along the line that `aim` chooses, with the sliders for that line."""
    solution, poisson = (
        solved_for_show(problem),
        solved(problem.replace(s=1.0, definition="spectral")),
    )
    pinned, through = solved(pin) if pin else None, aim.through(solution)
    chart = line_profile(
        solution, poisson, pinned=pinned, cuts=through, normalise=normalise, riesz=riesz
    )
    contents = {each.name: getattr(chart, each.name) for each in fields(chart)}
    return CutChart(**contents, sliders=cuts.sliders(solution, through))


def _animation(
    theme: str, stamp: bool, problem: Problem, pin: Problem | None, aim: Aim, *switches: bool
) -> Iterator[bytes]:
    held, words = Aim(aim.through(solved(problem))), describe(problem, leave_out=["s"])
    file, charts = io.BytesIO(), {}
    for s in sweep.SAVED:
        chart = profile_chart(problem.replace(s=s), pin, held, *switches)
        charts[s] = replace(chart, parameters=words, theme=theme, stamp=stamp)
        yield b""
    yield from (b"" for _ in chart_frames(file, dict(charts)))
    yield file.getvalue()


class ProfileView(ChartView):
    title = "Profile along a line"
    live = True
    controls = ("normalise", "riesz", *cuts.PLACES[1:])
    actions: ClassVar = {**cuts.ACTIONS, **sweep.ACTIONS}
    formats = ("png", "svg", "pdf", "gif", "csv")

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self._sweep = sweep.Sweep(state)
        self.play, self.pause = self._sweep.start, self._sweep.stop

    def job(self) -> Job:
        state = self.state
        riesz = bool(state.riesz and riesz_twin(state.spectral))
        problem = state.spectral if riesz else state.problem
        pin, aim = pinned_problem(state), cuts.aim(state)
        return Job(profile_chart, problem, pin, aim, state.normalise, riesz)

    def draw(self, result: CutChart) -> None:
        super().draw(result)
        self._sweep.proceed()

    def details(self) -> dict[str, Any]:
        sliders = self.chart.sliders if isinstance(self.chart, CutChart) else {}
        return super().details() | {"sliders": sliders}

    def download(self, extension: str) -> Job | None:
        if extension != "gif":
            return super().download(extension)
        return Job(_animation, self.state.theme, self.state.stamp, *self.job().args, keep=False)

    def to_peak(self) -> None:
        cuts.to_peak(self.state)

    def unused(self) -> tuple[str, ...]:
        state = self.state
        # The card beside this one has the same buttons, unless this one is presented alone.
        buttons = self._sweep.unused() if state.presentation else tuple(sweep.ACTIONS)
        # Over a plane domain, it has the switch for the Riesz solution too.
        is_beside = state.region.dim == 2 and not state.presentation
        riesz = ("riesz",) if is_beside or not riesz_twin(state.spectral) else ()
        axes = range(1, 0 if state.region.is_surface else state.region.dim)
        return (*buttons, *riesz, *cuts.unused(state, axes))

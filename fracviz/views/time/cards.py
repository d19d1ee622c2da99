"""The cards of the Time tab."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import Any, ClassVar

from fracviz.charts import Chart
from fracviz.jobs import Job, Unavailable
from fracviz.state import State
from fracviz.state.events import interfere
from fracviz.state.time import Run
from fracviz.views.base import View
from fracviz.views.chart import ChartView
from fracviz.views.scene import SceneView
from fracviz.views.time import shots
from fracviz.views.time.files import animation
from fracviz.views.time.player import Player
from fracviz.views.time.positions import in_stages
from solver_core import InputError, limits


def checked_run(state: State) -> Run:
    """The state's run, unless it takes steps on a mesh that is too large for the dashboard."""
    run = state.run
    setting = run.problem.setting
    if not run.problem.is_linear and setting.size > limits.DASHBOARD_STEPPED_UNKNOWNS[setting.dim]:
        raise Unavailable(
            f"Time steps on {setting.size:,} unknowns are past the dashboard's limit of "
            f"{limits.DASHBOARD_STEPPED_UNKNOWNS[setting.dim]:,}: lower the level, or use "
            "fracviz evolve."
        )
    return run


class RunView(View):
    """A view of the run at the slider's time."""

    live = True
    needs_audience = True
    dragged = ("s", "t", "caputo")
    plays = "t"

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.player = Player.of(state)

    @property
    def species(self) -> str:
        return "u" if self.state.run.problem.reaction_v is None else self.state.species

    def work(
        self, function: Callable[..., Any], *first: Hashable, options: tuple[Any, ...] = ()
    ) -> Job:
        """The job `function(*first, run, t, *options)`. What plays gives way to others' drags."""
        run = checked_run(self.state)
        background = self.player.playing or not run.problem.is_linear
        arguments = *first, run, run.time(self.state.t), *options
        size = run.problem.setting.size
        return Job(function, *arguments, size=size, keep=not background, background=background)

    def draw(self, result: Any) -> None:
        """Takes a `Still`."""
        content = result.content
        self._parameters = result.parameters
        if isinstance(content, Chart):
            content = replace(content, parameters=result.parameters)
        super().draw(content)
        if result.stopped:
            self.player.pause()
        self.player.drew(self.key(), result.t)


class FractionalView(RunView, SceneView):
    """u under the order s. In a run with steps, a click adds a drop to both pictures."""

    title = "Fractional diffusion"
    formats = (*SceneView.formats, "gif")
    clickable = True
    twin: ClassVar[bool] = False
    _parameters = ""

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.scene.param.watch(lambda event: self._drop(tuple(event.new)), "probe")

    def job(self) -> Job:
        return self.work(in_stages, shots.field, options=(self.species, self.twin))

    def tapped(self, x: float, y: float) -> None:
        self._drop((float(f"{x:.4g}"),))

    def parameters(self) -> str:
        return self._parameters

    def for_files(self) -> Chart:
        return replace(super().for_files(), parameters=self._parameters)

    def download(self, extension: str) -> Job | None:
        if extension != "gif":
            return super().download(extension)
        state, run = self.state, checked_run(self.state)
        options = self.species, state.theme, state.stamp
        return Job(animation, run, run.time(state.t), *options, keep=False, background=True)

    def _drop(self, point: tuple[float, ...]) -> None:
        state = self.state
        try:
            run = state.run
            if len(point) == state.region.dim and not run.problem.is_linear:
                self.scene.probe = []
                state.change(
                    events=interfere(state.events, run.time(state.t), state.s, state.s, point)
                )
        except InputError as error:
            self.caption = str(error).replace("$", "")


class OrdinaryView(FractionalView):
    title = "Ordinary diffusion"
    twin = True


class TailsView(RunView, ChartView):
    title = "Profile"

    def job(self) -> Job:
        log = self.state.logarithmic and not self.state.model
        return self.work(in_stages, shots.tails, options=(self.species, log))


class BalanceView(RunView, ChartView):
    title = "Mass and energy"

    def job(self) -> Job:
        if self.state.run.problem.is_linear:
            return self.work(shots.linear_balance)
        return self.work(in_stages, shots.balance)

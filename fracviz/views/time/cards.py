"""The cards of the Time tab."""

from dataclasses import replace
from typing import Any

from fracviz.charts import Chart
from fracviz.jobs import Job, Unavailable
from fracviz.state import State
from fracviz.state.events import interfere
from fracviz.state.time import Run
from fracviz.views.base import View
from fracviz.views.chart import ChartView
from fracviz.views.scene import SceneView
from fracviz.views.time.files import animation
from fracviz.views.time.moment import PARTS, moments
from fracviz.views.time.player import Player
from solver_core import InputError, limits

_CHARTS = ("tails", "balance")


def checked_run(state: State) -> Run:
    """The state's run. Raises Unavailable if it takes steps on too large a mesh."""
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
    """A view of the run at the slider's time.

    All such views in sight ask for one and the same job, and each draws its own part of the result.
    So they change together, and never show different times.
    """

    live = True
    needs_audience = True
    dragged = ("s", "t", "caputo")
    plays = "t"

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.player = Player.of(state)
        self._parameters = ""

    @property
    def species(self) -> str:
        return "u" if self.state.run.problem.reaction_v is None else self.state.species

    def job(self) -> Job:
        state, run, keys = self.state, checked_run(self.state), tuple(PARTS)
        if state.presentation:
            keys = state.focus if state.focus in _CHARTS else "fractional", "run-summary"
        # A run that plays or takes steps gives way to other users' drags.
        background = self.player.playing or not run.problem.is_linear
        arguments = (
            run,
            run.time(state.t),
            self.species,
            state.logarithmic and not state.model,
            keys,
        )
        size = run.problem.setting.size
        return Job(moments, *arguments, size=size, keep=not background, background=background)

    def draw(self, result: Any) -> None:
        """Take a `Moment`, and draw this view's part of it."""
        self._parameters = result.parameters
        # A job that was started during a presentation may lack this view's part.
        if (content := result.parts.get(self.key())) is not None:
            self.draw_part(content)
        if result.stopped:
            self.player.pause()
        self.player.drew(result.t)

    def draw_part(self, content: Any) -> None:
        """Draw the chart, picture or figures that a `Moment` holds for this view."""
        if isinstance(content, Chart):
            content = replace(content, parameters=self._parameters)
        super().draw(content)


class FractionalView(RunView, SceneView):
    """The run beside its ordinary twin. In a run with steps, a click adds a drop to both."""

    title = "Fractional beside ordinary"
    formats = (*SceneView.formats, "gif")
    clickable = True

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.scene.param.watch(lambda event: self._drop(tuple(event.new)), "probe")

    def charts(self) -> dict[str, Chart]:
        """On an interval, a chart of each run by itself, under the run's name."""
        if self.chart is None:
            return {}
        chart = self.for_files()
        runs = dict(zip(("ordinary", "fractional"), chart.series, strict=True))
        return {name: replace(chart, series=(curve,)) for name, curve in runs.items()}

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
            if len(point) == state.region.ambient_dim and not run.problem.is_linear:
                self.scene.probe = []
                state.change(
                    events=interfere(state.events, run.time(state.t), state.s, state.s, point)
                )
        except InputError as error:
            self.caption = str(error).replace("$", "")


class TailsView(RunView, ChartView):
    title = "Profile"


class BalanceView(RunView, ChartView):
    title = "Mass and energy"

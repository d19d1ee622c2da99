"""The cards of the Random tab, and what their clicks and buttons do."""

from contextlib import suppress
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np

from fracviz.jobs import Job
from fracviz.state import State
from fracviz.state.random import Rows, write_rows
from fracviz.views.chart import ChartView
from fracviz.views.random import shots
from fracviz.views.random.setting import Data, Setting, holds
from fracviz.views.scene import SceneView
from solver_core import InputError
from solver_core.fem.space import Space
from solver_core.inputs.observations import parse_observations
from solver_core.problems.stations import tidy_stations

_DRAGGED = ("nu", "range")


class _MapView(SceneView):
    dragged = _DRAGGED
    live = False

    def __init__(self, state: State) -> None:
        super().__init__(state)
        if self.clickable:
            self.scene.param.watch(self._probed, "probe")

    def parameters(self) -> str:
        return self.shot.parameters if isinstance(self.shot, shots.FieldShot) else ""

    def chosen(self, point: tuple[float, ...]) -> None:
        """Respond to a click on this point of the domain."""

    def _probed(self, event: Any) -> None:
        # Rounding can take a click on the very edge out of the domain.
        if event.new and self._holds(point := tuple(event.new)):
            with suppress(InputError):  # the card says what is wrong with the observations
                self.chosen(point)
        self.scene.probe = []

    def _holds(self, point: tuple[float, ...]) -> bool:
        return holds(Space(self.state.region, 0, 2), point)

    def _on_interval(self, x: float) -> tuple[float, ...]:
        """The point of a click on a chart, or nothing if it is outside the domain."""
        digits = 3 - int(np.floor(np.log10(np.ptp(self.state.region.mesh.points))))
        point = (round(x, digits),)
        return point if self._holds(point) else ()


class SampleView(_MapView):
    title = "Matérn field $u$"
    span = (4, 2)
    live = clickable = True
    controls = ("shown", "value")
    actions: ClassVar = {"redraw": "New noise", "clear": "Clear"}
    opens = "Upload observations…"

    def job(self) -> Job:
        state = self.state
        setting, data = Setting.of(state), Data.of(state)
        if state.shown == "mean":
            return setting.job(shots.mean_shot, data)
        return setting.job(shots.sample_shot, data, state.seed)

    def unused(self) -> tuple[str, ...]:
        """On an interval, a click gives its own value."""
        return ("value",) * (self.state.region.dim == 1)

    def redraw(self) -> None:
        self.state.param.update(seed=self.state.seed + 1, shown="sample")

    def clear(self) -> None:
        self.state.observe(())

    def chosen(self, point: tuple[float, ...]) -> None:
        self._observe(point, self.state.mean + self.state.value * self.state.sigma)

    def tapped(self, x: float, y: float) -> None:
        if point := self._on_interval(x):
            self._observe(point, y)

    def read(self, name: str, data: bytes) -> Job:
        return Setting.of(self.state).job(_uploaded, data, keep=False)

    def opened(self, result: Rows) -> None:
        """Values that the field could hardly take bring their own mean and σ."""
        state = self.state
        state.observe(result)
        values = Data.of(state).values
        spread, size = values.std(), np.sqrt(np.mean((values - state.mean) ** 2)) / state.sigma
        if size > 3 or (len(values) >= 10 and size < 0.2):
            sigma = float(f"{np.clip(spread or state.sigma, 1e-30, 1e30):.2g}")
            mean = _rounded(float(np.clip(values.mean(), -1e30, 1e30)), sigma)
            state.param.update(sigma=sigma, mean=mean, noise=float(f"{sigma / 20:.2g}"))

    def _observe(self, point: tuple[float, ...], value: float) -> None:
        """A second click on a point takes the place of the first."""
        others = (row for row in self.state.observations if row[: len(point)] != point)
        self.state.observe((*others, (*point, _rounded(value, self.state.sigma))))


class CovarianceView(_MapView):
    title = "Covariance $C$"
    span = (3, 1)
    clickable = True

    def job(self) -> Job:
        state = self.state
        observed = bool(state.observed or state.survey)
        return Setting.of(state).job(shots.covariance_shot, state.point, observed)

    def chosen(self, point: tuple[float, ...]) -> None:
        self.state.point = write_rows((point,))

    def tapped(self, x: float, y: float) -> None:
        if point := self._on_interval(x):
            self.chosen(point)


class VarianceView(_MapView):
    title = "Variance"
    span = (3, 1)

    def job(self) -> Job:
        data = replace(Data.of(self.state), mean=0.0)
        return Setting.of(self.state).job(shots.variance_shot, data)


class CorrelationView(ChartView):
    title = "Covariance beside Matérn's formula"
    span = (6, 1)
    dragged = _DRAGGED

    def job(self) -> Job:
        return Setting.of(self.state).job(shots.correlation_chart, self.state.point)


def _uploaded(setting: Setting, data: bytes) -> Rows:
    """The file's observations, checked against the domain while their lines are known."""
    table = parse_observations(data, setting.domain.dim)
    noise = setting.sigma if table.noise is None else table.noise
    tidy = tidy_stations(table.points, table.values, noise, setting.domain, table.name)
    columns = [tidy.points, tidy.values, *([] if table.noise is None else [tidy.noise])]
    return tuple(map(tuple, np.column_stack(columns).tolist()))


def _rounded(value: float, sigma: float) -> float:
    return round(value, 2 - int(np.floor(np.log10(sigma))))

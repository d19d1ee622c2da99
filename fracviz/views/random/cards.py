"""The cards of the Random tab, and what their clicks and buttons do."""

from contextlib import suppress
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np

from fracviz.jobs import Job
from fracviz.state import State
from fracviz.state.random import Fitted, check_count, write_rows
from fracviz.views.chart import ChartView
from fracviz.views.random import shots, table
from fracviz.views.random.setting import Data, Setting, current_fit, holds
from fracviz.views.scene import SceneView
from solver_core import InputError
from solver_core.fem import Space

_DRAGGED = ("nu", "range")
# So many observations are a table, with a variogram and a fit.
_TABLE = 10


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
        digits = 3 - int(np.floor(np.log10(self.state.region.mesh.width)))
        point = (round(x, digits),)
        return point if self._holds(point) else ()


class SampleView(_MapView):
    title = "Matérn field $u$"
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
        """Hide the slider for the value on an interval, where a click's height gives the value."""
        return ("value",) * (self.state.region.dim == 1)

    def redraw(self) -> None:
        self.state.param.update(seed=self.state.seed + 1, shown="sample")

    def clear(self) -> None:
        self.state.observe(())
        self.state.aside = ()

    def chosen(self, point: tuple[float, ...]) -> None:
        self._observe(point, self.state.mean + self.state.value * self.state.sigma)

    def tapped(self, x: float, y: float) -> None:
        if point := self._on_interval(x):
            self._observe(point, y)

    def read(self, name: str, data: bytes) -> Job:
        return Setting.of(self.state).job(table.read_upload, data, keep=False)

    def opened(self, result: table.Upload) -> None:
        """Use uploaded observations, and their mean and σ if the field's do not fit them."""
        state = self.state
        check_count(result.rows)
        if result.box:
            state.change(domain="polygon", polygon=result.box)
        state.observe(result.rows, result.notes)
        if len(result.rows) >= _TABLE:
            state.against = "variogram"
        values = np.array([row[state.region.ambient_dim] for row in result.rows])
        spread, size = values.std(), np.sqrt(np.mean((values - state.mean) ** 2)) / state.sigma
        if size > 3 or (len(values) >= _TABLE and size < 0.2):
            sigma = float(f"{np.clip(spread or state.sigma, 1e-30, 1e30):.2g}")
            mean = table.rounded(float(np.clip(values.mean(), -1e30, 1e30)), sigma)
            state.param.update(sigma=sigma, mean=mean, noise=float(f"{sigma / 20:.2g}"))

    def _observe(self, point: tuple[float, ...], value: float) -> None:
        """Add an observation, which replaces any earlier one at its point."""
        others = (row for row in self.state.observations if row[: len(point)] != point)
        self.state.observe((*others, (*point, table.rounded(value, self.state.sigma))))


class CovarianceView(_MapView):
    title = "Covariance $C$"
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

    def job(self) -> Job:
        data = replace(Data.of(self.state), mean=0.0)
        return Setting.of(self.state).job(shots.variance_shot, data)


class CorrelationView(ChartView):
    title = "Beside Matérn's formula"
    dragged = _DRAGGED
    controls = ("against",)
    actions: ClassVar = {"fit": "Fit"}

    _fitting: tuple[Setting, Data, str] | None = None  # the state in which Fit was pressed

    def job(self) -> Job:
        state = self.state
        setting, data = Setting.of(state), Data.of(state)
        if self._fitting == (setting, data, state.against):
            return setting.job(table.fit, data, keep=False)
        self._fitting = None
        if state.against == "covariance" or len(data.given) < _TABLE:
            return setting.job(shots.correlation_chart, state.point)
        fitted = current_fit(state)
        return setting.job(shots.variogram_chart, data, fitted.verdict if fitted else "")

    def draw(self, result: Any) -> None:
        if not isinstance(result, Fitted):
            super().draw(result)
        elif self._fitting:
            self._fitting = None
            self.state.param.update(dict(result.settings), fitted=result)
            self.outdated = True

    def unused(self) -> tuple[str, ...]:
        state = self.state
        count = len(state.survey or ()) or state.observed.count(";") + 1
        return () if count >= _TABLE else ("against", "fit")

    def fit(self) -> None:
        self.state.against = "variogram"
        self._fitting = Setting.of(self.state), Data.of(self.state), self.state.against

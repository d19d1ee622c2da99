"""The base of views that show a Chart."""

from dataclasses import replace
from typing import Any, ClassVar

from fracviz import link
from fracviz.charts import Chart
from fracviz.charts.live import for_page
from fracviz.charts.spots import with_spots
from fracviz.jobs import Job
from fracviz.state.random import read_rows
from fracviz.views.base import View
from solver_core import InputError


class ChartView(View):
    """A view whose job returns a Chart, or yields more and more complete ones."""

    formats: ClassVar[tuple[str, ...]] = ("png", "svg", "pdf", "csv")
    chart: Chart | None = None
    _link = ""  # stands in for the parameters of a chart that has none

    def draw(self, result: Any) -> None:
        self.chart, self.caption = result, result.caption
        if not result.parameters:
            self._link = link.query(self.state)

    def spots(self) -> tuple[tuple[float, ...], ...]:
        """The places whose values this view labels, if it is the one that the state points out."""
        return read_rows("spots", self.state.spots) if self.state.focus == self.key() else ()

    def details(self) -> dict[str, Any]:
        if self.chart is None:
            return {"plot": "", "legend": [], "axes": ["", ""]}
        places = tuple(spot[0] for spot in self.spots() if len(spot) == 1)
        chart = with_spots(self.chart, places) if places else self.chart
        return for_page(chart, self.state.theme, self.state.font_scale)

    def download(self, extension: str) -> Job | None:
        return Job(Chart.to_bytes, self.for_files(), extension, keep=False)

    def charts(self) -> dict[str, Chart]:
        """The charts that the view shows, ready to be saved, by the names that scripts use."""
        return {self.key(): self.for_files()} if self.chart else {}

    def for_files(self) -> Chart:
        """The chart in the page's theme, and with its parameters if they are to be printed."""
        if self.chart is None:
            raise InputError("There is no plot to download yet.")
        state, parameters = self.state, self.chart.parameters or self._link
        return replace(self.chart, parameters=parameters, theme=state.theme, stamp=state.stamp)

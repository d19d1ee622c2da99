"""The base of views that show a Chart."""

from typing import Any, ClassVar

from fracviz.charts import Chart
from fracviz.charts.legend import legend
from fracviz.charts.live import LivePlot
from fracviz.jobs import Job
from fracviz.state import State
from fracviz.views.base import View
from solver_core.errors import InputError


class ChartView(View):
    """A view whose job returns a Chart, or yields ever fuller ones.

    Examples
    --------
    >>> class ConvergenceView(ChartView):
    ...     title = "Convergence"
    ...
    ...     def job(self) -> Job | None:
    ...         return Job(convergence_charts, self.state.problem)
    """

    formats: ClassVar[tuple[str, ...]] = ("png", "svg", "pdf", "csv")
    #: Whether a click on the plot calls `tapped`.
    tappable: ClassVar[bool] = False

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.chart: Chart | None = None
        self._plot = LivePlot(self.tappable)
        self._look = (state.theme, state.font_scale)
        self._legend: list[dict[str, Any]] = []

    def __panel__(self) -> Any:
        return self._plot.layout

    def draw(self, result: Any) -> None:
        self.draw_chart(result)

    def draw_chart(self, chart: Chart) -> None:
        self._look = (self.state.theme, self.state.font_scale)
        self._plot.draw(chart, *self._look)
        self._legend = legend(chart, self.state.theme)
        self.chart = chart
        self.caption = chart.caption

    def restyle(self) -> None:
        if self.chart and self._look != (self.state.theme, self.state.font_scale):
            self.draw_chart(self.chart)

    def details(self) -> dict[str, Any]:
        if self.chart is None:
            return {}
        return {"legend": self._legend, "axes": [self.chart.x.label, self.chart.y.label]}

    def download(self, extension: str) -> Job | None:
        if self.chart is None:
            raise InputError("There is no plot to download yet.")
        return Job(Chart.to_bytes, self.chart, extension, keep=False)

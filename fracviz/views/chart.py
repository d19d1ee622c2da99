"""The base of views that show a Chart."""

from typing import Any, ClassVar

from fracviz.charts import Chart
from fracviz.charts.live import for_page
from fracviz.jobs import Job
from fracviz.views.base import View
from solver_core.support.errors import InputError


class ChartView(View):
    """A view whose job returns a Chart, or yields ever fuller ones."""

    formats: ClassVar[tuple[str, ...]] = ("png", "svg", "pdf", "csv")
    chart: Chart | None = None

    def draw(self, result: Any) -> None:
        self.chart, self.caption = result, result.caption

    def details(self) -> dict[str, Any]:
        if self.chart is None:
            return {"plot": "", "legend": [], "axes": ["", ""]}
        return for_page(self.chart, self.state.theme, self.state.font_scale)

    def download(self, extension: str) -> Job | None:
        if self.chart is None:
            raise InputError("There is no plot to download yet.")
        return Job(Chart.to_bytes, self.chart, extension, keep=False)

"""The base of views that show a small table."""

from dataclasses import replace
from typing import Any, ClassVar

from fracviz.charts import Table
from fracviz.jobs import Job
from fracviz.views.base import View
from solver_core import InputError


class TableView(View):
    """A view whose job returns a Table, or yields more and more complete ones."""

    formats: ClassVar[tuple[str, ...]] = ("png", "svg", "pdf", "csv")
    table: Table | None = None

    def draw(self, result: Any) -> None:
        self.table = result
        self.caption = result.caption

    def details(self) -> dict[str, Any]:
        return {"table": [self.table.columns, *self.table.rows]} if self.table else {}

    def download(self, extension: str) -> Job:
        if self.table is None:
            raise InputError("There is no table to download yet.")
        table = replace(self.table, theme=self.state.theme, stamp=self.state.stamp)
        return Job(Table.to_bytes, table, extension, keep=False)

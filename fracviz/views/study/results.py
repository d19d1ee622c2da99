"""The rows of a study in a table and in plots. A click on a case loads it into the sliders."""

from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np

from fracviz.charts import Axis, Chart, Table
from fracviz.jobs import Job, Unavailable
from fracviz.plots.study import (
    LABELS,
    column,
    finest_rates,
    place_of,
    predicted_rate_map,
    rate_map,
    study_curves,
    study_plot,
    varied,
)
from fracviz.state import State
from fracviz.views.chart import ChartView
from fracviz.views.study.rows import RANGES, Rows, load
from fracviz.views.table import TableView
from solver_core.studies import Row

_PAGE = 100
_FIGURES = (
    "error", "observed_rate", "l2_error", "l2_rate", "max_error", "max_rate", "estimated_rate",
    "predicted_rate", "n", "M", "M_tilde", "iterations", "energy", "u_max", "seconds", "solver",
    "status", "reason",
)  # fmt: skip
_CLICK = " Click a case to load it."


def _rows(state: State, missing: str) -> Rows:
    """The study's rows. Raises Unavailable if there are none for the sidebar's problem."""
    if not (state.study and state.study.rows):
        raise Unavailable(f"Run a study, or open one, to see {missing}.")
    rows: Rows = state.study
    if mismatch := rows.mismatch(state.problem):
        raise Unavailable(
            f"The last study was run {mismatch}. Run it again for the sidebar's problem, or change "
            "that back to see the results."
        )
    return rows


@dataclass(frozen=True)
class Page:
    """Some of the sorted rows, which begin at `start` of `total`."""

    columns: tuple[str, ...]
    rows: list[Row]
    start: int
    total: int


def _page(study: Rows, by: str, descending: bool, start: int) -> Page:
    rows = [row for row in study.rows if row.get(by) is not None]
    rows.sort(key=lambda row: (isinstance(row[by], str), row[by]), reverse=descending)
    rows += [row for row in study.rows if row.get(by) is None]
    filled_figures = [name for name in _FIGURES if any(row.get(name) is not None for row in rows)]
    columns = tuple(dict.fromkeys([*(varied(rows) or ["s"]), *filled_figures]))
    start = start if start < len(rows) else 0
    return Page(columns, rows[start : start + _PAGE], start, len(rows))


def _cell(name: str, value: object) -> str:
    if isinstance(value, float):
        return f"{value:.2f}" if name.endswith("rate") else f"{value:.4g}"
    return "" if value is None else str(value)


class CasesView(TableView):
    title = "Cases"
    actions: ClassVar = {"earlier": "Previous", "later": "Next"}
    formats = ("png",)  # of this page; the CSV of all the rows is beside the ranges
    clickable = True

    def __init__(self, state: State) -> None:
        super().__init__(state)
        # The finest level comes first, since the coarsest has no rates.
        self._by, self._descending, self._start = "level", True, 0
        self._page = Page((), [], 0, 0)

    def job(self) -> Job:
        rows = _rows(self.state, "a row for each case")
        return Job(_page, rows, self._by, self._descending, self._start, keep=False)

    def draw(self, result: Page) -> None:
        self._page, names = result, result.columns
        arrow = " ▼" if self._descending else " ▲"
        headings = tuple(LABELS.get(name, name) + arrow * (name == self._by) for name in names)
        cells = tuple(tuple(_cell(name, row.get(name)) for name in names) for row in result.rows)
        first, last = result.start + 1, result.start + len(result.rows)
        shown = f"Cases {first:,} to {last:,}" if last > first else f"Case {first:,}"
        caption = (
            f"{shown} of {result.total:,}, on {place_of(result.rows)}. "
            "Click a heading to sort, and a row to load it into the sliders."
        )
        super().draw(Table(headings, cells, caption, f"A study on {place_of(result.rows)}"))

    def unused(self) -> tuple[str, ...]:
        page = self._page
        possible = {"earlier": page.start > 0, "later": page.start + _PAGE < page.total}
        return tuple(action for action, can in possible.items() if not can)

    def clicked(self, row: int, column: int) -> None:
        if row > 0:
            load(self.state, self._page.rows[row - 1])
        else:
            by = self._page.columns[column]
            self._by, self._descending = by, by == self._by and not self._descending
            self._start = 0

    def earlier(self) -> None:
        self._start = max(self._page.start - _PAGE, 0)

    def later(self) -> None:
        self._start = self._page.start + _PAGE


@dataclass(frozen=True)
class Plotted:
    """A chart, the rows in it, and the columns that place them."""

    chart: Chart
    rows: list[Row]
    columns: tuple[str, str]


def _rates(study: Rows, k: int) -> Plotted:
    return Plotted(rate_map(study.rows, k), finest_rates(study.rows, k), ("s", "r"))


def _columns(study: Rows, x: str, y: str, settings: tuple[tuple[str, Any], ...]) -> Plotted:
    before, near = "", dict(settings)
    # The tab's first plot should not be empty just because no exact error is known.
    if y == "error" and not np.isfinite(column(study.rows, y)).any():
        y, before = "energy", "No exact error is known, so this is the energy. "
        if np.isfinite(column(study.rows, "l2_error")).any():
            y, before = "l2_error", ""
    chart, curves = study_plot(study.rows, x, y, near=near), study_curves(study.rows, x, y, near)
    after = " The sidebar picks others." if near.keys() & curves.held else ""
    drawn = [row for members in curves.rows.values() for row in members]
    return Plotted(replace(chart, caption=before + chart.caption + after), drawn, (x, y))


class _StudyChartView(ChartView):
    clickable = True
    _plotted: Plotted | None = None

    def draw(self, result: Plotted | Chart) -> None:
        if isinstance(result, Chart):  # It has no cases to click on.
            self._plotted = None
            super().draw(result)
        else:
            self._plotted = result
            super().draw(result.chart)
            self.caption += _CLICK

    def tapped(self, x: float, y: float) -> None:
        if (plotted := self._plotted) is None:
            return
        chart, (across, up) = plotted.chart, plotted.columns
        distances = np.hypot(
            _offsets(column(plotted.rows, across), x, chart.x, chart.spans[0]),
            _offsets(column(plotted.rows, up), y, chart.y, chart.spans[1]),
        )
        load(self.state, plotted.rows[int(np.nanargmin(distances))])


def _offsets(values: Any, at: float, axis: Axis, span: tuple[float, float]) -> Any:
    """The distances of values from a point of an axis, as shares of the axis's length."""
    if not axis.log:
        return (values - at) / (span[1] - span[0])
    return np.log(np.where(values > 0, values, np.nan) / at) / np.log(span[1] / span[0])


class RateMapView(_StudyChartView):
    """The rates that a study has measured or, until one has run, those of the theorem."""

    title = "Rate over $(s, r)$"

    def job(self) -> Job:
        state = self.state
        if not (state.study and state.study.rows) and state.problem.predicted_rate:
            return Job(predicted_rate_map, state.problem.replace(s=0.5, r=0.5), size=0)
        return Job(_rates, _rows(state, "where the rate saturates"), state.k, keep=False)


class ColumnsView(_StudyChartView):
    title = "Any column against any other"
    controls = ("study_y", "study_x")

    def job(self) -> Job:
        rows = _rows(self.state, "its columns plotted")
        state = self.state
        near = tuple((name, getattr(state, name)) for name in RANGES)
        return Job(_columns, rows, state.study_x, state.study_y, near, keep=False)

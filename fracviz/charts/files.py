"""Charts and tables as files: the data as CSV, and the picture through Matplotlib."""

import csv
import io
from collections.abc import Callable, Iterable, Sequence
from functools import partial

import numpy as np
from matplotlib.figure import Figure

from fracviz.charts.contents import Contents
from fracviz.charts.figures import chart_figure, table_figure
from fracviz.charts.sheet import styled
from fracviz.charts.text import plain
from solver_core.support import unknown

FORMATS = ("csv", "svg", "pdf", "png")


def chart_bytes(chart: Contents, extension: str) -> bytes:
    """The content of a chart's file with this extension."""
    if extension == "csv":
        return _csv(_points(chart))
    return _picture(partial(chart_figure, chart), extension, chart.theme)


def table_bytes(
    cells: Sequence[Sequence[str]], extension: str, theme: str, parameters: str
) -> bytes:
    """The content of a table's file with this extension. The first row holds the headings."""
    if extension == "csv":
        return _csv([map(plain, cells[0]), *cells[1:]])
    return _picture(partial(table_figure, cells, theme, parameters), extension, theme)


def _csv(rows: Iterable[Iterable[object]]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    # Spreadsheets need the byte-order mark to read Greek letters.
    return text.getvalue().encode("utf-8-sig")


def _picture(draw: Callable[[], Figure], extension: str, theme: str) -> bytes:
    if extension not in FORMATS:
        raise unknown("plot format", extension, FORMATS)
    file = io.BytesIO()
    with styled(theme):
        draw().savefig(file, format=extension, dpi=200)
    return file.getvalue()


def _points(chart: Contents) -> list[list[object]]:
    """One row for each point. "value" is the top of a band, or the value of a heat map."""
    third = any(series.z is not None for series in chart.series)
    axes = (axis.file_name or plain(axis.label) for axis in (chart.x, chart.y))
    rows: list[list[object]] = [["series", *axes, *["value"] * third]]
    for number, series in enumerate(chart.series, start=1):
        z = np.full_like(series.x, np.nan) if series.z is None else series.z
        label = series.file_name or plain(series.label) or f"series {number}"
        x, y = chart.x.file_scale * series.x, chart.y.file_scale * series.y
        for point in np.column_stack([x, y, *[z] * third]).tolist():
            rows.append([label, *("" if np.isnan(value) else value for value in point)])
    return rows

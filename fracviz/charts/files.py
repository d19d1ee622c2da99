"""Charts and tables as files: the data as CSV, and the picture through Matplotlib."""

import csv
import io
import threading
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox

from fracviz.charts.contents import Contents
from fracviz.charts.layers import Layer, value_range
from fracviz.charts.palette import COLOUR_MAP, THEMES, colour, shape
from fracviz.charts.text import plain
from solver_core.support.errors import unknown

FORMATS = ("csv", "svg", "pdf", "png")
_MARKERS = {
    "circle": "o",
    "square": "s",
    "triangle": "^",
    "inverted_triangle": "v",
    "diamond": "d",
    "x": "x",
}
_DRAWING = threading.Lock()  # Matplotlib's TeX parser and fonts are shared


def chart_bytes(chart: Contents, extension: str) -> bytes:
    """The content of a chart's file with this extension."""
    return _csv(_points(chart)) if extension == "csv" else _picture(extension, _figure, chart)


def table_bytes(headings: Sequence[str], rows: Sequence[Sequence[str]], extension: str) -> bytes:
    """The content of a table's file with this extension."""
    if extension == "csv":
        return _csv([map(plain, headings), *rows])
    return _picture(extension, _table_figure, [list(headings), *map(list, rows)])


def _csv(rows: Iterable[Iterable[object]]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    # Spreadsheets need the byte-order mark to read Greek letters.
    return text.getvalue().encode("utf-8-sig")


def _picture(extension: str, draw: Callable[[Any], Figure], content: Any) -> bytes:
    if extension not in FORMATS:
        raise unknown("plot format", extension, FORMATS)
    file = io.BytesIO()
    with _DRAWING:
        draw(content).savefig(file, format=extension, dpi=200)
    return file.getvalue()


def _points(chart: Contents) -> list[list[object]]:
    """One row for each point. "value" is the top of a band, or the value of a heat map."""
    third = any(series.z is not None for series in chart.series)
    rows: list[list[object]] = [
        ["series", plain(chart.x.label), plain(chart.y.label), *["value"] * third]
    ]
    for number, series in enumerate(chart.series, start=1):
        z = np.full_like(series.x, np.nan) if series.z is None else series.z
        label = plain(series.label) or f"series {number}"
        for point in np.column_stack([series.x, series.y, *[z] * third]).tolist():
            rows.append([label, *("" if np.isnan(value) else value for value in point)])
    return rows


def _table_figure(cells: list[list[str]]) -> Figure:
    widths = [3 + max(len(plain(text)) for text in column) for column in zip(*cells, strict=True)]
    figure = Figure(figsize=(0.09 * sum(widths), 0.32 * len(cells)))
    axes = figure.add_axes((0, 0, 1, 1))
    axes.set_axis_off()
    drawn = axes.table(cells, colWidths=widths, bbox=Bbox.unit(), edges="B")
    drawn.auto_set_font_size(False)
    for (row, _), cell in drawn.get_celld().items():
        cell.set_edgecolor(THEMES["light"].line)
        cell.get_text().set_parse_math(row == 0)  # the cells may hold users' text
    return figure


def _figure(chart: Contents) -> Figure:
    figure = Figure(figsize=(7, 4.6), layout="constrained")
    axes = figure.add_subplot(
        xscale="log" if chart.x.log else "linear",
        yscale="log" if chart.y.log else "linear",
        xlim=chart.spans[0],
        ylim=chart.spans[1],
        xlabel=chart.x.label,
        ylabel=chart.y.label,
        axisbelow=True,
    )
    axes.grid(color=THEMES["light"].line)
    axes.spines[["top", "right"]].set_visible(False)
    handles: dict[str, Any] = {}
    for layer in chart.layers:
        if np.isfinite(sum(layer.columns.values())).any():
            artist = _draw(figure, axes, layer)
            if layer.series.label and layer.glyph != "cells":
                handles[layer.series.label] = (*handles.get(layer.series.label, ()), artist)
    if handles:
        columns = 3 if max(len(plain(label)) for label in handles) < 26 else 2
        figure.legend(
            list(handles.values()), list(handles), loc="outside upper center", ncols=columns
        )
        figure.legends[0].set_frame_on(False)
    return figure


def _draw(figure: Figure, axes: Axes, layer: Layer) -> object:
    series, data = layer.series, layer.columns
    ink = colour(series.role, "light", series.shade)
    match layer.glyph:
        case "line":
            dash, width = ("--", 1.2) if series.kind == "dashed" else ("-", 1.6)
            return axes.plot(data["x"], data["y"], dash, color=ink, linewidth=width)[0]
        case "points":
            symbol, size = _MARKERS[shape(series.role)], 5 if series.x.size <= 60 else 2.5
            return axes.plot(data["x"], data["y"], symbol, color=ink, markersize=size)[0]
        case "area":
            return axes.fill(data["x"], data["y"], color=ink, alpha=0.13, linewidth=0)[0]
        case "rule":
            rules = [axes.axvline(x, color=ink, linestyle=":", linewidth=1.2) for x in data["x"]]
            return rules[0]
        case "cells":
            x = np.column_stack([data["left"], data["right"], data["right"], data["left"]])
            y = np.column_stack([data["bottom"], data["bottom"], data["top"], data["top"]])
            cells = PolyCollection(list(np.dstack([x, y])), array=data["value"], cmap=COLOUR_MAP)
            cells.set_clim(*value_range(layer))
            axes.add_collection(cells, autolim=False)
            return figure.colorbar(cells, ax=axes, label=series.label)

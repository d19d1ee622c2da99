"""Charts and tables as Matplotlib figures, in which no text overlaps. Use them inside `styled`."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, NullLocator
from matplotlib.transforms import Bbox

from fracviz.charts.contents import Contents
from fracviz.charts.layers import Layer, value_range
from fracviz.charts.palette import COLOUR_MAP, THEMES, colour, shape
from fracviz.charts.sheet import sheet

_MARKERS = {
    "circle": "o",
    "square": "s",
    "triangle": "^",
    "inverted_triangle": "v",
    "diamond": "d",
    "x": "x",
}
_CELL_PADDING = 0.25  # inches


def chart_figure(chart: Contents, title: str = "") -> Figure:
    figure = sheet(7, 4.3, chart.parameters * chart.stamp)
    axes = figure.add_subplot(
        xscale="log" if chart.x.log else "linear",
        yscale="log" if chart.y.log else "linear",
        xlim=chart.spans[0],
        ylim=chart.spans[1],
        xlabel=chart.x.label,
        ylabel=chart.y.label,
        title=title,
        axisbelow=True,
    )
    axes.grid()
    axes.spines[["top", "right"]].set_visible(False)
    handles: dict[str, Any] = {}
    for layer in chart.layers:
        if np.isfinite(sum(layer.columns.values())).any():
            artist = _draw(figure, axes, layer, chart.theme)
            if layer.series.label and layer.glyph != "cells":
                handles[layer.series.label] = (*handles.get(layer.series.label, ()), artist)
    if handles:
        _add_legend(figure, handles)
    for axis, span in zip((axes.xaxis, axes.yaxis), chart.spans, strict=True):
        if axis.get_scale() == "log":
            _place_log_ticks(axis, *span)
    thin_ticks(figure)
    return figure


def table_figure(cells: Sequence[Sequence[str]], theme: str, parameters: str) -> Figure:
    """A table as a figure. Only the first row, the headings, is typeset as TeX."""
    ruler = sheet(1, 1)

    def inches(text: str, row: int) -> float:
        return ruler.text(0, 0, text, parse_math=row == 0).get_window_extent().width / ruler.dpi

    widths = [
        _CELL_PADDING + 1.1 * max(inches(text, row) for row, text in enumerate(column))
        for column in zip(*cells, strict=True)
    ]
    figure = sheet(max(sum(widths), 3), 0.32 * len(cells) + 0.2, parameters)
    axes = figure.add_subplot()
    axes.set_axis_off()
    drawn = axes.table(cells, colWidths=widths, bbox=Bbox.unit(), edges="B")
    drawn.auto_set_font_size(False)
    drawn.set_in_layout(False)
    for (row, _), cell in drawn.get_celld().items():
        cell.set_edgecolor(THEMES[theme].line)
        cell.get_text().set_parse_math(row == 0)
    return figure


def thin_ticks(figure: Figure) -> None:
    """Lay the figure out, and leave out every other tick of an axis until its labels are apart."""
    figure.draw_without_rendering()
    for axis in (axis for axes in figure.axes for axis in (axes.xaxis, axes.yaxis)):
        low, high = sorted(axis.get_view_interval())
        slack = 0 if axis.get_scale() == "log" else 1e-9 * (high - low)
        shown = [
            (place, label.get_text(), label.get_window_extent().padded(2))
            for place, label in zip(axis.get_ticklocs(), axis.get_ticklabels(), strict=False)
            if low - slack <= place <= high + slack
        ]
        kept = shown
        while any(first[2].overlaps(second[2]) for first, second in pairwise(kept)):
            kept = kept[::2]
        if kept is not shown:
            labels = [text for _, text, _ in kept] if axis.get_scale() == "log" else None
            axis.set_ticks([place for place, _, _ in kept], labels)


def _place_log_ticks(axis: Axis, low: float, high: float) -> None:
    """Put about five ticks on a log axis: at round numbers, at 1, 2, 5, or at decades."""
    decades = np.log10(high) - np.log10(low)
    if decades < 0.8:
        places = list(MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(low, high))
    else:
        stride = int(np.ceil(decades / 6))
        leads = (1, 2, 5) if decades < 1.8 else (1, 3) if decades < 2.6 else (1,)
        powers = range(stride * int(np.log10(low) // stride), int(np.log10(high)) + 1, stride)
        places = [float(f"{lead}e{power}") for power in powers for lead in leads]
    places = [place for place in places if low <= place <= high]
    short = all(0.00099 < place < 10_001 for place in places)
    axis.set_ticks(places, [f"{place:.10g}" if short else _power(place) for place in places])
    axis.set_minor_locator(NullLocator())


def _power(value: float) -> str:
    lead, exponent = f"{value:.9e}".split("e")
    factor = "" if float(lead) == 1 else rf"{float(lead):.10g}{{\times}}"
    return f"${factor}10^{{{int(exponent)}}}$"


def _add_legend(figure: Figure, handles: dict[str, Any]) -> None:
    """Put the legend above the axes, in as many columns as fit, and make the figure taller."""
    # A label writes a dollar of the user's as a wide one, which the font lacks.
    labels = [label.replace("＄", r"\$") for label in handles]
    for columns in range(min(len(labels), 5), 0, -1):
        legend = figure.legend(
            list(handles.values()), labels, loc="outside upper center", ncols=columns
        )
        width, height = (side / figure.dpi for side in legend.get_window_extent().size)
        if width < 0.97 * figure.get_figwidth() or columns == 1:
            break
        legend.remove()
    figure.set_size_inches(max(figure.get_figwidth(), width + 0.2), figure.get_figheight() + height)


def _draw(figure: Figure, axes: Axes, layer: Layer, theme: str) -> object:
    series, data = layer.series, layer.columns
    ink = colour(series.role, theme, series.shade)
    match layer.glyph:
        case "line":
            dash, width = ("--", 1.2) if series.kind == "dashed" else ("-", 1.6)
            return axes.plot(data["x"], data["y"], dash, color=ink, linewidth=width)[0]
        case "points":
            symbol = _MARKERS[shape(series.role, series.mark)]
            size = 5 if series.x.size <= 60 else 2.5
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

"""Charts for the page, whose `plots.js` keeps a Bokeh plot in step with each.

HoloViews takes about 200 ms to render a chart, and a Bokeh model on the server costs milliseconds
to change, all on the event loop that every user shares. So a page first gets empty plots, the
specimens; the browser copies those; and an update is a text, made once for all who see it.
"""

import base64
import json
from functools import cache
from itertools import product
from typing import Any
from weakref import WeakKeyDictionary

from bokeh import models
from bokeh.document import Document

from fracviz.charts.chart import Chart
from fracviz.charts.layers import Layer, value_range
from fracviz.charts.legend import legend
from fracviz.charts.palette import ramp
from fracviz.charts.styles import axis_style, grid_style, style
from fracviz.charts.text import plain
from fracviz.charts.ticks import space_log_ticks

_NUMBER = "return Number.isFinite(value) ? String(Number(value.toPrecision(4))) : '–'"

_made: WeakKeyDictionary[Chart, dict[tuple[str, float], dict[str, Any]]] = WeakKeyDictionary()


def for_page(chart: Chart, theme: str, scale: float) -> dict[str, Any]:
    """The plot, and the legend and axis labels that the page sets around it in HTML."""
    looks = _made.setdefault(chart, {})
    if (theme, scale) not in looks:
        plot = {
            "scales": _scales(chart.x.log, chart.y.log),
            "spans": chart.spans,
            "labels": [plain(chart.x.label), plain(chart.y.label)],
            # A fixed margin keeps the frame still when the tick labels change.
            "margin": round(46 * scale),
            "axis": axis_style(theme, scale),
            "grid": grid_style(theme),
            "layers": [_layer(layer, theme, scale) for layer in chart.layers],
        }
        looks[theme, scale] = {
            "plot": json.dumps(plot),
            "legend": legend(chart, theme),
            "axes": [chart.x.label, chart.y.label],
        }
    return looks[theme, scale]


def _layer(layer: Layer, theme: str, scale: float) -> dict[str, Any]:
    columns: dict[str, Any] = {
        name: base64.b64encode(values.astype("<f8").tobytes()).decode()
        for name, values in layer.columns.items()
    }
    if layer.glyph == "cells":
        low, high = value_range(layer)
        columns["colour"] = ramp((layer.columns["value"] - low) / (high - low))
    # A curve has points and a line, and only its points show a tooltip.
    traced = layer.glyph == "points" or (layer.glyph == "line" and layer.series.kind != "curve")
    return {
        "glyph": layer.glyph,
        "name": plain(layer.series.label),
        "style": style(layer, theme, scale),
        "columns": columns,
        "hover": "curves" if traced else layer.glyph,
    }


@cache
def specimens() -> dict[str, Any]:
    """For each pair of scales, a Bokeh document with a plot whose renderers are named by glyph."""
    return {_scales(*logs): _specimen(*logs) for logs in product((False, True), repeat=2)}


def _scales(log_x: bool, log_y: bool) -> str:
    return "-".join("log" if log else "linear" for log in (log_x, log_y))


def _specimen(log_x: bool, log_y: bool) -> Any:
    glyphs = {
        "line": models.Line(),
        "points": models.Scatter(),
        "area": models.Patch(),
        "rule": models.VSpan(),
        "cells": models.Quad(fill_color="colour"),
    }
    number: Any = dict.fromkeys(("@x", "@y", "@value"), models.CustomJSHover(code=_NUMBER))
    hovers = [models.HoverTool(name=name, formatters=number) for name in ("curves", "cells")]
    zoom, wheel = models.BoxZoomTool(), models.WheelZoomTool(modifiers="ctrl")
    across, up = (models.LogAxis() if log else models.LinearAxis() for log in (log_x, log_y))
    plot = models.Plot(
        toolbar=models.Toolbar(tools=[zoom, wheel, *hovers], active_drag=zoom, active_scroll=wheel),
        toolbar_location=None,
        title=None,
        sizing_mode="stretch_both",
        x_range=models.DataRange1d(range_padding=0),
        y_range=models.DataRange1d(range_padding=0),
        x_scale=models.LogScale() if log_x else models.LinearScale(),
        y_scale=models.LogScale() if log_y else models.LinearScale(),
        below=[across],
        left=[up],
        center=[models.Grid(axis=across, dimension=0), models.Grid(axis=up, dimension=1)],
        min_border_right=16,
        background_fill_color=None,
        border_fill_color=None,
        outline_line_color=None,
    )
    for name, glyph in glyphs.items():
        plot.add_glyph(glyph, name=name, selection_glyph=None, nonselection_glyph=None)
    space_log_ticks(plot)
    document = Document()
    document.add_root(plot)
    return {**document.to_json(deferred=False), "defs": []}

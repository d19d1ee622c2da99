"""Charts for the page, whose `plots.js` keeps a Bokeh plot in step with each.

HoloViews takes about 200 ms to render a chart, and a Bokeh model on the server costs milliseconds
to change, all on the event loop that every user shares. So HoloViews renders specimens with every
glyph, once; the browser copies those; and an update is a text, made once for all who see it.
"""

import base64
import json
from functools import cache
from importlib.metadata import version
from itertools import product
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from bokeh import models
from bokeh.document import Document

from fracviz.assets import sources
from fracviz.charts.chart import Chart
from fracviz.charts.contents import Axis
from fracviz.charts.layers import Layer, value_range
from fracviz.charts.legend import legend
from fracviz.charts.palette import ramp
from fracviz.charts.series import band, curve, heat_map, marker
from fracviz.charts.styles import axis_style, grid_style, style
from fracviz.charts.text import plain
from solver_core.support import stored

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
    # The points of a curve answer for its line.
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
    """For each pair of scales, a Bokeh document with a plot whose renderers are named by glyph.

    They are kept on disk, so that a later start need not load HoloViews.
    """

    def render() -> Any:
        plots = {_scales(*logs): _specimen(*logs) for logs in product((False, True), repeat=2)}
        return np.frombuffer(json.dumps(plots).encode(), np.uint8)

    code = version("bokeh"), version("holoviews"), *sources("charts", ".py").values()
    return dict(json.loads(stored(f"specimens {code}", render).tobytes()))


def _scales(log_x: bool, log_y: bool) -> str:
    return "-".join("log" if log else "linear" for log in (log_x, log_y))


def _specimen(log_x: bool, log_y: bool) -> Any:
    import holoviews as hv

    ends = np.array([1.0, 2.0])
    series = (
        curve(ends, ends, "", "exact"),
        band(ends, 1, ends, "", "exact"),
        marker(1, ""),
        heat_map(ends, ends, [ends, ends], ""),
    )
    chart = Chart(Axis("x", log_x), Axis("y", log_y), series)
    rendered = hv.render(chart.to_holoviews(), backend="bokeh")
    rendered.axis.axis_label = None
    for layer, renderer in zip(chart.layers, rendered.renderers, strict=True):
        renderer.update(name=layer.glyph, selection_glyph=None, nonselection_glyph=None)
        renderer.update(hover_glyph=None, muted_glyph=None)
        if layer.glyph == "cells":
            renderer.glyph.update(fill_color="colour", hatch_color=None)

    number: Any = dict.fromkeys(("@x", "@y", "@value"), models.CustomJSHover(code=_NUMBER))
    hovers = [models.HoverTool(name=name, formatters=number) for name in ("curves", "cells")]
    zoom, wheel = models.BoxZoomTool(), models.WheelZoomTool(modifiers="ctrl")
    kept = ("x_scale", "y_scale", "left", "below", "renderers")
    plot = models.Plot(
        toolbar=models.Toolbar(tools=[zoom, wheel, *hovers], active_drag=zoom, active_scroll=wheel),
        toolbar_location=None,
        title=None,
        sizing_mode="stretch_both",
        x_range=models.DataRange1d(range_padding=0),
        y_range=models.DataRange1d(range_padding=0),
        center=list(rendered.grid),
        min_border_right=16,
        background_fill_color=None,
        border_fill_color=None,
        outline_line_color=None,
        **{name: getattr(rendered, name) for name in kept},
    )
    document = Document()
    document.add_root(plot)
    return {**document.to_json(deferred=False), "defs": []}

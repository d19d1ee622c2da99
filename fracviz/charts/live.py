"""A plot on the page that follows a changing Chart.

HoloViews takes about 200 ms to render a chart, on the event loop that all users share. So it
renders a specimen with every glyph, once. Each plot is a copy of that, and an update only writes
to the copy's data sources. The page sets the axis labels and the legend around it, in HTML.
"""

from functools import cache
from itertools import product
from typing import Any

import holoviews as hv
import numpy as np
from bokeh import events, models
from bokeh.model import Model

from fracviz.charts.chart import Axis, Chart
from fracviz.charts.elements import dress, style
from fracviz.charts.layers import Glyph, Layer, value_range
from fracviz.charts.palette import ramp
from fracviz.charts.series import band, curve, heat_map, marker
from fracviz.charts.text import plain

_NUMBER = "return Number.isFinite(value) ? String(Number(value.toPrecision(4))) : '–'"
_ANNOUNCE_ZOOM = """
const plot = cb_obj.origin
const zoomed = cb_obj.event_name != "reset"
const detail = zoomed ? () => plot.reset.emit() : null
const event = new CustomEvent("fv-zoom", {detail, bubbles: true, composed: true})
if (!zoomed || plot.x_range.have_updated_interactively || plot.y_range.have_updated_interactively)
  Bokeh.index.find_one(plot)?.el.dispatchEvent(event)
"""
_ANNOUNCE_TAP = """
const detail = [cb_obj.x, cb_obj.y]
const event = new CustomEvent("fv-tap", {detail, bubbles: true, composed: true})
Bokeh.index.find_one(cb_obj.origin)?.el.dispatchEvent(event)
"""


class LivePlot:
    """Holds one Bokeh plot in `layout`, and redraws it with the fewest changes."""

    def __init__(self, tappable: bool = False) -> None:
        self.layout = models.Column(sizing_mode="stretch_both")
        self._tappable = tappable
        self._scales: tuple[bool, bool] | None = None
        self._look: tuple[str, float] | None = None

    def draw(self, chart: Chart, theme: str, scale: float) -> None:
        """Show a chart. The user's zoom stays, unless an axis turns logarithmic or back."""
        scales = (chart.x.log, chart.y.log)
        fresh = scales != self._scales
        if fresh:
            self._start(*scales)
        if self._look != (theme, scale):
            self._look = (theme, scale)
            dress(self._plot, theme, scale)
            # A fixed margin keeps the frame still when the tick labels change.
            self._plot.update(min_border_left=round(46 * scale), min_border_right=16)
            self._plot.update(background_fill_color=None, border_fill_color=None)
        renderers = self._arrange(chart.layers)
        for renderer, layer in zip(renderers, chart.layers, strict=True):
            self._write(renderer, layer, style(layer, theme, scale))
        _set_data(self._corners, dict(zip("xy", map(np.array, chart.spans), strict=True)))
        self._label_hovers(chart)
        if fresh:
            self._scales = scales
            self.layout.children = [self._plot]

    def _start(self, log_x: bool, log_y: bool) -> None:
        specimen, self._specimens = _specimen(log_x, log_y)
        # Two unseen corners drive data ranges, which the browser leaves alone once a user zooms.
        self._corners = corners = _copy(self._specimens["points"], {})
        corners.glyph.update(fill_alpha=0, line_alpha=0)
        ranges: dict[str, Any] = {
            name: models.DataRange1d(renderers=[corners], range_padding=0, syncable=False)
            for name in ("x_range", "y_range")
        }
        copies: dict[str, Model] = {}
        frame = {
            name: _copy(getattr(specimen, name), copies)
            for name in ("x_scale", "y_scale", "left", "below", "center")
        }
        number = models.CustomJSHover(code=_NUMBER)
        self._hovers = [
            models.HoverTool(renderers=[], formatters=dict.fromkeys(("@x", "@y", "@value"), number))
            for _ in ("curves", "cells")
        ]
        zoom, wheel = models.BoxZoomTool(), models.WheelZoomTool(modifiers="ctrl")
        zoom.overlay.syncable = False
        self._plot = plot = models.Plot(
            toolbar=models.Toolbar(
                tools=[zoom, wheel, *self._hovers], active_drag=zoom, active_scroll=wheel
            ),
            toolbar_location=None,
            title=None,
            sizing_mode="stretch_both",
            syncable=False,
            **ranges,
            **frame,
        )
        announce = models.CustomJS(code=_ANNOUNCE_ZOOM)
        plot.js_on_event(events.RangesUpdate, announce)
        plot.js_on_event(events.Reset, announce)
        plot.js_on_event(events.DoubleTap, models.CustomJS(code="cb_obj.origin.reset.emit()"))
        if self._tappable:
            plot.js_on_event(events.Tap, models.CustomJS(code=_ANNOUNCE_TAP))
        self._look = None
        self._labels: tuple[str, ...] = ()
        self._pool: dict[Glyph, list[Any]] = {glyph: [] for glyph in self._specimens}
        self._styles: dict[str, dict[str, Any]] = {}

    def _arrange(self, layers: list[Layer]) -> list[Any]:
        """A renderer for each layer, reusing those of earlier charts."""
        used = dict.fromkeys(self._pool, 0)
        renderers = []
        for layer in layers:
            pool = self._pool[layer.glyph]
            if used[layer.glyph] == len(pool):
                pool.append(_copy(self._specimens[layer.glyph], {}))
            renderers.append(pool[used[layer.glyph]])
            used[layer.glyph] += 1
        if self._plot.renderers != [self._corners, *renderers]:
            self._plot.renderers = [self._corners, *renderers]
        # The points of a curve answer for its line.
        pairs = list(zip(renderers, layers, strict=True))
        curves = [
            renderer
            for renderer, layer in pairs
            if layer.glyph == "points" or (layer.glyph == "line" and layer.series.kind != "curve")
        ]
        cells = [renderer for renderer, layer in pairs if layer.glyph == "cells"]
        for hover, targets in zip(self._hovers, (curves, cells), strict=True):
            if hover.renderers != targets:
                hover.renderers = targets
        return renderers

    def _write(self, renderer: Any, layer: Layer, look: dict[str, Any]) -> None:
        data: dict[str, Any] = dict(layer.columns)
        if layer.glyph == "cells":
            low, high = value_range(layer)
            data["colour"] = np.array(ramp((data["value"] - low) / (high - low)), str)
        _set_data(renderer, data)
        if self._styles.get(renderer.id) != look:
            self._styles[renderer.id] = look
            renderer.glyph.update(**look)
        if renderer.name != (name := plain(layer.series.label)):
            renderer.name = name

    def _label_hovers(self, chart: Chart) -> None:
        labels = (chart.x.label, chart.y.label)
        if labels == self._labels:
            return
        self._labels = labels
        place = [(plain(chart.x.label), "@x{custom}"), (plain(chart.y.label), "@y{custom}")]
        self._hovers[0].tooltips = [("", "$name"), *place]
        self._hovers[1].tooltips = [*place, ("value", "@value{custom}")]


def prepare() -> None:
    """Render the specimens now, so that no user has to wait for them."""
    for log_x, log_y in product((False, True), repeat=2):
        _specimen(log_x, log_y)


def _set_data(renderer: Any, data: dict[str, Any]) -> None:
    old = renderer.data_source.data
    if old.keys() != data.keys() or any(
        np.asarray(old[name]).tobytes() != column.tobytes() for name, column in data.items()
    ):
        renderer.data_source.data = data


@cache
def _specimen(log_x: bool, log_y: bool) -> tuple[Any, dict[Glyph, Any]]:
    """A rendered plot with such axes, and its renderer for each glyph."""
    ends = [1.0, 2.0]
    series = (
        curve(ends, ends, "", "exact"),
        band(ends, 1, ends, "", "exact"),
        marker(1, ""),
        heat_map(ends, ends, [ends, ends], ""),
    )
    chart = Chart(Axis("x", log_x), Axis("y", log_y), series)
    plot = hv.render(chart.to_holoviews(), backend="bokeh")
    plot.center = list(plot.grid)
    plot.axis.axis_label = None
    for renderer in plot.renderers:
        renderer.update(
            selection_glyph=None, nonselection_glyph=None, hover_glyph=None, muted_glyph=None
        )
        renderer.data_source.selected.syncable = False
        if isinstance(renderer.glyph, models.Quad):
            renderer.glyph.update(fill_color="colour", hatch_color=None)
    glyphs = [layer.glyph for layer in chart.layers]
    return plot, dict(zip(glyphs, plot.renderers, strict=True))


def _copy(value: Any, copies: dict[str, Model]) -> Any:
    """A deep copy of Bokeh models, since each can be in one document only."""
    if isinstance(value, list):
        return [_copy(item, copies) for item in value]
    if isinstance(value, dict):
        return {key: _copy(item, copies) for key, item in value.items()}
    if not isinstance(value, Model):
        return value
    if value.id not in copies:
        properties = value.properties_with_values(include_defaults=False)
        copies[value.id] = type(value)(**_copy(properties, copies))
    return copies[value.id]

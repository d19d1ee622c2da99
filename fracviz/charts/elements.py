"""Charts as HoloViews objects."""

from functools import partial
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh  # registers the backend, without a notebook's side effects

from fracviz.charts.contents import Contents
from fracviz.charts.layers import Layer, value_range
from fracviz.charts.palette import COLOUR_MAP, THEMES
from fracviz.charts.styles import axis_style, grid_style, style
from fracviz.charts.text import plain
from fracviz.charts.ticks import space_log_ticks


def overlay(chart: Contents, theme: str) -> hv.Overlay:
    """All layers of a chart, on its axes."""
    x_span, y_span = chart.spans
    return hv.Overlay([_element(layer, theme) for layer in chart.layers]).opts(
        backend="bokeh",
        logx=chart.x.log,
        logy=chart.y.log,
        xlim=x_span,
        ylim=y_span,
        # Not TeX: in JupyterLab, Bokeh's MathJax clashes with the page's and sets nothing.
        xlabel=plain(chart.x.label),
        ylabel=plain(chart.y.label),
        title="",
        width=760,
        height=400,
        show_grid=True,
        legend_position="right",
        hooks=[partial(_dress, theme)],
    )


def _dress(theme: str, rendered: Any, _: hv.Element) -> None:
    """Give the frame, axes and grid the page's look."""
    plot, card = rendered.state, THEMES[theme].card
    plot.update(background_fill_color=card, border_fill_color=card, outline_line_color=None)
    for grid in plot.grid:
        grid.update(**grid_style(theme))
    for axis in plot.axis:
        axis.update(**axis_style(theme))
    space_log_ticks(plot)


def _element(layer: Layer, theme: str) -> hv.Element:
    data, label = layer.columns, plain(layer.series.label)
    options = style(layer, theme) | {"show_legend": bool(label) and data["x"].size > 0}
    match layer.glyph:
        case "line":
            element = hv.Curve(data, "x", "y", label=label)
            options["tools"] = ["hover"]
        case "points":
            element = hv.Scatter(data, "x", "y", label=label)
            options["tools"] = ["hover"]
        case "area":
            half = data["x"].size // 2
            edges = (data["x"][:half], data["y"][:half], data["y"][half:][::-1])
            element = hv.Area(edges, "x", ["y", "top"], label=label)
        case "rule":
            element = hv.VLines(data["x"], label=label)
        case "cells":
            corners = tuple(data[name] for name in ("left", "bottom", "right", "top", "value"))
            element = hv.Rectangles(corners, vdims="value", label=label)
            options |= {"color": "value", "cmap": COLOUR_MAP, "clim": value_range(layer)}
            options |= {"colorbar": True, "clabel": label, "show_legend": False, "tools": ["hover"]}
    return element.opts(backend="bokeh", **options)

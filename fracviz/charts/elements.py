"""Charts as HoloViews objects."""

from functools import partial
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh  # registers the backend, without a notebook's side effects

from fracviz.charts.contents import Contents
from fracviz.charts.layers import Layer, value_range
from fracviz.charts.palette import COLOUR_MAP, THEMES, colour, shape
from fracviz.charts.text import plain
from fracviz.charts.ticks import space_log_ticks

FONT = "system-ui, sans-serif"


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


def style(layer: Layer, theme: str, scale: float = 1.0) -> dict[str, Any]:
    """The Bokeh properties of a layer's glyph."""
    series = layer.series
    ink = colour(series.role, theme, series.shade)
    match layer.glyph:
        case "line":
            dash, width = ((6, 4), 1.5) if series.kind == "dashed" else ("solid", 2.0)
            return {"line_color": ink, "line_width": width * scale, "line_dash": dash}
        case "points":
            size = (7 if series.x.size <= 60 else 4) * scale
            look = {"marker": shape(series.role, series.mark), "size": size, "line_width": 1.3}
            return look | {"line_color": ink, "fill_color": ink}
        case "area":
            return {"fill_color": ink, "fill_alpha": 0.13, "line_alpha": 0.0}
        case "rule":
            return {"line_color": ink, "line_width": 1.5 * scale, "line_dash": (2, 3)}
        case "cells":
            return {"line_color": THEMES[theme].card, "line_width": 0.5}


def grid_style(theme: str) -> dict[str, Any]:
    return {"grid_line_color": THEMES[theme].line, "grid_line_alpha": 0.7}


def axis_style(theme: str, scale: float = 1.0) -> dict[str, Any]:
    colours = THEMES[theme]
    return {
        "axis_line_color": colours.muted,
        "axis_line_alpha": 0.5,
        "major_tick_line_color": colours.muted,
        "major_tick_in": 0,
        "major_tick_out": 4,
        "minor_tick_line_color": None,
        "major_label_text_color": colours.muted,
        "major_label_text_font": FONT,
        "major_label_text_font_size": f"{12 * scale:.0f}px",
        "axis_label_text_color": colours.text,
        "axis_label_text_font": FONT,
        "axis_label_text_font_style": "normal",
        "axis_label_text_font_size": f"{13 * scale:.0f}px",
        "axis_label_standoff": 4,
    }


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

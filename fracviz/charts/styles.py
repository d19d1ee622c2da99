"""The look of glyphs, grids and axes, as Bokeh's properties."""

from typing import Any

from fracviz.charts.layers import Layer
from fracviz.charts.palette import THEMES, colour, shape

FONT = "system-ui, sans-serif"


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

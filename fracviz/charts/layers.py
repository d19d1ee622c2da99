"""Series broken down into the few glyphs that every renderer can draw."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from fracviz.charts.series import Series, Values

Glyph = Literal["line", "points", "area", "rule", "cells"]


@dataclass(frozen=True, eq=False)
class Layer:
    """One glyph of a series, with its data in the columns that HoloViews gives that glyph."""

    glyph: Glyph
    series: Series
    columns: dict[str, Values]


def layers(series: Series, log_x: bool, log_y: bool) -> list[Layer]:
    """The layers that draw a series, on axes that are logarithmic if `log_x` or `log_y`."""
    x, y = _showable(series.x, log_x), _showable(series.y, log_y)
    if series.z is not None and series.kind == "heat_map":
        known = np.isfinite(series.z + x + y)
        (left, right), (bottom, top) = _edges(x, log_x), _edges(y, log_y)
        cells = {"left": left, "bottom": bottom, "right": right, "top": top}
        cells |= {"x": x, "y": y, "value": series.z}
        return [Layer("cells", series, {name: data[known] for name, data in cells.items()})]
    if series.z is not None:
        high = _showable(series.z, log_y)
        known = np.isfinite(x + y + high)
        x, y, high = x[known], y[known], high[known]
        return [Layer("area", series, {"x": np.r_[x, x[::-1]], "y": np.r_[y, high[::-1]]})]
    if series.kind == "marker":
        return [Layer("rule", series, {"x": x[np.isfinite(x)]})]
    if series.kind == "step":
        x, y = np.repeat(x, 2)[1:], np.repeat(y, 2)[:-1]
    dots = Layer("points", series, {"x": x, "y": y})
    stroke = Layer("line", series, {"x": x, "y": y})
    if series.kind != "curve" and np.isfinite(x + y).sum() == 1:
        return [dots]  # a line through one point would not be seen
    return {"points": [dots], "curve": [stroke, dots]}.get(series.kind, [stroke])


def value_range(layer: Layer) -> tuple[float, float]:
    """The ends of a heat map's colour scale."""
    values = layer.columns["value"]
    low, high = (float(values.min()), float(values.max())) if values.size else (0.0, 1.0)
    return (low, high) if low < high else (low - 0.5, high + 0.5)


def _showable(values: Values, log: bool) -> Values:
    return np.where(np.isfinite(values) & ((values > 0) | (not log)), values, np.nan)


def _edges(centres: Values, log: bool) -> tuple[Values, Values]:
    """The edges of a heat map's cells, each of which reaches half way to its neighbours."""
    grid, index = np.unique(np.log(centres) if log else centres, return_inverse=True)
    gaps = np.diff(grid) if grid.size > 1 else np.array([0.1])
    edges = np.r_[grid[:1] - gaps[0] / 2, (grid[1:] + grid[:-1]) / 2, grid[-1:] + gaps[-1] / 2]
    edges = np.exp(edges) if log else edges
    return edges[index], edges[index + 1]

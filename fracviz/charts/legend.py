"""A chart's legend, for the page to set in HTML: typeset, wrapped, and never over the data."""

from typing import Any

import numpy as np

from fracviz.charts.chart import Chart
from fracviz.charts.layers import value_range
from fracviz.charts.palette import colour, ramp, shape
from fracviz.charts.text import scientific


def legend(chart: Chart, theme: str) -> list[dict[str, Any]]:
    """One entry for each label that has something to show."""
    entries: dict[str, dict[str, Any]] = {}
    for layer in chart.layers:
        series = layer.series
        if not series.label or not np.isfinite(sum(layer.columns.values())).any():
            continue
        entry: dict[str, Any] = {"label": series.label, "kind": series.kind}
        if layer.glyph == "cells":
            entry["ramp"] = ramp(np.linspace(0, 1, 9))
            entry["ends"] = [scientific(end) for end in value_range(layer)]
        else:
            entry["colour"] = colour(series.role, theme, series.shade)
            entry["shape"] = shape(series.role, series.mark)
        entries.setdefault(series.label, entry)
    return list(entries.values())

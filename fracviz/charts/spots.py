"""Marks the values of a chart's curves at given places, for a text that quotes them."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from fracviz.charts.chart import Chart
from fracviz.charts.series import marker, points
from fracviz.charts.text import scientific


@lru_cache(maxsize=16)
def with_spots(chart: Chart, places: tuple[float, ...]) -> Chart:
    """The chart with a dot where each solid curve meets each x, and the values in the legend."""
    (left, right), (bottom, top) = chart.spans
    added = []
    for x in (x for x in places if left <= x <= right):
        added.append(marker(x, f"at {scientific(x)}:"))
        for curve in (each for each in chart.series if each.kind == "line" and each.x.size):
            y = float(np.interp(x, curve.x, curve.y, left=np.nan, right=np.nan))
            if bottom <= y <= top:
                added.append(points(x, y, scientific(y, 2), curve.role, shade=curve.shade))
    return replace(chart, series=(*chart.series, *added)) if added else chart

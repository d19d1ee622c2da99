"""Descriptions of plots, which the page, a notebook and the downloads all draw alike.

Examples
--------
>>> chart = Chart(
...     Axis("mesh size $h$", log=True),
...     Axis("error", log=True),
...     (
...         curve([0.5, 0.25], [0.2, 0.11], "measured", "error"),
...         dashed([0.5, 0.25], [0.2, 0.1], "slope 1", "reference"),
...     ),
...     caption="The error halves with $h$.",
... )
>>> overlay = chart.to_holoviews()
>>> svg = chart.to_bytes("svg")
"""

from fracviz.charts.chart import Chart
from fracviz.charts.contents import Axis
from fracviz.charts.palette import Role
from fracviz.charts.series import Series, band, curve, dashed, heat_map, line, marker, points, step
from fracviz.charts.table import Table
from fracviz.charts.text import scientific

__all__ = [
    "Axis",
    "Chart",
    "Role",
    "Series",
    "Table",
    "band",
    "curve",
    "dashed",
    "heat_map",
    "line",
    "marker",
    "points",
    "scientific",
    "step",
]

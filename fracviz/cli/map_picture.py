"""A kriged map as a picture: the mean with the stations, beside the standard deviation."""

from math import cos, radians
from pathlib import Path

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from fracviz.charts.palette import COLOUR_MAP, THEMES
from fracviz.charts.sheet import sheet, styled
from solver_core.problems.maps import KrigedMap


def save_picture(path: Path, kriged: KrigedMap, parameters: str) -> None:
    """Write a PNG file, with the `parameters` of the fit as its last line."""
    with styled("light"):
        _figure(kriged, parameters).savefig(path, dpi=200)


def _figure(kriged: KrigedMap, parameters: str) -> Figure:
    survey, grid, ink = kriged.survey, kriged.grid, THEMES["light"].text
    (left, bottom), (right, top) = grid.low, grid.high
    aspect = 1 / max(cos(radians((bottom + top) / 2)), 0.05) if survey.in_degrees else 1.0
    tallness = float(np.clip(aspect * (top - bottom) / (right - left), 0.25, 1.5))
    stacked = tallness < 0.55
    figure = sheet(
        *((9, 14.5 * tallness + 1.6) if stacked else (11, 4 * tallness + 1.1)), parameters
    )
    panels = figure.subplots(*((2, 1) if stacked else (1, 2)), sharex=True, sharey=True)

    values, size = survey.stations.values, float(np.clip(5000 / len(survey.places), 3, 24))
    both = np.r_[values, kriged.mean[kriged.inside]]
    scale = Normalize(both.min(), both.max())
    layers = (
        ("Kriging mean", kriged.mean, COLOUR_MAP, scale),
        ("Standard deviation", kriged.std, "magma_r", Normalize(0, float(np.nanmax(kriged.std)))),
    )
    for axes, (title, layer, colours, norm) in zip(panels, layers, strict=True):
        image = axes.imshow(
            layer, colours, norm, aspect=aspect, origin="lower", extent=(left, right, bottom, top)
        )
        # The name of a column is the user's text, not TeX.
        axes.set_title(f"{title} of {survey.quantity}", parse_math=False)
        figure.colorbar(image, cax=axes.inset_axes((1.03, 0, 0.02 if stacked else 0.04, 1)))
        if survey.shore is not None:
            axes.add_collection(LineCollection(list(survey.shore), colors=ink, linewidths=0.6))
        unit = "°" if survey.in_degrees else survey.unit
        x, y = (f"{name} ({unit})" if unit else name for name in survey.axes)
        axes.set(xlabel=x, ylabel=y)
        axes.ticklabel_format(useOffset=False, scilimits=(-4, 8))
        axes.locator_params(nbins=5)
        axes.label_outer()
    marks = {"c": values, "cmap": COLOUR_MAP, "norm": scale, "edgecolors": "white"}
    panels[0].scatter(*survey.places.T, s=size, linewidths=0.5, zorder=3, **marks)
    panels[1].scatter(*survey.places.T, s=size / 6, c=ink, linewidths=0, zorder=3)
    return figure

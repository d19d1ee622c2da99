"""Fields on a mesh as an animated GIF, frame by frame, with no OpenGL and no server."""

from collections.abc import Callable, Mapping
from typing import Any, BinaryIO

import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure

from fracviz.charts.figures import thin_ticks
from fracviz.charts.gif import Gif
from fracviz.charts.palette import colour
from fracviz.charts.sheet import sheet, styled
from fracviz.plots.raster import rasters
from fracviz.scene.peak import peak_node
from fracviz.scene.region import Region
from fracviz.scene.scale import PALETTES, Scale
from solver_core.fem import Space
from solver_core.support import Floats

_DRAWN_POINTS = {1: 5_000, 2: 70_000, 3: 40_000}
_PIXELS = {2: 400, 3: 240}

Span = tuple[float, float]
Painter = Callable[[Floats, Span], None]


class Movie:
    """Curves in 1D, maps in 2D, and in 3D three sections through the first frame's peak.

    A surface in space is seen from three sides.

    `file` holds a whole animation after each `add`, and no frame stays in memory.

    Parameters
    ----------
    file
        Empty, open for writing bytes, and seekable.
    limits
        The range of each field that is known beforehand, by its name. A range starts from that, or
        from the first frame, and widens when a frame leaves it. It never narrows.
    seconds
        How long a frame is shown.
    parameters
        Plain text to print under every frame.
    """

    def __init__(
        self,
        file: BinaryIO,
        space: Space,
        *,
        limits: Mapping[str, Span] | None = None,
        seconds: float = 0.08,
        theme: str = "light",
        parameters: str = "",
    ) -> None:
        self._gif, self._theme, self._parameters = Gif(file, seconds), theme, parameters
        self._drawing = space.drawing(_DRAWN_POINTS[space.dim])
        self._spans = dict(limits or {})
        self._painters: dict[str, Painter] = {}
        self._title: Any = None
        self.figure: Figure | None = None

    def add(self, fields: Mapping[str, Floats], title: str) -> None:
        """Append a frame. Every frame has the same fields, with a value for each of space.points.

        Their names and the title may hold `$TeX$`.
        """
        drawn = {name: np.asarray(values)[self._drawing.nodes] for name, values in fields.items()}
        before = dict(self._spans)
        for name, values in drawn.items():
            self._spans[name] = _widened(self._spans.get(name), values)
        with styled(self._theme):
            first, self.figure = self.figure is None, self.figure or self._lay_out(drawn)
            for name, values in drawn.items():
                self._painters[name](values, self._spans[name])
            self._title.set_text(title)
            if first or self._spans != before:
                # Otherwise the layout stands still, which is also much faster.
                self.figure.set_layout_engine("compressed")
                thin_ticks(self.figure)
                self.figure.set_layout_engine("none")
            self._gif.add(self.figure)

    def _lay_out(self, fields: dict[str, Floats]) -> Figure:
        region, count = Region.of(self._drawing), len(fields)
        tall = region.dim == 2 and region.proportions[1] > 0.5
        if region.dim == 3:
            size = 9.6, 0.4 + 2.9 * count
        else:
            size = (5.6 * count, 4.8) if tall else (7.0, 1.2 + 2.6 * count)
        figure = sheet(*size, self._parameters)
        self._title = figure.suptitle("")
        shape = (1, count) if tall else (count, 3 if region.dim == 3 else 1)
        rows = figure.subplots(*shape, squeeze=False).reshape(count, -1)
        if region.dim == 1:
            for name, (axes,) in zip(fields, rows, strict=True):
                self._painters[name] = self._curve(axes, name)
            return figure
        points = self._drawing.points
        peak = points[peak_node(region, points, next(iter(fields.values())))]
        maps = rasters(region, region.place(region.cuts(peak)), _PIXELS[region.dim])
        for name, row in zip(fields, rows, strict=True):
            self._painters[name] = _maps(figure, row, maps, name)
        return figure

    def _curve(self, axes: Any, name: str) -> Painter:
        # Each cell is a stroke of its own, since the domain may be in pieces.
        x, cells = self._drawing.points[:, 0], self._drawing.cells
        gaps = np.full(len(cells), np.nan)
        (stroke,) = axes.plot([], [], color=colour("solution", self._theme), solid_capstyle="round")
        axes.set(xlabel="$x$", ylabel=name, xlim=(x.min(), x.max()))
        axes.grid()

        def paint(values: Floats, span: Span) -> None:
            stroke.set_data(np.c_[x[cells], gaps].ravel(), np.c_[values[cells], gaps].ravel())
            margin = 0.05 * (span[1] - span[0]) or 0.5
            axes.set_ylim(span[0] - margin, span[1] + margin)

        return paint


def _maps(figure: Figure, row: Any, maps: list[Any], name: str) -> Painter:
    images = []
    for axes, raster in zip(row, maps, strict=True):
        images.append(axes.imshow([[0.0]], origin="lower", extent=raster.extent))
        across, up = (f"$x_{axis + 1}$" for axis in raster.axes)
        axes.set(xlabel=across, ylabel=up, title=raster.title)
        left, right, bottom, top = raster.extent
        if not 0.1 < (top - bottom) / (right - left) < 10:
            axes.set_aspect("auto")
    figure.colorbar(images[0], ax=list(row), label=name)
    colours = {kind: ListedColormap(palette) for kind, palette in PALETTES.items()}

    def paint(values: Floats, span: Span) -> None:
        scale = Scale.covering(*span)
        for image, raster in zip(images, maps, strict=True):
            image.set(data=raster(values), cmap=colours[scale.palette], clim=scale.limits)

    return paint


def _widened(span: Span | None, values: Floats) -> Span:
    """A range that holds zero and the values. It widens with room to spare, and so seldom."""
    finite = values[np.isfinite(values)]
    low, high = float(finite.min(initial=0)), float(finite.max(initial=0))
    if span is None:
        return low, high
    slack = 0.01 * (span[1] - span[0])
    return (
        1.25 * low if low < min(span[0], 0) - slack else min(span[0], 0),
        1.25 * high if high > max(span[1], 0) + slack else max(span[1], 0),
    )

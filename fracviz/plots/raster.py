"""Flat maps of a field, each a linear map from its nodal values to pixels."""

from dataclasses import dataclass

import numpy as np
from PIL import Image, ImageDraw
from scipy import sparse

from fracviz.scene import solids
from fracviz.scene.region import Region
from solver_core.support import Floats, Indices

# The views of a surface: the axes across and up, the direction of the viewer, and the title.
_VIEWS = (
    ((0, 1), np.array([0.0, 0, 1]), "from above"),
    ((0, 2), np.array([0.0, -1, 0]), "from the front"),
    ((1, 2), np.array([1.0, 0, 0]), "from the right"),
)


@dataclass(frozen=True, eq=False)
class Raster:
    """A plane region, or a section of a solid one across the axis that `axes` leaves out."""

    axes: tuple[int, int]
    extent: tuple[float, float, float, float]
    title: str
    inside: np.ndarray  # (rows, columns), the first row at the bottom
    weights: sparse.csr_array  # from the region's points to the pixels that are inside

    def __call__(self, field: Floats) -> Floats:
        """The pixels' values, NaN outside the region."""
        image = np.full(self.inside.shape, np.nan)
        image[self.inside] = self.weights @ field
        return image


def rasters(region: Region, point: Floats, pixels: int) -> list[Raster]:
    """The region itself in 2D, and in 3D its three sections through `point` of the unit box.

    A surface in space is seen along each of the three axes.
    """
    if region.dim == 2:
        return [_raster(region, (0, 1), "", region.points, region.cells, region.identity(), pixels)]
    if region.is_surface:
        return [_view(region, *each, pixels) for each in _VIEWS]
    found = []
    for axes, across in (((0, 1), 2), ((0, 2), 1), ((1, 2), 0)):
        cut = solids.section(region, across, point)
        title = f"$x_{across + 1}$ = {region.text(point, across)}"
        flat = cut.points[:, axes]
        found.append(_raster(region, axes, title, flat, cut.triangles, cut.weights, pixels))
    return found


def _view(region: Region, axes: tuple[int, int], nearer: Floats, title: str, pixels: int) -> Raster:
    """A surface from one side. The triangles are painted from the back to the front."""
    cells = region.cells[np.argsort((region.points @ nearer)[region.cells].sum(axis=1))]
    return _raster(region, axes, title, region.points[:, axes], cells, region.identity(), pixels)


def _raster(
    region: Region,
    axes: tuple[int, int],
    title: str,
    points: Floats,
    triangles: Indices,
    weights: sparse.csr_array,
    pixels: int,
) -> Raster:
    corners = points[triangles] * pixels - 0.5
    sides = corners[:, 1:] - corners[:, :1]
    proper = np.flatnonzero(np.linalg.det(sides))
    # Painting each triangle in its own number finds the triangle of every pixel.
    numbers = Image.new("I", (pixels, pixels), -1)
    pen = ImageDraw.Draw(numbers)
    outlines = corners[proper].round().reshape(-1, 6).tolist()
    for number, outline in zip(proper.tolist(), outlines, strict=True):
        pen.polygon(outline, fill=number)
    inside = np.asarray(numbers) >= 0
    owner = np.asarray(numbers)[inside]

    offsets = np.argwhere(inside)[:, ::-1] - corners[owner, 0]
    rest = np.linalg.solve(sides[owner].transpose(0, 2, 1), offsets[..., None])[..., 0]
    shares = np.column_stack([1 - rest.sum(axis=1), rest]).clip(min=0)
    shares /= shares.sum(axis=1, keepdims=True)
    entries = shares.ravel(), triangles[owner].ravel(), 3 * np.arange(len(owner) + 1)
    to_pixels = sparse.csr_array(entries, shape=(len(owner), len(points)))
    left, right, bottom, top = region.box[:, axes].T.ravel().tolist()
    return Raster(axes, (left, right, bottom, top), title, inside, to_pixels @ weights)

"""Patches in the half-cylinder over a line or a plane region.

Their field is U at each of `HEIGHTS` in turn, at each of the region's points.
"""

import numpy as np
from scipy import sparse

from fracviz.scene.patch import Patch, join, padded
from fracviz.scene.region import Region
from solver_core.support import Floats, Indices

# As shares of the height drawn. They crowd towards ζ = 0, where U falls like ζ^2s.
LAYERS = (0.0, 1 / 3, 2 / 3, 1.0)
HEIGHTS = np.union1d(LAYERS, np.linspace(0, 1, 33) ** 3)


def strip(line: Region) -> Patch:
    """The rectangle over an interval."""
    wall = _wall(padded(line.points), line.cells, line.identity())
    return Patch(wall.points[:, [0, 2, 1]], wall.triangles, wall.weights)


def layers(plane: Region) -> Patch:
    """A stack of copies of the region."""
    return join([_layer(plane, height) for height in LAYERS])


def cut_volume(plane: Region, point: Floats) -> Patch:
    """The base, two upright sections that cross at `point`, and the outline of the top."""
    patches = [_layer(plane, 0.0), _layer(plane, 1.0).rim_only()]
    grid = plane.grid()
    for normal in np.eye(3)[:2]:
        cut = grid.slice(normal=normal, origin=(*point, 0.0))
        if cut.n_lines:
            points, segments = np.array(cut.points, dtype=float), cut.lines.reshape(-1, 3)[:, 1:]
            parents = np.array(cut.cell_data["parent"])[cut.n_verts :]
            weights = plane.interpolation(points, segments, parents)
            patches.append(_wall(points, segments, weights).with_rim())
    return join(patches)


def _layer(plane: Region, height: float) -> Patch:
    count = len(plane.points)
    start = count * int(np.searchsorted(HEIGHTS, height))
    weights = sparse.eye_array(count, count * len(HEIGHTS), k=start, format="csr")
    points = np.column_stack([plane.points, np.full(count, height)])
    return Patch(points, plane.cells, weights, plane.edges).with_rim()


def _wall(feet: Floats, segments: Indices, weights: sparse.sparray) -> Patch:
    """Segments on the floor, swept up through all the heights."""
    points = (feet + HEIGHTS[:, None, None] * np.array([0, 0, 1])).reshape(-1, 3)
    below = (segments + len(feet) * np.arange(len(HEIGHTS) - 1)[:, None, None]).reshape(-1, 2)
    quads = np.hstack([below, below + len(feet)])
    triangles = quads[:, [[0, 1, 3], [0, 3, 2]]].reshape(-1, 3)
    return Patch(points, triangles, sparse.kron(sparse.eye_array(len(HEIGHTS)), weights, "csr"))

"""Domains from the user's polygons and mesh files."""

from os import PathLike
from pathlib import Path, PurePosixPath

import numpy as np
from numpy.typing import ArrayLike

from ..inputs.meshdata import MeshData
from ..support.arrays import Floats, Indices
from .domain import Domain


def polygon(vertices: ArrayLike) -> Domain:
    """Mesh the polygon with these vertices (V, 2). Its edges are tagged "1", "2", ..."""
    from ..inputs.polygon import mesh_polygon

    return _domain("polygon", mesh_polygon(vertices))


def read_domain(path: str | PathLike[str]) -> Domain:
    """Read a mesh file, or mesh the polygon in a text file of vertices."""
    from ..inputs.files import read_domain_file

    return _domain(Path(path).name, read_domain_file(path))


def uploaded(name: str, data: bytes) -> Domain:
    """The same for a file's content, within the limits on uploads. No path is opened."""
    from ..inputs.files import read_domain_bytes

    return _domain(PurePosixPath(name.replace("\\", "/")).name, read_domain_bytes(name, data))


def _domain(name: str, data: MeshData) -> Domain:
    cells = _short_diagonal(data.points, data.cells) if data.points.shape[1] == 3 else data.cells
    return Domain.of(name, data.points, cells, data.tags, notes=data.notes)


def _short_diagonal(points: Floats, cells: Indices) -> Indices:
    """Order the corners so that refinement cuts each inner octahedron along its shortest axis."""
    orders = np.array([[0, 1, 2, 3], [0, 2, 1, 3], [0, 1, 3, 2]])
    corners = points[cells]
    lengths = [
        np.linalg.norm(corners[:, a] - corners[:, b] + corners[:, c] - corners[:, d], axis=1)
        for a, b, c, d in orders
    ]
    # The bias settles ties, which round-off would settle differently for each unit of length.
    best = (np.column_stack(lengths) * [1, 1 + 1e-6, 1 + 2e-6]).argmin(axis=1)
    return np.take_along_axis(cells, orders[best], axis=1)

"""Domains from the user's polygons, mesh files and mesh objects."""

from collections.abc import Iterable
from os import PathLike
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..inputs.meshdata import MeshData
from ..support.arrays import Floats, Indices
from .domain import Domain


def polygon(vertices: ArrayLike, holes: Iterable[ArrayLike] | None = None) -> Domain:
    """Mesh a polygon, which may have holes.

    Parameters
    ----------
    vertices
        The corners in order, as pairs (x, y).
    holes
        Further lists of corners. A hole that lies inside another hole is an island.

    Returns
    -------
    Domain
        The meshed polygon. Its edges have the tags "1", "2" and so on, with the edges of the holes
        last. With holes there are also the tags "outer", "holes", "hole1", "hole2" and so on.

    Raises
    ------
    InputError
        If the corners do not bound a region, as when edges cross.

    Examples
    --------
    >>> triangle = fracviz.polygon([(0, 0), (1, 0), (0, 1)])
    >>> list(triangle.tags)
    ['1', '2', '3']
    >>> u = fracviz.solve(triangle, bc="1=neumann")
    """
    from ..inputs.polygon import mesh_polygon

    return domain_of("polygon", mesh_polygon(vertices, () if holes is None else holes))


def read_domain(path: str | PathLike[str], keep_cracks: bool = False) -> Domain:
    """Read a mesh file, or mesh the outline in a vertex, GeoJSON or WKT file or a shapefile.

    Parameters
    ----------
    path
        The file, whose suffix gives its format.
    keep_cracks
        Whether to leave coincident nodes apart, so that a crack stays open. By default they are
        merged.

    Returns
    -------
    Domain
        The mesh, with the file's tags, regions and data. Its `notes` say what was changed or left
        out.

    Raises
    ------
    InputError
        If the file cannot be read, or holds no mesh that can be used.

    Examples
    --------
    >>> with open("plot.wkt", "w") as file:
    ...     print("POLYGON ((0 0, 2 0, 2 1, 0 1, 0 0))", file=file)
    >>> plot = fracviz.read_domain("plot.wkt")
    >>> plot.dim, round(fracviz.solve(plot).measure, 6)
    (2, 2.0)
    """
    from ..inputs.files import read_domain_file

    return domain_of(Path(path).name, read_domain_file(path, keep_cracks=keep_cracks))


def uploaded(name: str, data: bytes, keep_cracks: bool = False) -> Domain:
    """The domain in an uploaded file's content, within the limits on uploads. No path is opened."""
    from ..inputs.files import read_domain_bytes

    mesh = read_domain_bytes(name, data, keep_cracks=keep_cracks)
    return domain_of(PurePosixPath(name.replace("\\", "/")).name, mesh)


def from_object(given: object, keep_cracks: bool) -> Domain | None:
    """The domain of a scikit-fem, meshio or PyVista mesh, or None for anything else."""
    from ..inputs.objects import read_object

    mesh = read_object(given, keep_cracks)
    return None if mesh is None else domain_of("mesh", mesh)


def domain_of(name: str, data: MeshData) -> Domain:
    """The domain on the mesh that a reader gives."""
    cells = _short_diagonal(data.points, data.cells) if data.cells.shape[1] == 4 else data.cells
    source: dict[str, Any] = (
        {"default_f": "z", "source_latex": "z"} if data.has_closed_piece else {}
    )
    return Domain.of(
        name,
        data.points,
        cells,
        data.tags,
        notes=data.notes,
        extra_tags=data.extra_tags,
        regions=data.regions,
        point_data=data.point_data,
        cell_data=data.cell_data,
        curves=data.curves,
        from_nodes=data.from_nodes,
        crs=data.crs,
        corrections=data.corrections,
        links=data.links,
        **source,
    )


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

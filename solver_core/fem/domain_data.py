"""The regions, data and angles of a domain, at points of the mesh on any level."""

from collections.abc import Hashable, Iterable

import numpy as np

from ..inputs.globe import angle
from ..support.arrays import Floats, Indices
from ..support.cache import cached
from .geometry import inverse
from .locate import barycentric
from .space import Space
from .tube import Tube


def named_values(
    space: Space, names: Iterable[str], cells: Indices | None, points: Floats
) -> dict[str, Floats]:
    """The domain's regions (1 or 0) and data at points (d, C, Q) in the given cells (C,).

    The values broadcast to (C, Q). With no `cells`, the points (d, ...) are located. The sphere's
    names are its longitude and latitude.
    """
    if not (names := list(names)):
        return {}
    domain = space.domain
    if isinstance(domain.snap, Tube):
        return {name: angle(name, points) for name in names}
    if cells is None:
        found = named_values(space, names, *located(space, points))
        return {name: values.reshape(points.shape[1:]) for name, values in found.items()}
    values = {}
    for name in names:
        if name in domain.point_data:
            fine = _refined(space, domain.point_data[name], ("point data", name))
            values[name] = _linear(space, fine, cells, points)
        else:
            coarse = (domain.regions if name in domain.regions else domain.cell_data)[name]
            values[name] = coarse[cells >> space.dim * space.level, None].astype(float)
    return values


def from_vertices(
    space: Space, values: Floats, key: Hashable, cells: Indices, points: Floats
) -> Floats:
    """Interpolate `values` at the vertices of level 0 to points (d, C, Q). `key` identifies them.

    If level 0 is a graded mesh, the values belong to the mesh that it was refined from.
    """
    if (onto := space.domain.mesh.prolongation) is not None:
        values = cached(("graded", space.domain.key, key), lambda: onto @ values)
    return _linear(space, _refined(space, values, key), cells, points)


def located(space: Space, points: Floats) -> tuple[Indices, Floats]:
    """The cell of each of the points (d, ...), and the points as an array (d, C, 1)."""
    flat = points.reshape(space.ambient_dim, -1)
    return space.locate(flat.T)[0], flat[..., None]


def _refined(space: Space, values: Floats, key: Hashable) -> Floats:
    """Values at the vertices of level 0, interpolated to the vertices of the space's level."""
    coarser = space.coarser
    if coarser is None:
        return values
    if space.k > 1:
        return _refined(coarser, values, key)
    matrix = space.mesh.prolongation
    assert matrix is not None
    return cached(("refined", space.key, key), lambda: matrix @ _refined(coarser, values, key))


def _linear(space: Space, values: Floats, cells: Indices, points: Floats) -> Floats:
    """The linear interpolant of values at the mesh's vertices, at points (d, C, Q)."""
    corners, geometry = space.mesh.cells[cells], space.geometry
    known = values[corners]
    rises = known[:, 1:] - known[:, :1]
    slopes = np.einsum("mdc,cm->dc", inverse(geometry.jacobian(corners))[..., 0], rises)
    steps = points - space.mesh.points[corners[:, 0]].T[..., None]
    result = known[:, :1] + np.einsum("dc,dcq->cq", slopes, steps)
    if (bent := geometry.is_bent(corners)).any():
        each = np.repeat(corners[bent], points.shape[2], axis=0)
        at = barycentric(geometry, each, points[:, bent].reshape(space.ambient_dim, -1).T)
        result[bent] = (at * values[each]).sum(axis=1).reshape(-1, points.shape[2])
    # Round-off must not take data that is zero at a vertex below zero.
    return result.clip(known.min(axis=1, keepdims=True), known.max(axis=1, keepdims=True))

"""The values of a field at points of a mesh, where they may depend on the cell or on the nodes."""

from dataclasses import dataclass
from hashlib import sha256
from typing import NoReturn

import numpy as np

from ..inputs.fields import Field, Named
from ..inputs.tensors import Tensor
from ..support.arrays import Floats, Indices
from ..support.cache import cached
from ..support.errors import InputError
from .domain_data import from_vertices, located, named_values
from .shape import Shape
from .space import Space


class _OnMesh:
    def __call__(self, *_: object, **__: object) -> NoReturn:
        raise InputError("Values by mesh point or by region cannot be used here: give a formula.")


@dataclass(frozen=True, eq=False)
class Nodal(_OnMesh):
    """A function given by an array of nodal `values`.

    If the array has one value for each node of the user's own mesh, `at_vertices` holds those
    values at the vertices of level 0. Otherwise it is None.
    """

    values: Floats
    at_vertices: Floats | None

    @property
    def description(self) -> str:
        return f"array {sha256(self.values.data).hexdigest()[:6]}"


@dataclass(frozen=True, eq=False)
class ByRegion(_OnMesh):
    """A field for each region; a later one overrides an earlier. None names the whole domain."""

    parts: tuple[tuple[str | None, Field], ...]

    @property
    def description(self) -> str:
        return "; ".join(f"{name or 'default'}: {part.description}" for name, part in self.parts)

    def owners(self, domain: Shape) -> Indices:
        """For each cell of level 0, the index in `parts` of the field that holds there, or −1."""
        owners = np.full(len(domain.mesh.cells), -1)
        for index, (region, _) in enumerate(self.parts):
            owners[slice(None) if region is None else domain.regions[region]] = index
        return owners


def values_at(
    field: Field,
    space: Space,
    cells: Indices | None,
    points: Floats,
    named: Named | None = None,
    *,
    finite: bool = True,
) -> Floats:
    """The field at points (d, C, Q) of the cells (C,), or at any points (d, ...) with no cells.

    `named` holds the variables that are not the domain's, such as the time. A value that is not
    finite is refused, unless `finite` is false.
    """
    function, named = field.function, named or {}
    if cells is None and isinstance(function, _OnMesh):
        values = values_at(field, space, *located(space, points), named, finite=finite)
        return values.reshape(*values.shape[:-2], *points.shape[1:])
    if cells is not None and isinstance(function, Nodal):
        return _nodal(field, function, space, cells, points)
    if cells is not None and isinstance(function, ByRegion):
        key = "owners", space.domain.key, tuple(region for region, _ in function.parts)
        owners = cached(key, lambda: function.owners(space.domain))
        owners = owners[cells >> space.dim * space.level]
        matrix = (space.ambient_dim,) * 2 if isinstance(field, Tensor) else ()
        values = np.zeros((*matrix, *points.shape[1:]))
        for index in np.unique(owners):
            own, part = owners == index, function.parts[index][1]
            each = values_at(part, space, cells[own], points[:, own], named, finite=finite)
            if matrix and not isinstance(part, Tensor):
                each = np.multiply.outer(np.eye(space.ambient_dim), each)
            values[..., own, :] = each
        return values
    given = {**named_values(space, field.names - named.keys(), cells, points), **named}
    return field.finite(points, given) if finite else field(points, given)


def order_notes(field: object, space: Space) -> tuple[str, ...]:
    """A note on the node order in which an array was read, if its length fits two orders."""
    if not (isinstance(field, Field) and isinstance(nodal := field.function, Nodal)):
        return ()
    if nodal.at_vertices is None or len(nodal.values) != space.numbering.count:
        return ()
    if np.array_equal(nodal.at_vertices, _at_vertices(nodal, space)):
        return ()
    orders = ["your own mesh's nodes", "the solution's points"]
    taken, other = orders if _in_user_order(field, nodal, space) else orders[::-1]
    return (f"The array {field.role} was read in the order of {taken}, not of {other}.",)


def _nodal(field: Field, nodal: Nodal, space: Space, cells: Indices, points: Floats) -> Floats:
    if nodal.at_vertices is not None and _in_user_order(field, nodal, space):
        return from_vertices(space, nodal.at_vertices, field.key, cells, points)
    if len(nodal.values) != space.numbering.count:
        raise InputError(
            f"{field.role} has {len(nodal.values):,} values, but level {space.level} with "
            f"k = {space.k} has {space.numbering.count:,} mesh points."
        )
    each, flat = np.repeat(cells, points.shape[2]), points.reshape(space.ambient_dim, -1).T
    return space.evaluate_in(nodal.values, each, flat).reshape(points.shape[1:])


def _in_user_order(field: Field, nodal: Nodal, space: Space) -> bool:
    """Whether the values are in the order of the user's nodes.

    At level 0 the space may have the same nodes in another order. The wrong order scrambles a
    function, so the user's order holds unless the space's makes it far smoother.
    """
    own = nodal.at_vertices
    if own is None or len(nodal.values) != space.numbering.count:
        return own is not None

    def roughness(values: Floats) -> float:
        return float(np.ptp(values[space.domain.mesh.cells], axis=1).sum())

    return cached(
        ("own order", space.key, field.key),
        lambda: roughness(own) <= 1.3 * roughness(_at_vertices(nodal, space)),
    )


def _at_vertices(nodal: Nodal, space: Space) -> Floats:
    """Restrict values at the nodes of the space to the vertices of level 0."""
    values = nodal.values
    while space.coarser is not None:
        values = values[space.numbering.vertices if space.k > 1 else space.mesh.inherited]
        space = space.coarser
    return values

"""The load vector b = ⟨f, Φ⟩."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ..inputs.fields import Field, Named, place_text
from ..inputs.functions import PythonFunction
from ..support.arrays import Floats, Indices, Mask
from . import lagrange, quadrature
from .field_notes import condition_notes
from .geometry import volume
from .integrate import CellIntegrals, Integrals
from .mesh import chunks
from .points import point_sources, shape_matrix
from .sampling import ByRegion, Nodal, order_notes, values_at
from .space import Space

# By (dim, k): the points per direction and the grading strength of the quadrature rule for the
# cells that touch the boundary.
_GRADED = {(1, 1): (32, 5), (1, 2): (32, 5), (1, 3): (32, 5), (2, 1): (14, 3), (2, 2): (20, 3),
           (2, 3): (24, 4), (2, 5): (32, 4), (3, 1): (6, 2), (3, 2): (10, 2)}  # fmt: skip


class BoundaryPower(Protocol):
    """A source that behaves like a power of the distance to the boundary.

    On a closed surface, the lines on which its base `vanishes` take the place of the boundary.
    """

    @property
    def power(self) -> float: ...

    def finite(self, coordinates: Floats) -> Floats: ...

    def vanishes(self, coordinates: Floats) -> Mask: ...


Source = BoundaryPower | Field


@dataclass(frozen=True, eq=False)
class FieldLoad:
    """The load b of a user's function f on every node, and how well the mesh holds f.

    `norm` is the L² norm of f, and `lost` that of the part of f beyond the cells' polynomials. Both
    leave point sources out. `is_certain` is false if the quadrature may have missed part of f.
    """

    vector: Floats
    notes: tuple[str, ...] = ()
    norm: float = 0.0
    lost: float = 0.0
    is_certain: bool = True


def load_vector(space: Space, source: Source) -> tuple[Floats, tuple[str, ...]]:
    """The load vector on all nodes, with notes if the mesh or the quadrature misses part of f."""
    if not isinstance(source, Field):
        return _power_load(space, source), ()
    load = field_load(space, source)
    return load.vector, load.notes


def field_load(
    space: Space,
    source: Field,
    named: Named | None = None,
    *,
    effort: float = 1.0,
    note_detail: bool = True,
) -> FieldLoad:
    """Integrate a user's function. `named` gives numbers for names such as the time.

    `effort` scales the limit of work of the adaptive quadrature. Without `note_detail`, a formula
    that is integrated well gets no note for detail that is finer than the cells.
    """
    integrals, parts = Integrals(space, named or {}), list(_parts(space, source))
    fields = [field for field, _ in parts]
    for field, cells in parts:
        _refuse_poles(space, field, cells, named or {})
        integrals.add(field, cells, effort * _budget_share(fields))
    load = integrals.vector
    places, strengths = point_sources(space, source, named)
    if len(places):
        load += strengths @ shape_matrix(space, places, "The point source at")
    doubts = _notes(source.role, fields, integrals, note_detail)
    notes = doubts or condition_notes(source, space)
    if not (notes or source.is_constant or integrals.mass or strengths.any()):
        notes = (f"{source.role} is zero on the whole mesh.",)
    norm, notes = integrals.square**0.5, order_notes(source, space) + notes
    return FieldLoad(load, notes, norm, integrals.lost, not doubts)


def cell_moments(space: Space, source: Source, order: int) -> tuple[Floats, Floats]:
    """∫fΦ (C, N) and ∫f² (C,) on each cell, by the rules for elements of the given `order`.

    Point sources are left out.
    """
    integrals = CellIntegrals(space, order)
    if isinstance(source, Field):
        parts = list(_parts(space, source))
        for field, cells in parts:
            integrals.add(field, cells, _budget_share([field for field, _ in parts]))
    else:
        for chosen, (at, weights) in _rules(space, source, order):
            cells = np.arange(len(space.mesh.cells))[chosen]
            shapes = weights[:, None] * lagrange.shape_values(space.k, at)
            for part, values, weighted in _power_samples(space, source, chosen, at):
                integrals.moments[cells[part]] = weighted @ shapes
                integrals.squares[cells[part]] = (weighted * values) @ weights
    return integrals.moments, integrals.squares


def _budget_share(fields: list[Field]) -> float:
    """The share of the subdivision budget that each non-constant field gets."""
    return 1 / max(1, sum(not field.is_constant for field in fields))


def _parts(space: Space, source: Field) -> Iterator[tuple[Field, Indices]]:
    """Split the source, without its point sources, into fields and the cells where each holds."""
    cells = np.arange(len(space.mesh.cells))
    if isinstance(source.function, ByRegion):
        owners = source.function.owners(space.domain)[cells >> space.dim * space.level]
        for index in np.unique(owners):
            yield source.function.parts[index][1], cells[owners == index]
    elif (regular := source.regular) is not None:
        yield regular, cells


def _refuse_poles(space: Space, field: Field, cells: Indices, named: Named) -> None:
    if isinstance(field.function, Nodal):
        return
    if len(cells) == len(space.mesh.cells) and field.names <= named.keys():
        field.check(space.points, named)
        return
    for part in chunks(len(cells), 4 * space.numbering.cells.shape[1]):
        points = np.moveaxis(space.points[space.numbering.cells[cells[part]]], -1, 0)
        values = values_at(field, space, cells[part], points, named, finite=False)
        field.refuse_poles(points, values)


def _notes(
    role: str, fields: list[Field], integrals: Integrals, note_detail: bool
) -> tuple[str, ...]:
    def near(point: Floats) -> str:
        return f"{role} is not resolved near {place_text(point)}"

    in_python = any(isinstance(field.function, PythonFunction) for field in fields)
    advice = (
        "Use a higher level" + ", or a typed formula, which is integrated adaptively" * in_python
    )
    if (place := integrals.doubt()) is not None:
        return (
            f"{near(place)}: it is too narrow, fast or singular to integrate within the limit of "
            "work, so u may be wrong. For a point source, write delta.",
        )
    if (place := integrals.unresolved()) is not None:
        if any(field.formula is None for field in fields):
            return (f"{near(place)}: it changes within a cell, so u may be wrong. {advice}.",)
        return (
            f"{near(place)}: it changes within a cell. It was integrated adaptively, but u lacks "
            "that detail until the level is higher.",
        ) * note_detail
    if in_python and not integrals.square:
        return (
            f"{role} is zero at every sample, so if it is narrow it is not resolved. {advice}.",
        )
    return ()


def _power_load(space: Space, source: BoundaryPower) -> Floats:
    load = np.zeros(space.numbering.count)
    for chosen, (at, weights) in _rules(space, source, space.k):
        nodes = space.numbering.cells[chosen]
        shapes = weights[:, None] * lagrange.shape_values(space.k, at)
        for part, _, weighted in _power_samples(space, source, chosen, at):
            np.add.at(load, nodes[part].ravel(), (weighted @ shapes).ravel())
    return load


def _power_samples(
    space: Space, source: BoundaryPower, chosen: Indices | slice, at: Floats
) -> Iterator[tuple[Indices, Floats, Floats]]:
    """Yield batches of row numbers within `chosen`, f at the points `at`, and f times volume."""
    cells = space.mesh.cells[chosen]
    for part, bent in space.batches(cells, 3 * len(at)):
        points, jacobian = space.geometry.map(cells[part], at, bent)
        values = source.finite(points)
        yield part, values, values * volume(jacobian)


def _rules(
    space: Space, source: BoundaryPower, k: int
) -> Iterator[tuple[Indices | slice, quadrature.Rule]]:
    """Yield groups of cells, each with its quadrature rule.

    A fractional power of the distance to the boundary needs a graded rule on the cells that touch
    the boundary and a high order on the next layers. Otherwise quadrature would show in the error.
    """
    dim = space.dim
    if source.power == 0:
        bent = space.geometry.is_bent(space.mesh.cells)
        make, degree = (quadrature.gauss, space.k + 8) if dim < 3 else (quadrature.cheap, k + 4)
        yield np.flatnonzero(~bent) if bent.any() else slice(None), make(dim, space.k)
        yield np.flatnonzero(bent), make(dim, degree)
        return

    cells = space.mesh.cells
    reached = np.zeros(len(space.mesh.points), dtype=bool)
    reached[space.mesh.facets] = True
    if space.domain.is_closed:
        reached = source.vanishes(space.mesh.points.T)
    left = np.ones(len(cells), dtype=bool)
    near = [quadrature.gauss(dim, 2 * k + 8)] * 4 if dim < 3 else [quadrature.gauss(3, 2 * k + 3)]
    for rule in (quadrature.graded(dim, *_GRADED[dim, k]), *near):
        layer = np.flatnonzero(left & np.logical_or.reduce(reached[cells.T]))
        yield layer, rule
        left[layer] = False
        reached[cells[layer]] = True
    yield np.flatnonzero(left), quadrature.cheap(dim, 2 * k + 2)

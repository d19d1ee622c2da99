"""Notes that warn where a formula or an array may not mean on this mesh what the user meant."""

from collections.abc import Iterator

import numpy as np

from ..inputs.expression.tree import is_condition, walk
from ..inputs.fields import Field
from ..inputs.tensors import Entries
from ..support.cache import cached
from ..support.errors import InputError
from . import lagrange
from .integrate import Integrals
from .sampling import ByRegion, order_notes, values_at
from .space import Space


def coefficient_notes(field: object, space: Space) -> tuple[str, ...]:
    """Notes on a field that is sampled at quadrature points, such as a or κ."""
    return order_notes(field, space) + condition_notes(field, space, sampled=True)


def boundary_notes(field: Field | None, space: Space) -> tuple[str, ...]:
    """Notes on boundary data. Conditions such as x == 1 are tested on the boundary alone."""
    if field is None:
        return ()

    def build() -> tuple[str, ...]:
        for condition in _conditions(field):
            corners = space.mesh.points[space.mesh.sides()]
            nodes = space.points[np.unique(space.numbering.facets)]
            points = np.vstack([nodes, *corners.swapaxes(0, 1), corners.mean(axis=1)])
            if not values_at(condition, space, None, points.T, finite=False).any():
                return (f"A condition in {field} selects no mesh point or side of the boundary.",)
        return ()

    return order_notes(field, space) + cached(("boundary notes", space.key, field.key), build)


def condition_notes(field: object, space: Space, *, sampled: bool = False) -> tuple[str, ...]:
    """A note if a condition in a formula, such as x > 2, holds nowhere in the domain.

    With `sampled`, there is also a note if it holds somewhere but at no cell's centre.
    """
    if not isinstance(field, Field):
        return ()

    def build() -> tuple[str, ...]:
        known = set(space.domain.names)
        conditions = [each for each in _conditions(field) if each.names <= known]
        for condition in conditions:
            if _holds_at_a_centre(condition, space):
                continue
            integrals = Integrals(space, {})
            try:
                integrals.add(condition, np.arange(len(space.mesh.cells)), 1 / len(conditions))
            except InputError:  # undefined in places, where an outer condition may guard it
                continue
            if not integrals.mass:
                ends = zip(space.points.min(axis=0), space.points.max(axis=0), strict=True)
                box = " × ".join(f"[{low:.4g}, {high:.4g}]" for low, high in ends)
                return (f"A condition in {condition} selects nothing of the domain, in {box}.",)
            if sampled:
                return (
                    f"A condition in {condition} selects less than a cell, so {field.role} is not "
                    "resolved: use a higher level, or a mesh with that part as a region.",
                )
        return ()

    return cached(("condition notes", space.key, field.role, field.key, sampled), build)


def _conditions(field: Field) -> Iterator[Field]:
    if isinstance(field.function, Entries):
        for row in field.function.rows:
            for entry in row:
                yield from _conditions(entry)
    elif isinstance(field.function, ByRegion):
        for _, part in field.function.parts:
            yield from _conditions(part)
    elif field.formula is not None:
        yield from map(field.part, filter(is_condition, walk(field.formula.tree)))


def _holds_at_a_centre(condition: Field, space: Space) -> bool:
    cells, centre = space.mesh.cells, lagrange.centre(space.dim)
    for part, bent in space.batches(cells, 16):
        points = space.geometry.map(cells[part], centre, bent)[0]
        if (values_at(condition, space, part, points, finite=False) != 0).any():
            return True
    return False

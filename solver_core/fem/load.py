"""The load vector b = ⟨f, Φ⟩."""

from collections.abc import Iterator
from typing import Protocol, runtime_checkable

import numpy as np

from ..inputs.fields import Field
from ..support.arrays import Floats, Indices
from . import lagrange, quadrature
from .geometry import volume
from .space import Space

# Points a direction and strength of grading on the cells that touch the boundary, by (dim, k).
_GRADED = {(1, 1): (32, 5), (1, 2): (32, 5), (1, 3): (32, 5), (2, 1): (14, 3), (2, 2): (20, 3),
           (2, 3): (24, 4), (3, 1): (6, 2), (3, 2): (10, 2)}  # fmt: skip


@runtime_checkable
class BoundaryPower(Protocol):
    """A source that behaves like a power of the distance to the boundary."""

    @property
    def power(self) -> float: ...

    def finite(self, coordinates: Floats) -> Floats: ...

    def check(self, points: Floats) -> None: ...


Source = BoundaryPower | Field


def load_vector(space: Space, source: Source) -> Floats:
    """b on every node of the space."""
    source.check(space.points)
    load = np.zeros(space.numbering.count)
    for chosen, (at, weights) in _rules(space, source):
        cells, nodes = space.mesh.cells[chosen], space.numbering.cells[chosen]
        shapes = weights[:, None] * lagrange.shape_functions(space.k, at)[0]
        for part, bent in space.batches(cells, 3 * len(weights)):
            points, jacobian = space.geometry.map(cells[part], at, bent)
            entries = (source.finite(points) * volume(jacobian)) @ shapes
            np.add.at(load, nodes[part].ravel(), entries.ravel())
    return load


def _rules(space: Space, source: Source) -> Iterator[tuple[Indices | slice, quadrature.Rule]]:
    """Groups of cells with the rule for each.

    A fractional power of the distance to the boundary takes a graded rule on the cells that touch
    it and a high order on the next layers, or the quadrature shows in the error.
    """
    dim, k = space.dim, space.k
    if not isinstance(source, BoundaryPower):
        yield slice(None), quadrature.cheap(dim, 2 * k + (4 if dim < 3 else 2))
        return
    if source.power == 0:
        curved = k > 1 and space.domain.curved
        yield slice(None), quadrature.gauss(dim, k + curved * (8 if dim < 3 else 4))
        return

    cells = space.mesh.cells
    reached = np.zeros(len(space.mesh.points), dtype=bool)
    reached[space.mesh.facets] = True
    left = np.ones(len(cells), dtype=bool)
    near = [quadrature.gauss(dim, 2 * k + 8)] * 4 if dim < 3 else [quadrature.gauss(3, 2 * k + 3)]
    for rule in (quadrature.graded(dim, *_GRADED[dim, k]), *near):
        layer = np.flatnonzero(left & np.logical_or.reduce(reached[cells.T]))
        yield layer, rule
        left[layer] = False
        reached[cells[layer]] = True
    yield np.flatnonzero(left), quadrature.cheap(dim, 2 * k + 2)

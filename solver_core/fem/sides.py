"""Choosing among `Mesh.sides`, the facets that can carry a condition, and integrating on them."""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array

from ..inputs.fields import Field
from ..support.arrays import Floats, Indices, Mask
from . import lagrange, quadrature
from .geometry import volume
from .mesh import Mesh
from .space import Space

# A part of the boundary: a tag, or a predicate that is tested at the centre of each facet.
Part = str | Field


def on_boundary(space: Space) -> Mask:
    return np.repeat([True, False], [len(space.mesh.facets), len(space.mesh.inner)])


def selected(space: Space, part: Part) -> Mask:
    mesh, domain = space.mesh, space.domain
    if isinstance(part, Field):
        centres = mesh.points[mesh.facets].mean(axis=1).T
        return np.pad(part.finite(centres) != 0, (0, len(mesh.inner)))
    coarse = (domain.tags, domain.mesh.facets), (domain.inner_tags, domain.mesh.inner)
    tagged = [tags.get(part, np.zeros(len(facets), dtype=bool)) for tags, facets in coarse]
    return np.repeat(np.concatenate(tagged), 2 ** (space.level * (space.dim - 1)))


def side_nodes(space: Space, sides: Indices) -> Indices:
    return np.vstack([space.numbering.facets, space.numbering.inner])[sides]


def side_quadrature(
    space: Space, sides: Indices
) -> Iterator[tuple[Indices, Floats, Floats, Floats]]:
    """Yield batches of nodes (F, N), points (d, F, Q), weights (F, Q) and shapes (Q, N)."""
    at, weights = quadrature.gauss(space.dim - 1, 2 * space.k + 4)
    shapes = lagrange.shape_values(space.k, at)
    corners = space.mesh.sides()[sides]
    nodes = side_nodes(space, sides)
    for part, bent in space.batches(corners, 10 * len(weights)):
        points, jacobian = space.geometry.map(corners[part], at, bent)
        yield nodes[part], points, volume(jacobian) * weights, shapes


def holders(mesh: Mesh, sides: Indices) -> tuple[Indices, Indices]:
    """All pairs of a side, as an index into `sides`, and a cell that has it as a face."""

    def incidence(simplices: Indices) -> csr_array:
        starts = np.arange(len(simplices) + 1) * simplices.shape[1]
        arrays = np.ones(simplices.size, dtype=np.int8), simplices.flatten(), starts
        return csr_array(arrays, shape=(len(simplices), len(mesh.points)))

    touched = np.zeros(len(mesh.points), dtype=np.int8)
    touched[sides] = 1
    near = np.flatnonzero(sum(touched[corner] for corner in mesh.cells.T) >= mesh.dim)
    shared = (incidence(sides) @ incidence(mesh.cells[near]).T).tocoo()
    whole = shared.data == mesh.dim
    return shared.row[whole], near[shared.col[whole]]

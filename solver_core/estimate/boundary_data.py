"""Boundary data for the reference solution that judges the lifting.

The lifting itself takes Dirichlet data at the nodes, and integrates other data by a short rule.
Either can miss a peak or misplace a jump, and elements of order k + 1 would repeat the mistake.
Here g is sampled densely instead, and Dirichlet data are projected in L² of the boundary.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.linalg import LinearOperator, cg

from ..fem import lagrange, quadrature
from ..fem.geometry import volume
from ..fem.sampling import values_at
from ..fem.sides import side_nodes
from ..fem.space import Space
from ..inputs.fields import Field
from ..support.arrays import Floats, Indices

# By dimension: about so many samples are spread over the boundary, and no side gets a rule of a
# higher degree than this.
_SAMPLES = {1: 1, 2: 4_000, 3: 100_000}
_HIGHEST_DEGREE = {1: 0, 2: 400, 3: 40}


@dataclass(frozen=True)
class SampledData:
    """g on a space. `winners` say for each side which of the `fields` holds there."""

    space: Space
    fields: Sequence[Field | None]
    winners: Indices

    def at(self, sides: Indices, points: Floats) -> Floats:
        """g at points (d, sides, Q)."""
        values = np.zeros(points.shape[1:])
        for index, field in enumerate(self.fields):
            if field is not None and (own := self.winners[sides] == index).any():
                values[own] = values_at(field, self.space, None, points[:, own], finite=False)
        return np.where(np.isfinite(values), values, 0.0)

    def load(self, sides: Indices) -> Floats:
        """∫ gΦ over these sides, for every node."""
        load, nodes = np.zeros(self.space.numbering.count), side_nodes(self.space, sides)
        for part, values, weights, shapes in self._samples(sides):
            np.add.at(load, nodes[part], (values * weights) @ shapes)
        return load

    def projection(self, sides: Indices) -> tuple[Floats, Floats]:
        """The L² projection of g on these sides at every node, and ‖g − projection‖² by side."""
        count, nodes = self.space.numbering.count, side_nodes(self.space, sides)
        values, left = np.zeros(count), np.zeros(len(sides))
        if not len(sides):
            return values, left
        samples = list(self._samples(sides))
        blocks, moments = np.empty((*nodes.shape, nodes.shape[1])), np.empty(nodes.shape)
        for part, data, weights, shapes in samples:
            blocks[part] = np.tensordot(weights, shapes[:, :, None] * shapes[:, None], axes=1)
            moments[part] = (data * weights) @ shapes
        used, index = np.unique(nodes, return_inverse=True)
        index = index.reshape(nodes.shape)
        rows, columns = np.broadcast_arrays(index[:, :, None], index[:, None])
        mass = coo_array((blocks.ravel(), (rows.ravel(), columns.ravel()))).tocsr()
        diagonal = mass.diagonal()
        jacobi = LinearOperator(mass.shape, lambda x: x / diagonal, dtype=float)
        right = np.bincount(index.ravel(), moments.ravel())
        values[used] = cg(mass, right, rtol=1e-15, maxiter=300, M=jacobi)[0]
        for part, data, weights, shapes in samples:
            left[part] = (weights * (data - values[nodes[part]] @ shapes.T) ** 2).sum(axis=1)
        return values, left

    def _samples(self, sides: Indices) -> Iterator[tuple[Indices, Floats, Floats, Floats]]:
        """In batches: indices into `sides`, g and the weights (F, Q), and the shapes (Q, N)."""
        space, dim = self.space, self.space.dim
        wanted = 2 * round(
            (_SAMPLES[dim] / (len(space.mesh.facets) or len(space.mesh.inner)))
            ** (1 / max(dim - 1, 1))
        )
        degree = max(min(wanted, _HIGHEST_DEGREE[dim]), 2 * space.k + 4)
        at, weights = quadrature.gauss(dim - 1, degree)
        shapes = lagrange.shape_values(space.k, at)
        corners = space.mesh.sides()[sides]
        for part, bent in space.batches(corners, 10 * len(weights)):
            points, jacobian = space.geometry.map(corners[part], at, bent)
            yield part, self.at(sides[part], points), volume(jacobian) * weights, shapes

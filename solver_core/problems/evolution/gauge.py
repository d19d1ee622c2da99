"""How well a mesh resolves a function, judged from the function's own values on it."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.sparse import csr_array

from ...fem.boundary import Boundary
from ...fem.discretisation import Discretisation
from ...fem.orthonormal import orthonormal_basis
from ...fem.space import Space
from ...support.arrays import Floats, Indices
from ...support.cache import cached

# For linear elements: the error over a node's distance from the mean of its neighbours. The first
# holds for a smooth function and is multiplied by the dimension. The second is added at a jump.
_SMOOTH, _JUMP = 0.11, 0.55
# In a cell at a Dirichlet side, u may have a layer that is thinner than the cell. Its error is the
# first factor times the distance above or, for k > 1, the second times the part of degree k.
_WALL, _WALL_OF_HIGHER_ORDER = 0.9, 3.0


@dataclass(frozen=True, eq=False)
class Gauge:
    """Measures on one space. `sizes` are those of the cells.

    For linear elements, `curvature` takes nodal values to their distance from a weighted mean of
    their neighbours. The weights are those of the Laplacian, so linear functions give 0.
    """

    space: Space
    sizes: Floats
    curvature: csr_array | None

    @classmethod
    def of(cls, space: Space) -> "Gauge":
        def build() -> Gauge:
            sizes = space.geometry.sizes(space.mesh.cells)
            if space.k > 1:
                return cls(space, sizes, None)
            pencil = Discretisation(space, Boundary("neumann")).pencil
            scales = 1 / pencil.diagonals[0]
            scales[space.numbering.facets] = 0
            curvature = pencil.stiffness
            curvature.data *= np.repeat(scales, np.diff(curvature.indptr))
            return cls(space, sizes, curvature)

        return cached(("gauge", space.key), build)

    def error(self, values: Floats, at_walls: Indices) -> tuple[float, float]:
        """About the L² distance from the function that these values stand for, and its rough part.

        A polynomial's coefficients fall off with their degree, and their rate tells the next one.
        `at_walls` are the cells that touch a Dirichlet side.
        """
        size = np.abs(values).max() or 1.0
        *_, lower, top = squares = self._by_degree(values / size)
        if self.curvature is None:
            rates = top / (top + lower + 1e-30 * squares.max() + 1e-300)
            errors, roughness = top * rates, np.minimum(1, 16 * rates)
            layers = _WALL_OF_HIGHER_ORDER**2 * top[at_walls]
            thinness = 8 * top[at_walls] / (squares[1:, at_walls].sum(axis=0) + 1e-300)
        else:
            once = self.curvature @ values / size
            bends, twice = (
                (each**2)[self.space.numbering.cells.T].mean(axis=0)
                for each in (once, self.curvature @ once)
            )
            # At a jump the curvature is as large as the slope, and changes from node to node.
            roughness = np.minimum(bends / (2 * top + 1e-300), twice / (2 * bends + 1e-300))
            roughness = np.minimum(roughness, 1)
            errors = bends * (_SMOOTH * self.space.dim + _JUMP * roughness) ** 2
            across = (self.space.dim * once[self.space.numbering.cells[at_walls]]) ** 2
            layers = _WALL**2 * across.max(axis=1)
            thinness = across.max(axis=1) / (2 * top[at_walls] + 1e-300)
        thinness = np.minimum(thinness, 1)
        errors[at_walls] = np.maximum(errors[at_walls], layers * thinness)
        roughness[at_walls] = np.maximum(roughness[at_walls], thinness)
        whole, rough = np.sqrt([self.sizes @ errors, self.sizes @ (errors * roughness)])
        return float(size * whole), float(size * rough)

    def dispersion(self, values: Floats) -> float:
        """About the relative error of the eigenvalues of the modes that make up a function.

        For a wave it is the share of the squared norm in the highest degree, whatever the order.
        """
        squares = self._by_degree(values / (np.abs(values).max() or 1.0)) @ self.sizes
        return float(squares[-1] / (squares.sum() or 1.0))

    def _by_degree(self, values: Floats) -> Floats:
        """The mean square of the part of each degree, with a column for each cell."""
        transform, degrees = _transforms(self.space.dim, self.space.k)
        return degrees @ (transform @ values[self.space.numbering.cells.T]) ** 2


@cache
def _transforms(dim: int, k: int) -> tuple[Floats, Floats]:
    """The matrices from nodal values to orthonormal components, and from components to degrees."""
    basis, degrees = orthonormal_basis(dim, k)
    return np.linalg.inv(basis), np.equal.outer(np.arange(k + 1), degrees).astype(float)

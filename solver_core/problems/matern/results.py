"""Functions on the mesh, as a field gives them."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from solver_core.domains import Domain
from solver_core.fem.discretisation import Discretisation
from solver_core.fem.points import shape_matrix
from solver_core.fem.space import Space
from solver_core.problems.points import evaluate_at, points_on
from solver_core.support.arrays import Floats


@dataclass(frozen=True, eq=False, repr=False)
class MeshFunction:
    """`values` at the `points` of a field. Call it, like a solution, to evaluate it elsewhere."""

    domain: Domain
    space: Space
    values: Floats

    @property
    def points(self) -> Floats:
        return self.space.points

    def __call__(self, points: ArrayLike, *, outside: float | None = None) -> Any:
        """The value at one point, as a float, or at an array of them with the coordinates last.

        A point outside the domain is an error, unless `outside` gives a value for it.
        """
        return evaluate_at(self.domain, self.space, self.values, points, outside)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Floats:
        return np.array(self.values, dtype=dtype, copy=copy)

    def __repr__(self) -> str:
        low, high = self.values.min(), self.values.max()
        return f"<{type(self).__name__} at {len(self.values):,} points: {low:.4g} to {high:.4g}>"


@dataclass(frozen=True, eq=False, repr=False)
class Spread(MeshFunction):
    """The marginal variance of the finite element field, and how accurate it is.

    Attributes
    ----------
    error
        The largest absolute error of `values`: a bound, or if `samples` is not 0, the standard
        error of an estimate from so many samples.
    accuracy
        The error in a sentence.
    """

    error: float
    samples: int
    # The covariances of the unknowns of `matrices` that share a cell.
    neighbours: csr_array
    matrices: Discretisation

    @property
    def accuracy(self) -> str:
        if self.samples:
            return (
                f"Estimated from {self.samples:,} samples, with a standard error of up to "
                f"{self.error:.2g}."
            )
        return f"Exact for this mesh, to within {self.error:.1e}."

    def __call__(self, points: ArrayLike, *, outside: float | None = None) -> Any:
        """The variance of the field's value at the points. It is no interpolation of `values`."""
        found = np.array(super().__call__(points, outside=outside), dtype=float)
        inside = ~np.isnan(super().__call__(points, outside=np.nan))
        if inside.any():
            at = points_on(self.domain, points)[inside].reshape(-1, self.domain.ambient_dim)
            shapes = self.matrices.on_unknowns(shape_matrix(self.space, at))
            variances = ((shapes @ self.neighbours) * shapes).sum(axis=1)
            found[inside] = variances.clip(min=0)
        return found if found.ndim else float(found)

    def __repr__(self) -> str:
        return f"{super().__repr__()[:-1]}. {self.accuracy}>"

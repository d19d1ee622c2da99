"""Orthonormal polynomials on the reference simplex, which split a function by degree."""

from functools import cache
from itertools import product

import numpy as np

from ..support.arrays import Floats, Indices
from . import lagrange, quadrature


@cache
def orthonormal_basis(dim: int, k: int) -> tuple[Floats, Indices]:
    """The polynomials up to degree k as columns of nodal values, and their degrees, which rise.

    They are orthonormal in L² of a cell of volume 1. So a cell's load ∫fΦ times the basis gives the
    components of f, and the inverse of the basis gives those of a function from its nodal values.
    """
    at, weights = quadrature.gauss(dim, 2 * k)
    powers = sorted((each for each in product(range(k + 1), repeat=dim) if sum(each) <= k), key=sum)
    roots = np.sqrt(weights)[:, None]
    at_points = np.linalg.qr(roots * (at[:, None, 1:] ** np.array(powers)).prod(axis=2))[0]
    basis = np.linalg.inv(at_points.T @ (roots * lagrange.shape_values(k, at)))
    return basis, np.sum(powers, axis=1)

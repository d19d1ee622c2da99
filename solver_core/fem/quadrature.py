"""Quadrature on the reference simplex: barycentric points, and weights that sum to 1."""

from functools import cache
from itertools import permutations

import numpy as np
from scipy.special import betainc, roots_jacobi, roots_sh_legendre
from skfem.quadrature import get_quadrature_tet, get_quadrature_tri

from ..support.arrays import Floats

Rule = tuple[Floats, Floats]

# The symmetric rule of degree 5 with 14 points in a tetrahedron: each point stands for all its
# permutations, which have the weight beside it.
_A, _B, _C = 0.3108859192633006, 0.09273525031089123, 0.04550370412564965
_FOURTEEN = {
    (_A, _A, _A, 1 - 3 * _A): 0.11268792571801585,
    (_B, _B, _B, 1 - 3 * _B): 0.07349304311636195,
    (_C, _C, 0.5 - _C, 0.5 - _C): 0.04254602077708147,
}


def usual_degree(dim: int, k: int) -> int:
    """The degree of the rule for data, coefficients and curved cells with elements of order k."""
    return 2 * k + (4 if dim < 3 else 2)


@cache
def gauss(dim: int, degree: int) -> Rule:
    """A collapsed Gauss-Jacobi rule, exact up to `degree`, with positive weights."""
    rules = []
    for power in range(dim - 1, -1, -1):
        x, w = roots_jacobi(degree // 2 + 1, power, 0)
        rules.append(((x + 1) / 2, w))
    return _collapse(rules)


@cache
def cheap(dim: int, degree: int) -> Rule:
    """A rule with few points that is exact up to `degree`.

    scikit-fem's tables for tetrahedra miss their stated degree above 4, so they are not used there.
    """
    if (dim == 2 and degree <= 12) or (dim == 3 and degree <= 4):
        x, w = (get_quadrature_tri if dim == 2 else get_quadrature_tet)(degree)
        return np.vstack([1 - x.sum(axis=0), x]).T, w / w.sum()
    if (dim, degree) == (3, 5):
        rule = {each: w for point, w in _FOURTEEN.items() for each in permutations(point)}
        return np.array(list(rule)), np.array(list(rule.values()))
    return gauss(dim, degree)


@cache
def graded(dim: int, count: int, strength: int) -> Rule:
    """A rule with `count` points per direction, crowded like t^strength towards every face."""
    t, w = roots_sh_legendre(count)
    x = betainc(strength, strength, t)
    w = w * (t * (1 - t)) ** (strength - 1)
    return _collapse([(x, w * (1 - x) ** power) for power in range(dim - 1, -1, -1)])


def _collapse(rules: list[Rule]) -> Rule:
    """Map a product of rules on [0, 1], whose weights include the Jacobian, to the simplex."""
    points, weights = np.ones((1, 1)), np.ones(1)
    for x, w in rules:
        points = np.repeat(points, len(x), axis=0)
        share, rest = np.tile(x, len(weights)), points[:, -1]
        points = np.column_stack([points[:, :-1], rest * share, rest * (1 - share)])
        weights = np.outer(weights, w).ravel()
    return points, weights / weights.sum()

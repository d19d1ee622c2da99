"""Lagrange elements of order k on the reference simplex, in barycentric coordinates."""

from functools import cache, reduce
from itertools import combinations, product
from operator import mul

import numpy as np
from numpy.polynomial import Polynomial

from ..support.arrays import Floats, Indices


def edges(dim: int) -> list[tuple[int, ...]]:
    return list(combinations(range(dim + 1), 2))


def centre(dim: int) -> Floats:
    """The centroid of the simplex, as an array that holds one barycentric point."""
    return np.full((1, dim + 1), 1 / (dim + 1))


def inside_triangle(k: int) -> Indices:
    """k times the barycentric coordinates of the nodes in the interior of a triangle."""
    inside = [(k - i - j, i, j) for j in range(1, k) for i in range(1, k - j)]
    return np.array(inside, dtype=int).reshape(-1, 3)


@cache
def lattice(dim: int, k: int) -> Indices:
    """k times the nodes' barycentric coordinates: corners first, then edges, then triangles.

    The list is complete for any k in 1D and 2D, and up to k = 3 in 3D.
    """
    corner = np.eye(dim + 1, dtype=np.int64)
    on_edges = [(k - j) * corner[a] + j * corner[b] for a, b in edges(dim) for j in range(1, k)]
    inside = [
        inner @ corner[list(triangle)]
        for triangle in combinations(range(dim + 1), 3)
        for inner in inside_triangle(k)
    ]
    return np.array([*(k * corner), *on_edges, *inside])


def shape_functions(k: int, at: Floats) -> tuple[Floats, Floats]:
    """Values (points, nodes) and reference gradients (dim, points, nodes) at barycentric points."""
    dim = at.shape[1] - 1
    # The function of a node is a product over the coordinates of binomial(k λ, index).
    binomials = [Polynomial([1.0])]
    for j in range(k):
        binomials.append(binomials[-1] * Polynomial([-j, k]) / (j + 1))
    pick = lattice(dim, k), np.arange(dim + 1)
    factors = np.array([p(at.T) for p in binomials])[pick]
    slopes = np.array([p.deriv()(at.T) for p in binomials])[pick]
    partial = np.array(
        [slopes[:, i] * np.delete(factors, i, axis=1).prod(axis=1) for i in range(dim + 1)]
    )
    return factors.prod(axis=1).T, (partial[1:] - partial[0]).transpose(0, 2, 1)


def shape_values(k: int, at: Floats) -> Floats:
    """The shape functions (points, nodes) without their gradients, which is far cheaper."""
    binomials = [np.ones_like(at.T)]
    for j in range(k):
        binomials.append(binomials[-1] * (k * at.T - j) / (j + 1))
    nodes = lattice(at.shape[1] - 1, k)
    return np.array([reduce(mul, (binomials[j][i] for i, j in enumerate(n))) for n in nodes]).T


# Bey's order of the children. Repeated refinement then gives at most three shapes of tetrahedron,
# and only one in the cube.
_BEY = [
    [0, 4, 5, 6], [4, 1, 7, 8], [5, 7, 2, 9], [6, 8, 9, 3],
    [4, 5, 6, 8], [4, 5, 7, 8], [5, 6, 8, 9], [5, 7, 8, 9],
]  # fmt: skip


@cache
def subdivision(dim: int, k: int) -> Indices:
    """The k^dim simplices that the nodes cut the element into."""
    if k == 1 or dim == 0:
        return np.arange(dim + 1)[None]
    if dim == 3:
        return np.array(_BEY)
    node = {tuple(index[1:]): i for i, index in enumerate(lattice(dim, k).tolist())}
    shapes = [[[0], [1]]] if dim == 1 else [[[0, 0], [1, 0], [0, 1]], [[1, 0], [1, 1], [0, 1]]]
    pieces = [
        [node.get(tuple(np.add(origin, corner).tolist()), -1) for corner in shape]
        for origin in product(range(k), repeat=dim)
        for shape in shapes
    ]
    return np.array([piece for piece in pieces if min(piece) >= 0])


def children(dim: int) -> Floats:
    """The barycentric corners (2^dim, dim + 1, dim + 1) of a uniformly refined cell's children."""
    return (lattice(dim, 2) / 2)[subdivision(dim, 2)]

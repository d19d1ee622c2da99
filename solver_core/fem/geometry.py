"""The map from the reference simplex to the cells and facets of a mesh.

Arrays have their components first: points are (d, simplices, Q) and Jacobians (d, m, simplices, Q),
with Q = 1 where they are constant.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from math import factorial

import numpy as np
from numpy.polynomial import chebyshev

from ..support.arrays import Floats, Indices, Mask
from ..support.errors import InputError
from . import lagrange
from .mesh import Mesh, chunks, edge_keys
from .numbering import Snap

_BEND_DEGREE = 14
_DERIVATIVE = chebyshev.chebder(np.eye(_BEND_DEGREE + 2, _BEND_DEGREE + 1)).T


@dataclass(frozen=True, eq=False)
class Geometry:
    """The affine map of each simplex, plus λ_a λ_b φ(λ_b − λ_a) for each bent edge (a, b).

    φ makes the edge follow the boundary exactly. Then Ω_h = Ω in 2D, which the error formula needs:
    a cubic through points on the circle crosses it, and would limit the rate to 2. For the
    quadratic cells of a mesh file, φ is constant.
    """

    coordinates: Floats
    bent_edges: Indices
    bends: Floats  # Chebyshev coefficients of φ: (d, bent edges, degree + 1)

    @classmethod
    def straight(cls, mesh: Mesh) -> "Geometry":
        return cls(np.ascontiguousarray(mesh.points.T), np.empty(0, dtype=np.int64), np.empty(0))

    @classmethod
    def of(cls, mesh: Mesh, snap: Snap | None) -> "Geometry":
        """The geometry that follows the mesh's curved edges, or the boundary that `snap` gives."""
        if mesh.curves is None and snap is None:
            return cls.straight(mesh)
        coordinates = np.ascontiguousarray(mesh.points.T)
        if mesh.curves is not None:
            return cls(coordinates, mesh.curves.keys, 4 * mesh.curves.offsets.T[..., None])
        assert snap is not None
        keys = np.unique(edge_keys(mesh.facets, len(mesh.points)))
        start, end = (mesh.points[i] for i in np.divmod(keys, len(mesh.points)))
        along = chebyshev.chebpts1(_BEND_DEGREE + 1)
        t = (along[:, None, None] + 1) / 2
        chord = (1 - t) * start + t * end
        bend = (snap(chord.reshape(-1, mesh.ambient_dim)).reshape(chord.shape) - chord) / (
            t * (1 - t)
        )
        fit = chebyshev.chebfit(along, bend.reshape(len(along), -1), _BEND_DEGREE)
        return cls(coordinates, keys, np.ascontiguousarray(fit.reshape(bend.shape).T))

    @property
    def is_curved(self) -> bool:
        return len(self.bent_edges) > 0

    @property
    def is_quadratic(self) -> bool:
        return self.bends.shape[-1] == 1

    def is_bent(self, simplices: Indices) -> Mask:
        bent = np.zeros(len(simplices), dtype=bool)
        if len(self.bent_edges):
            vertices = self.coordinates.shape[1]
            ends = np.zeros(vertices, dtype=np.int8)
            ends[np.concatenate(np.divmod(self.bent_edges, vertices))] = 1
            near = np.flatnonzero(sum(ends[corner] for corner in simplices.T) >= 2)
            keys = edge_keys(simplices[near], vertices)
            found = self.bent_edges.take(np.searchsorted(self.bent_edges, keys), mode="clip")
            bent[near] = (found == keys).any(axis=1)
        return bent

    def map(self, simplices: Indices, at: Floats, bent: bool) -> tuple[Floats, Floats]:
        """Points and Jacobians at barycentric points: (Q, m + 1), or (simplices, Q, m + 1)."""
        corners = self.coordinates.take(simplices, axis=1)
        points, jacobian = _combine(corners, at), self.jacobian(simplices)
        if not bent:
            return points, jacobian

        count, corner_count = self.bends.shape[-1], simplices.shape[1]
        if at.ndim == 2:
            # All simplices share the points, so that one matrix product adds each edge's part.
            terms = _edge_terms(at, count)
            added = np.zeros((len(simplices), len(points), corner_count, len(at)))
            for edge, which, own in self._bent_edges_of(simplices):
                bends = own.swapaxes(0, 1).reshape(-1, count) @ terms[edge].reshape(count, -1)
                added[which] += bends.reshape(len(which), *added.shape[1:])
            added = added.transpose(1, 2, 0, 3)
            return points + added[:, 0], np.add(jacobian, added[:, 1:], order="C")

        partial = np.zeros((len(points), corner_count, *points.shape[1:]))
        derivative = _DERIVATIVE[:count, :count]
        for edge, which, own in self._bent_edges_of(simplices):
            a, b = lagrange.edges(corner_count - 1)[edge]
            at_a, at_b = at[which, :, a], at[which, :, b]
            terms = chebyshev.chebvander(at_b - at_a, count - 1)
            bend, slope = (_combine(each, terms) for each in (own, own @ derivative))
            points[:, which] += at_a * at_b * bend
            partial[:, a, which] += at_b * (bend - at_a * slope)
            partial[:, b, which] += at_a * (bend + at_b * slope)
        return points, jacobian + partial[:, 1:] - partial[:, :1]

    def _bent_edges_of(self, simplices: Indices) -> Iterator[tuple[int, Indices, Floats]]:
        """Yield each local edge, the simplices in which it is bent, and their series of φ."""
        keys = edge_keys(simplices, self.coordinates.shape[1])
        edge_of = np.searchsorted(self.bent_edges, keys).clip(max=len(self.bent_edges) - 1)
        for edge, (a, b) in enumerate(lagrange.edges(simplices.shape[1] - 1)):
            which = np.flatnonzero(self.bent_edges[edge_of[:, edge]] == keys[:, edge])
            series = self.bends.take(edge_of[which, edge], axis=1)
            series[..., 1::2] *= np.sign(simplices[which, b] - simplices[which, a])[:, None]
            yield edge, which, series

    def jacobian(self, simplices: Indices) -> Floats:
        """The constant Jacobian of straight simplices."""
        corners = self.coordinates.take(simplices.T, axis=1)
        return (corners[:, 1:] - corners[:, :1])[..., None]

    def sizes(self, simplices: Indices) -> Floats:
        """The length, area or volume of each simplex, taken as straight."""
        return volume(self.jacobian(simplices))[:, 0]


def check_straightened(mesh: Mesh) -> None:
    """Refuse a mesh of quadratic cells if one of them, taken by its corners, is inside out."""
    geometry = Geometry.of(mesh, None)
    cells = mesh.cells[geometry.is_bent(mesh.cells)]
    for part in chunks(len(cells), 50):
        middle = lagrange.centre(mesh.dim)
        centres, true = geometry.map(cells[part], middle, True)
        straight = geometry.jacobian(cells[part])
        if mesh.is_surface:
            turned = (_normal(true) * _normal(straight)).sum(axis=0) <= 0
        else:
            turned = _determinant(true) * _determinant(straight) <= 0
        if turned.any():
            where = ", ".join(f"{x:.4g}" for x in centres[:, turned][:, 0])
            raise InputError(
                f"The curved cell at ({where}) is so thin that straight sides turn it inside out. "
                "Use k = 2, or a higher level."
            )


def _edge_terms(at: Floats, count: int) -> Floats:
    """λ_a λ_b T_j(λ_b − λ_a) for each edge (a, b) and each j below `count`, at points (Q, m + 1).

    The result is (edges, count, 1 + m, Q): the values, and then the m reference derivatives.
    """
    a, b = np.array(lagrange.edges(at.shape[1] - 1), dtype=int).reshape(-1, 2).T
    at_a, at_b = at.T[a, None], at.T[b, None]
    bends = chebyshev.chebvander(at.T[b] - at.T[a], count - 1).swapaxes(1, 2)
    slopes = _DERIVATIVE[:count, :count] @ bends
    terms = np.zeros((len(a), count, *at.T.shape))
    terms[np.arange(len(a)), :, a] = at_b * (bends - at_a * slopes)
    terms[np.arange(len(a)), :, b] = at_a * (bends + at_b * slopes)
    terms[:, :, 1:] -= terms[:, :, :1]
    terms[:, :, 0] = at_a * at_b * bends
    return terms


def _combine(coefficients: Floats, terms: Floats) -> Floats:
    """Sums (d, simplices, Q) of coefficients times terms, which are shared or per simplex."""
    if terms.ndim == 2:
        return coefficients @ terms.T
    return np.einsum("dct,cqt->dcq", coefficients, terms)


def volume(jacobian: Floats) -> Floats:
    """The size that a simplex would have with this Jacobian throughout."""
    d, m = jacobian.shape[:2]
    if m == 0:
        return np.ones(jacobian.shape[2:])
    if m == d:
        return np.abs(_determinant(jacobian)) / factorial(m)
    spanned = jacobian[:, 0] if m == 1 else _normal(jacobian)
    return np.sqrt(np.einsum("d...,d...->...", spanned, spanned)) / m


def inverse(jacobian: Floats) -> Floats:
    """The inverse (m, d, ...), whose rows are the gradients of the reference coordinates.

    On a surface it is the pseudo-inverse, so the gradients are tangential. It is made of cross
    products, since the metric JᵀJ would lose twice as many digits on a sliver.
    """
    d, m = jacobian.shape[:2]
    if m < d:
        normal = _normal(jacobian)
        normal /= np.einsum("d...,d...->...", normal, normal)
        return np.array([_cross(jacobian[:, 1], normal), _cross(normal, jacobian[:, 0])])
    adjugate = np.array([[_cofactor(jacobian, j, i) for j in range(d)] for i in range(d)])
    return adjugate / (jacobian[0] * adjugate[:, 0]).sum(axis=0)


def _normal(jacobian: Floats) -> Floats:
    """The normal (3, ...) of a triangle in space. Its length is twice the triangle's area."""
    return _cross(jacobian[:, 0], jacobian[:, 1])


def _cross(a: Floats, b: Floats) -> Floats:
    return np.array([a[j] * b[k] - a[k] * b[j] for j, k in ((1, 2), (2, 0), (0, 1))])


def _determinant(matrix: Floats) -> Floats:
    return np.sum([matrix[0, j] * _cofactor(matrix, 0, j) for j in range(len(matrix))], axis=0)


def _cofactor(matrix: Floats, i: int, j: int) -> Floats:
    if len(matrix) == 1:
        return np.ones_like(matrix[0, 0])
    if len(matrix) == 2:
        return matrix[1 - i, 1 - j] * (-1) ** (i + j)
    a, b, c, d = (i + 1) % 3, (i + 2) % 3, (j + 1) % 3, (j + 2) % 3
    return matrix[a, c] * matrix[b, d] - matrix[a, d] * matrix[b, c]

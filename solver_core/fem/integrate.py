"""The integrals of a user's f against the shape functions, and whether they can be trusted."""

import numpy as np

from ..inputs.fields import Field, Named
from ..support.arrays import Floats, Indices
from . import lagrange, quadrature
from .geometry import volume
from .mesh import chunks
from .orthonormal import orthonormal_basis
from .pieces import DEEPEST, Pieces, cut, map_pieces
from .sampling import values_at
from .space import Space

# f is unresolved if the cells' polynomials miss this share of ∫f². Its integrals are in doubt if
# the quadrature error may be above this share of ∫|f|.
_UNRESOLVED_SHARE = 0.25
_ERROR_SHARE = 2e-3
# Quadrature errors are summed with their signs within each of this many runs of adjacent cells.
_RUNS = 256


class Integrals:
    """The load vector on all nodes, summed over the parts of f that are passed to `add`."""

    def __init__(self, space: Space, named: Named) -> None:
        self.space, self.named = space, named
        self.degree = quadrature.usual_degree(space.dim, space.k)
        self.vector = np.zeros(space.numbering.count)
        self.mass = 0.0  # ∫|f|
        self.square = 0.0  # ∫f²
        # By cell, the squared L² distance of f from the polynomials. Then bounds on the quadrature
        # error, each with the place where it is worst.
        self._unresolved = np.zeros(len(space.mesh.cells))
        self._doubts: list[tuple[float, Floats]] = []

    def add(self, field: Field, cells: Indices, share: float) -> None:
        """Integrate the field over these cells, with this `share` of the subdivision budget."""
        space, formula = self.space, field.formula
        pieces = None if formula is None else cut(space, formula, cells, self.named, share)
        is_whole = np.ones(len(space.mesh.cells), dtype=bool)
        if pieces is not None:
            is_whole[pieces.cells] = False
        at, weights = quadrature.cheap(space.dim, self.degree)
        shapes = weights[:, None] * lagrange.shape_values(space.k, at)
        for part, bent in space.batches(space.mesh.cells[cells], 3 * len(weights)):
            chosen = cells[part]
            points, jacobian = space.geometry.map(space.mesh.cells[chosen], at, bent)
            values, sizes = values_at(field, space, chosen, points, self.named), volume(jacobian)
            weighted = values * (sizes * is_whole[chosen, None])
            self.mass += float((np.abs(weighted) @ weights).sum())
            self._gather(
                chosen, weighted @ shapes, (weighted * values) @ weights, sizes.mean(axis=1)
            )
        if pieces is not None:
            self._add_pieces(field, pieces)

    @property
    def lost(self) -> float:
        """The L² norm of what the best polynomial on each cell leaves of f."""
        return float(max(self._unresolved.sum(), 0) ** 0.5)

    def doubt(self) -> Floats | None:
        """A point where the subdivision budget ran out before f was integrated, or None."""
        worst, place = max(self._doubts, key=lambda each: each[0], default=(0, None))
        return place if worst > _ERROR_SHARE * self.mass else None

    def unresolved(self) -> Floats | None:
        """The centre of the worst cell if the mesh misses much of f, and otherwise None."""
        if self._unresolved.sum() <= _UNRESOLVED_SHARE * self.square:
            return None
        mesh = self.space.mesh
        return mesh.points[mesh.cells[self._unresolved.argmax()]].mean(axis=0)

    def _gather(self, cells: Indices, entries: Floats, squares: Floats, sizes: Floats) -> None:
        space = self.space
        np.add.at(self.vector, space.numbering.cells[cells].ravel(), entries.ravel())
        components = entries @ orthonormal_basis(space.dim, space.k)[0]
        fitted = np.einsum("ci,ci->c", components, components)
        self._unresolved[cells] += squares - fitted / sizes
        self.square += float(squares.sum())

    def _add_pieces(self, field: Field, pieces: Pieces) -> None:
        space, dim = self.space, self.space.dim
        at, weights = quadrature.cheap(dim, self.degree + {1: 10, 2: 2, 3: 0}[dim])
        shapes = weights[:, None] * lagrange.shape_values(space.k, at)
        lower = quadrature.gauss(dim, 3 if dim > 1 else 9)
        nodes = lagrange.lattice(dim, space.k) / space.k
        entries = np.zeros((len(pieces), len(nodes)))
        squares, sizes, errors, seen = np.zeros((4, len(pieces)))
        for bent in (False, True):
            rows = np.flatnonzero(pieces.bent == bent)
            for part in chunks(len(rows), (10 if bent else 3) * len(weights)):
                which, some = rows[part], pieces[rows[part]]
                values, size = self._sample(field, some, at, bent)
                weighted = values * size
                # On a piece, each shape function of the cell is a combination of the piece's own.
                within = lagrange.shape_values(space.k, (nodes @ some.corners).reshape(-1, dim + 1))
                within = within.reshape(len(which), len(nodes), -1)
                entries[which] = np.einsum("pi,pij->pj", weighted @ shapes, within)
                squares[which], sizes[which] = (weighted * values) @ weights, size.mean(axis=1)
                self.mass += float((np.abs(weighted) @ weights).sum())
                seen[which] = np.abs(values).max(axis=1)
                coarse = np.multiply(*self._sample(field, some, lower[0], bent)) @ lower[1]
                errors[which] = (weighted @ weights - coarse) * (some.risk > 0)
        cells, owner = np.unique(pieces.cells, return_inverse=True)
        sums = np.array([np.bincount(owner, each) for each in (squares, sizes, *entries.T)], float)
        self._gather(cells, sums[2:].T, sums[0], sums[1])

        runs = pieces.cells.astype(np.int64) * _RUNS // len(space.mesh.cells)
        hidden = (pieces.peak > 4 * seen.max()) & ~pieces.pole
        stuck = np.where(hidden | (pieces.depth == DEEPEST), pieces.risk, 0)
        # The rules differ by about the lower one's error, which is a few times the higher one's.
        noise = np.abs(np.bincount(runs, errors)).sum() / 3
        for total, each in ((stuck.sum(), stuck), (noise, np.abs(errors))):
            worst = pieces[[each.argmax()]]
            centre = lagrange.centre(dim)
            place = map_pieces(space, worst.cells, worst.corners, centre, bool(worst.bent[0]))[0]
            self._doubts.append((total, place.ravel()))

    def _sample(
        self, field: Field, pieces: Pieces, at: Floats, bent: bool
    ) -> tuple[Floats, Floats]:
        """The field's values and the pieces' volumes at the quadrature points `at`.

        Pieces crowd towards poles, so a point may hit one. Its value then counts as 0.
        """
        points, sizes = map_pieces(self.space, pieces.cells, pieces.corners, at, bent)
        values = values_at(field, self.space, pieces.cells, points, self.named, finite=False)
        sizes = sizes * 0.5 ** (self.space.dim * pieces.depth[:, None])
        return np.where(np.abs(values) < 1e100, values, 0), sizes


class CellIntegrals(Integrals):
    """Keeps ∫fΦ and ∫f² for each cell, and samples f as for elements of the given `order`."""

    def __init__(self, space: Space, order: int) -> None:
        super().__init__(space, {})
        self.degree = quadrature.usual_degree(space.dim, order)
        self.moments = np.zeros(space.numbering.cells.shape)
        self.squares = np.zeros(len(self.moments))

    def _gather(self, cells: Indices, entries: Floats, squares: Floats, sizes: Floats) -> None:
        self.moments[cells] += entries
        self.squares[cells] += squares

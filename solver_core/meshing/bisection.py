"""Local refinement of simplex meshes by bisection, in any dimension.

All edges stand in one order: the oldest first, and among those the longest. A simplex is only ever
cut at its first edge. Neighbours therefore cut a shared face alike, and the mesh conforms.
Age comes before length so that a stretched cell is refined across as well as along.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ..fem import lagrange
from ..fem.mesh import Mesh, edge_keys
from ..fem.numbering import Snap
from ..fem.periodic import images, lowest_in_class
from ..inputs.links import Link
from ..support.arrays import Floats, Indices, Mask
from ..support.cancel import checkpoint

# An edge's key counts as if there were so many vertices, so that new vertices do not change it.
VERTICES = 1 << 31


@dataclass(frozen=True, eq=False)
class Simplices:
    """The vertices of each simplex, and the index of the coarse simplex that contains it."""

    corners: Indices
    origins: Indices

    @classmethod
    def whole(cls, corners: Indices) -> Self:
        return cls(corners, np.arange(len(corners)))


@dataclass(frozen=True, eq=False)
class Bisected:
    """A mesh made by bisecting a coarse one, whose vertices keep their numbers.

    Each later vertex is the midpoint of the edge between its `ends`. Its generation is one more
    than the higher generation of these ends.
    """

    points: Floats
    ends: Indices
    generations: Indices
    cells: Simplices
    facets: Simplices
    inner: Simplices
    # The links of the periodic sides, by coarse facet. Partner sides are bisected alike.
    links: tuple[Link, ...]

    @classmethod
    def of(cls, mesh: Mesh, links: tuple[Link, ...] = ()) -> Self:
        own = np.arange(len(mesh.points), dtype=np.int32)
        cells, facets, inner = (
            Simplices.whole(each) for each in (mesh.cells, mesh.facets, mesh.inner)
        )
        return cls(
            mesh.points,
            np.column_stack([own, own]),
            np.zeros_like(own),
            cells,
            facets,
            inner,
            links,
        )


def bisect(mesh: Bisected, times: Indices, snap: Snap | None) -> tuple[Bisected, Indices]:
    """Bisect each cell the given number of `times`, and other cells as conformity requires.

    Returns the new mesh, and for each of its cells the index of the parent cell.
    """
    return _Splitter(mesh, snap, spread=True).run(times)


def split_edges(mesh: Bisected, keys: Indices, snap: Snap | None) -> tuple[Bisected, Indices]:
    """Halve only the edges with these keys. Returns the new mesh and the parent of each cell."""
    splitter = _Splitter(mesh, snap, spread=False)
    splitter.halve(keys)
    return splitter.run(np.zeros(len(mesh.cells.corners), dtype=int))


class _Splitter:
    """The state of one refinement.

    With `spread`, every simplex is cut at its first edge, which can force cuts in its neighbours.
    Without it, only edges that were passed to `halve` are cut.
    """

    def __init__(self, mesh: Bisected, snap: Snap | None, *, spread: bool) -> None:
        self.mesh, self.snap, self.spread = mesh, snap, spread
        self.points, self.ends, self.generations = mesh.points, mesh.ends, mesh.generations
        self.facets = mesh.facets
        # The halved edges, sorted, and their middles. The last key is above all others.
        self.keys, self.middles = np.array([VERTICES**2]), np.zeros(1, dtype=np.int32)
        self.touched: Indices = np.zeros(0, dtype=np.int64)

    def run(self, times: Indices) -> tuple[Bisected, Indices]:
        cells, parents = self.mesh.cells.corners, np.arange(len(times))
        fresh = np.zeros(len(cells), dtype=bool)
        while (due := (times > 0) | self._hanging(cells, fresh)).any():
            checkpoint()
            keys, edges = self._first_edges(cells[due])
            self.halve(keys)
            cells = np.vstack([cells[~due], self._halves(cells[due], keys, edges)])
            parents = np.concatenate([parents[~due], np.tile(parents[due], 2)])
            times = np.concatenate([times[~due], np.tile(times[due] - 1, 2)])
            fresh = np.arange(len(cells)) >= len(due) - due.sum()
        order = np.argsort(parents, kind="stable")
        parents = parents[order]
        return Bisected(
            self.points, self.ends, self.generations,
            Simplices(cells[order], self.mesh.cells.origins[parents]),
            self._follow(self.facets), self._follow(self.mesh.inner), self.mesh.links,
        ), parents  # fmt: skip

    def halve(self, keys: Indices) -> None:
        """Put a vertex on each of these edges that has none."""
        keys = np.unique(keys[~self._is_halved(keys)])
        if self.mesh.links and len(keys):
            keys = self._with_partners(keys)
        ends = np.column_stack(np.divmod(keys, VERTICES)).astype(np.int32)
        points = self.points[ends].mean(axis=1)
        if self.snap is not None and self.mesh.cells.corners.shape[1] == points.shape[1]:
            points = self.snap(points)  # All of a surface is curved.
        elif self.snap is not None:
            self.facets = self._follow(self.facets)
            outer = np.isin(keys, edge_keys(self.facets.corners, VERTICES))
            points[outer] = self.snap(points[outer])
        middles = len(self.points) + np.arange(len(keys), dtype=np.int32)
        places = np.searchsorted(self.keys, keys)
        self.keys = np.insert(self.keys, places, keys)
        self.middles = np.insert(self.middles, places, middles)
        self.points, self.ends = np.vstack([self.points, points]), np.vstack([self.ends, ends])
        self.generations = np.r_[self.generations, self.generations[ends].max(axis=1) + 1]
        self.touched = ends.ravel()

    def _with_partners(self, keys: Indices) -> Indices:
        """These edges, and their images on periodic sides that have not been halved yet."""
        self.facets = self._follow(self.facets)
        of_facet = edge_keys(self.facets.corners, VERTICES)
        if not np.isin(keys, edges := np.unique(of_facet)).any():
            return keys
        ends, pairs = self.points[np.column_stack(np.divmod(edges, VERTICES))], []
        for link in self.mesh.links:
            sources = np.isin(edges, of_facet[link.sides[self.facets.origins]])
            pairs.append(np.array(images(link, ends, np.flatnonzero(sources))))
        classes = lowest_in_class(np.hstack(pairs), len(edges))
        partners = edges[np.isin(classes, classes[np.isin(edges, keys)])]
        return np.union1d(keys, partners[~self._is_halved(partners)])

    def _is_halved(self, keys: Indices) -> Mask:
        return self.keys[np.searchsorted(self.keys, keys)] == keys

    def _hanging(self, cells: Indices, fresh: Mask) -> Mask:
        """A mask of the cells that have a hanging vertex in the middle of an edge.

        Only `fresh` cells, and cells at the edges that were halved last, can have one.
        """
        touched = np.zeros(len(self.points), dtype=np.int8)
        touched[self.touched] = 1
        hanging = fresh | (sum(touched[corner] for corner in cells.T) >= 2)
        hanging[hanging] = self._is_halved(edge_keys(cells[hanging], VERTICES)).any(axis=1)
        return hanging

    def _first_edges(self, simplices: Indices) -> tuple[Indices, Indices]:
        """For each simplex, the key of the edge to cut and the two corners that it joins."""
        pairs = np.array(lagrange.edges(simplices.shape[1] - 1))
        a, b = simplices[:, pairs[:, 0]], simplices[:, pairs[:, 1]]
        keys = edge_keys(simplices, VERTICES)
        # Rounded, so that round-off does not settle ties.
        lengths = np.log(((self.points[a] - self.points[b]) ** 2).sum(axis=2)).round(5)
        ahead = np.ones(keys.shape, dtype=bool) if self.spread else self._is_halved(keys)
        for rank in (np.maximum(self.generations[a], self.generations[b]), -lengths):
            rank = np.where(ahead, rank, np.inf)
            ahead = rank == rank.min(axis=1, keepdims=True)
        first = np.where(ahead, keys, VERTICES**2).argmin(axis=1)
        return keys[np.arange(len(keys)), first], pairs[first]

    def _halves(self, simplices: Indices, keys: Indices, edges: Indices) -> Indices:
        halves = np.tile(simplices, (2, 1))
        middles = self.middles[np.searchsorted(self.keys, keys)]
        halves[np.arange(len(halves)), edges.T.ravel()] = np.tile(middles, 2)
        return halves

    def _follow(self, sides: Simplices) -> Simplices:
        """Bisect facets until they match the faces of the bisected cells."""
        corners, origins = sides.corners, sides.origins
        while len(rows := np.flatnonzero(self._is_halved(edge_keys(corners, VERTICES)).any(1))):
            keys, edges = self._first_edges(corners[rows])
            if not (ready := self._is_halved(keys)).any():
                break
            rows = rows[ready]
            halves = self._halves(corners[rows], keys[ready], edges[ready])
            corners = np.vstack([np.delete(corners, rows, axis=0), halves])
            origins = np.concatenate([np.delete(origins, rows), np.tile(origins[rows], 2)])
        return Simplices(corners, origins)

"""Simplex meshes and their topology."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy.sparse import csr_array

from ..support.arrays import Floats, Indices
from ..support.cancel import checkpoint
from . import lagrange
from .curves import Curves


@dataclass(frozen=True, eq=False)
class Mesh:
    """Points (N, d), cells (C, m + 1), boundary facets (F, m) and the tagged `inner` facets.

    On a refined mesh, `inherited` is the new index of each vertex of the parent mesh, and
    `prolongation` interpolates linearly from them. The children of a cell or facet are consecutive.
    """

    points: Floats
    cells: Indices
    facets: Indices
    inner: Indices
    curves: Curves | None = None
    inherited: Indices | None = None
    prolongation: csr_array | None = None
    layers: "Layers | None" = None

    @property
    def dim(self) -> int:
        """The dimension of the cells."""
        return int(self.cells.shape[1]) - 1

    @property
    def ambient_dim(self) -> int:
        """The number of coordinates of a point. It is above `dim` on a surface in space."""
        return int(self.points.shape[1])

    @property
    def is_surface(self) -> bool:
        return self.dim < self.ambient_dim

    @property
    def width(self) -> float:
        """The longest side of the bounding box."""
        return float(np.ptp(self.points, axis=0).max())

    def sides(self) -> Indices:
        """The facets that can carry a boundary condition: the boundary's, then the `inner` ones."""
        return np.vstack([self.facets, self.inner])

    def longest_edge(self) -> float:
        longest = 0.0
        coordinates = np.ascontiguousarray(self.points.T)
        for part in chunks(len(self.cells), 8):
            corners = coordinates.take(self.cells[part].T, axis=1)
            for a, b in lagrange.edges(self.dim):
                longest = max(longest, ((corners[:, a] - corners[:, b]) ** 2).sum(axis=0).max())
        return float(np.sqrt(longest))


@dataclass(frozen=True, eq=False)
class Layers:
    """How a mesh with boundary layers was cut from its `base` mesh.

    Cell c of the base became the cells from `starts[c]` up to `starts[c + 1]`. Vertex i lies
    between the two base vertices `ends[i]`, at the fraction `along[i]` of the way.
    """

    base: Mesh
    starts: Indices
    ends: Indices
    along: Floats
    # The arguments of the cut, with which a neighbouring mesh can be cut to match.
    shares: Floats
    thinnest: float


def chunks(count: int, width: int) -> Iterator[slice]:
    """Slices of `count` items of `width` numbers each, small enough to stay in the CPU's cache."""
    step = max(1, 250_000 // width)
    for start in range(0, count, step):
        checkpoint()
        yield slice(start, start + step)


def edge_keys(simplices: Indices, vertices: int) -> Indices:
    """One integer for each edge of each simplex, the same from every simplex that shares it."""
    pairs = np.array(lagrange.edges(simplices.shape[1] - 1), dtype=np.intp).reshape(-1, 2)
    a, b = simplices[:, pairs[:, 0]], simplices[:, pairs[:, 1]]
    return np.minimum(a, b).astype(np.int64) * vertices + np.maximum(a, b)


def faces(simplices: Indices, corners: int) -> tuple[Indices, Indices]:
    """The distinct faces that have `corners` vertices, and how many simplices share each."""
    local = list(combinations(range(simplices.shape[1]), corners))
    rows = np.sort(simplices, axis=1)[:, np.array(local, dtype=np.intp).reshape(-1, corners)]
    rows = rows.reshape(-1, corners)
    rows = rows[np.lexsort(rows.T)]
    new = np.ones(len(rows), dtype=bool)
    new[1:] = (rows[1:] != rows[:-1]).any(axis=1)
    return rows[new], np.diff(np.flatnonzero(new), append=len(rows))

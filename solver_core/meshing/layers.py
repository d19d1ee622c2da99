"""Cutting the cells at a wall into thin layers along it.

Every edge that leaves a wall is cut at the same shares of its length. A cell with p corners on the
wall and q off it so falls into slabs, each the product of two simplices and an interval. The paths
of steps through a slab triangulate it. All cells order their corners by the vertices' numbers, so
the pieces conform, and each piece has an edge across the layer, which bounds its largest angle.
"""

from functools import cache
from itertools import permutations
from math import factorial

import numpy as np

from ..fem.mesh import Layers, Mesh, edge_keys
from ..support.arrays import Floats, Indices, Mask
from .bisection import Simplices


def most_layers(k: int, s: float) -> int:
    """The most layers that are useful: with more, the cells behind them hold most of the error."""
    return max(2, round(2 * _grading(k, s)))


def cuts(count: int, k: int, s: float) -> Floats:
    """The interfaces between `count` layers, as rising shares of an edge that leaves the wall."""
    head = (k - 1) / 4
    power = min(_grading(k, s), 1.5 + count / 2)
    return ((np.arange(1, count) + head) / (count + head)) ** power


def _grading(k: int, s: float) -> float:
    """The exponent γ for which cuts at (j/count)^γ give equal errors if u is like dist^(2s)."""
    return (2 * k + 1) / (1 + 2 * s)


def pieces_of(cells: Indices, on_wall: Mask, count: int) -> Indices:
    """About how many cells each of `cells` becomes when `count` layers are cut."""
    dim = cells.shape[1] - 1
    paths = [factorial(dim) // (factorial(p) * factorial(dim - 1 - p)) for p in range(dim)]
    return 1 + (count - 1) * np.array([0, *paths, 0])[on_wall[cells].sum(axis=1)]


def cut_layers(
    base: Mesh, on_wall: Mask, shares: Floats, thinnest: float, tied: Indices
) -> tuple[Mesh, list[Indices]]:
    """The layered mesh, and the origins in `base` of its cells, facets and inner facets.

    `tied` is each vertex's representative under periodic conditions. Partner sides are cut alike.
    """
    count = len(base.points)
    near = base.cells[on_wall[base.cells].any(axis=1)]
    ends = np.column_stack(np.divmod(np.unique(edge_keys(near, count)), count))
    ends = np.vstack(
        [each[on_wall[each[:, 0]] > on_wall[each[:, 1]]] for each in (ends, ends[:, ::-1])]
    )
    ends = ends[np.argsort(ends[:, 0] * count + ends[:, 1])]

    shortest = np.full(count, np.inf)
    steps = base.points[ends[:, 1]] - base.points[ends[:, 0]]
    np.minimum.at(shortest, tied[ends[:, 0]], np.linalg.norm(steps, axis=1))
    # Of the cuts that are too near the wall, the last moves out to `thinnest`.
    least = thinnest / shortest[tied[ends[:, :1]]]
    kept, along = np.r_[shares[1:], 1] > 2 * least, np.maximum(shares, least)
    # The vertices along each edge. A cut that is left out falls on the wall.
    inside = np.where(kept, count - 1 + kept.cumsum().reshape(kept.shape), ends[:, :1])
    ladders = np.column_stack([ends[:, 0], inside, ends[:, 1]]).astype(np.int32)

    edge, cut = np.nonzero(kept)
    along = along[edge, cut]
    points = np.vstack([base.points, base.points[ends[edge, 0]] + along[:, None] * steps[edge]])
    cells, facets, inner = (
        _cut(each, on_wall, ladders, tied) for each in (base.cells, base.facets, base.inner)
    )
    layers = Layers(
        base,
        np.searchsorted(cells.origins, np.arange(len(base.cells) + 1)),
        np.vstack([np.arange(count).repeat(2).reshape(-1, 2), ends[edge]]).astype(np.int32),
        np.r_[np.zeros(count), along],
        shares,
        thinnest,
    )
    mesh = Mesh(points, cells.corners, facets.corners, inner.corners, layers=layers)
    return mesh, [cells.origins, facets.origins, inner.origins]


def _cut(simplices: Indices, on_wall: Mask, ladders: Indices, tied: Indices) -> Simplices:
    count, width = len(on_wall), simplices.shape[1]
    keys = ladders[:, 0].astype(np.int64) * count + ladders[:, -1]
    walled = on_wall[simplices].sum(axis=1)
    whole = np.flatnonzero(walled % width == 0)
    corners, origins = [simplices[whole]], [whole]
    for p in range(1, width):
        rows = np.flatnonzero(walled == p)
        chosen = simplices[rows].astype(np.int64)
        order = np.lexsort([chosen, tied[chosen], ~on_wall[chosen]])
        chosen = np.take_along_axis(chosen, order, axis=1)
        edges = np.searchsorted(keys, chosen[:, :p, None] * count + chosen[:, None, p:])
        i, j, rung = _paths(p, width - p, ladders.shape[1] - 1)
        pieces = ladders[edges[:, i, j], rung].reshape(-1, width)
        # At the wall and at the far side the slab narrows, and some pieces are degenerate.
        solid = np.diff(np.sort(pieces, axis=1), axis=1).all(axis=1)
        corners.append(pieces[solid])
        origins.append(rows.repeat(len(i))[solid])
    order = np.argsort(owners := np.concatenate(origins), kind="stable")
    return Simplices(np.vstack(corners)[order], owners[order])


@cache
def _paths(p: int, q: int, count: int) -> Indices:
    """The pieces of a simplex with p corners on the wall and q off it, in `count` layers.

    Each corner of a piece lies on an edge that leaves the wall. The three arrays give the end of
    the edge on the wall, its end off the wall, and the number of the cut along it.
    """
    orders = sorted(set(permutations([0] * (p - 1) + [1] * (q - 1) + [2])))
    steps = np.pad(np.eye(3, dtype=int)[np.array(orders)], [(0, 0), (1, 0), (0, 0)])
    paths = [steps.cumsum(axis=1) + np.array([0, 0, layer]) for layer in range(count)]
    return np.moveaxis(np.concatenate(paths), 2, 0)

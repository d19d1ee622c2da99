"""Small tools for arrays of simplices."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from solver_core.support.arrays import Floats, Indices, Mask


def row_ids(rows: Indices) -> Indices:
    """An integer for each row of node indices, equal for rows with equal sets of nodes."""
    columns = np.sort(rows, axis=1).T
    base = int(columns.max(initial=0)) + 1
    ids = np.zeros(len(rows), dtype=np.int64)
    for column in columns:
        if (int(ids.max(initial=0)) + 1) * base >= 2**63:
            ids = np.unique(ids, return_inverse=True)[1]
        ids = ids * base + column
    return ids


def distinct(rows: Indices) -> Indices:
    """The rows in their order, without any that repeats the nodes of an earlier row."""
    return rows[np.sort(np.unique(row_ids(rows), return_index=True)[1])]


def unshared(sides: Indices) -> Indices:
    """The sides that are listed only once, which are those on the boundary."""
    _, first, holders = np.unique(row_ids(sides), return_index=True, return_counts=True)
    return sides[first[holders == 1]]


def components(pairs: Indices, count: int) -> Indices:
    """The number of the connected piece of each of `count` items, which the pairs (P, 2) join."""
    graph = coo_array((np.ones(len(pairs), dtype=bool), tuple(pairs.T)), (count, count))
    return connected_components(graph, directed=False)[1]


def repeats_a_node(rows: Indices) -> Mask:
    """Whether each row lists some node twice."""
    return (np.diff(np.sort(rows, axis=1), axis=1) == 0).any(axis=1)


def facets_of(cells: Indices) -> Indices:
    """All facets: first the one opposite each cell's node 0, then node 1, and so on."""
    return np.vstack([np.delete(cells, node, axis=1) for node in range(cells.shape[1])])


def determinants(points: Floats, cells: Indices) -> Floats:
    """d! times the signed measure of each simplex."""
    return np.linalg.det(points[cells[:, 1:]] - points[cells[:, :1]])


def cross(first: Floats, second: Floats) -> Floats:
    """The signed area of the parallelogram on two plane vectors."""
    return first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0]


def place(points: Floats) -> str:
    """The centroid of some points, as text for a message."""
    return f"({', '.join(f'{value:.6g}' for value in points.mean(axis=0))})"

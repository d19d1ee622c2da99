"""Entries of Σ weight (S + shift·M)⁻¹ between many sparse vectors, such as point loads.

Forward substitution of a point load touches only the load's own path through the elimination
tree, and back substitution needs only the paths of the points where values are wanted. Loads go
in batches of neighbours, which share most of their paths.
"""

from collections.abc import Sequence
from functools import partial

import numpy as np
from scipy.sparse import csr_array

from ...support.arrays import Floats, Indices
from ...support.cancel import checkpoint
from ...support.simd import WIDTH
from ...support.threads import on_threads, threads_for
from ..blocks import block, grouped
from . import batch_kernels as kernels
from .batch_kernels import LOADS, ROWS
from .factor import Factor


def neighbourly_order(factor: Factor, vectors: csr_array) -> Indices:
    """An order of the rows in which rows that are close together in the tree are adjacent."""
    positions = np.append(factor.ordering.position[vectors.indices], 0)
    return np.argsort(np.minimum.reduceat(positions, vectors.indptr[:-1]))


def among(factors: Sequence[Factor], weights: Floats, vectors: csr_array) -> Floats:
    """`vectors` Σ weight (S + shift·M)⁻¹ `vectors`ᵀ, with a weight for each shift of the factors.

    Each term is YᵀY for Y = L⁻¹ `vectors`ᵀ, so no back substitution is needed.
    """
    tree, count = _Tree(factors[0]), vectors.shape[0]
    batches = tree.batches(vectors)
    total = np.zeros((LOADS * len(batches),) * 2)

    def products(solved: list[Floats], weights: Floats, index: int) -> Floats:
        checkpoint()
        places, scaled, blocks = batches[index].places, solved[index] * weights[:, None], []
        for other, found in zip(batches[: index + 1], solved, strict=False):
            shared = np.flatnonzero(places[other.columns] >= 0)
            own = scaled[places[other.columns[shared]]]
            blocks.append(own.reshape(-1, LOADS).T @ found[shared].reshape(-1, LOADS))
        return np.hstack(blocks)

    for factor, group in zip(factors, grouped(weights), strict=True):
        solved = list(on_threads(partial(_Batch.forward, factor=factor), batches, tree.threads))
        rows = on_threads(partial(products, solved, group), range(len(batches)), tree.threads)
        for index, row in enumerate(rows):
            total[LOADS * index : LOADS * (index + 1), : row.shape[1]] += row
    total = np.tril(total)
    total += np.tril(total, -1).T
    back = np.argsort(np.concatenate([batch.rows for batch in batches]))[:count]
    return total[np.ix_(back, back)]


def between(
    factors: Sequence[Factor], weights: Floats, left: csr_array, right: csr_array
) -> Floats:
    """`left` Σ weight (S + shift·M)⁻¹ `right`ᵀ. The work grows with the rows of `right`."""
    tree = _Tree(factors[0])
    left = left[:, tree.order]
    wanted = _Batch(tree, left, np.arange(0))
    left = left[:, wanted.columns]
    depths = kernels.depths(factors[0].ordering.parents)

    def solve(batch: _Batch) -> Floats:
        path, total = block((depths.max() + 1) * WIDTH * ROWS), block(len(wanted.columns) * ROWS)
        for factor, group in zip(factors, grouped(weights), strict=True):
            solved = batch.forward(factor).reshape(-1, WIDTH)
            places = batch.places, depths, wanted.places
            kernels.backward(
                tree.layout, factor.entries, wanted.nodes, *places, group, solved, path, total
            )
        return (left @ total.reshape(-1, LOADS))[:, : len(batch.rows)]

    result, batches = np.empty((right.shape[0], left.shape[0])), tree.batches(right)
    for batch, part in zip(batches, on_threads(solve, batches, tree.threads), strict=True):
        result[batch.rows] = part.T
    return result.T


class _Tree:
    """The elimination tree of the supernodes, which all factors of one pattern share."""

    def __init__(self, factor: Factor) -> None:
        nodes, self._factor = factor.supernodes, factor
        self.order, self.layout = factor.ordering.order, nodes.arrays
        self.owner = np.repeat(np.arange(len(nodes.first) - 1), np.diff(nodes.first))
        self.parents = np.append(self.owner, -1)[factor.ordering.parents[nodes.first[1:] - 1]]
        self.threads = threads_for(len(self.order))

    def batches(self, vectors: csr_array) -> list["_Batch"]:
        order, vectors = neighbourly_order(self._factor, vectors), vectors[:, self.order]
        groups = np.split(order, range(LOADS, len(order), LOADS))
        return [_Batch(self, vectors[rows], rows) for rows in groups]


class _Batch:
    """Some `rows` of a matrix, and the supernodes on their paths to the root.

    `columns` are the unknowns of those `nodes`, in the order of elimination. `places` holds each
    unknown's index among the `columns`, or −1.
    """

    def __init__(self, tree: _Tree, vectors: csr_array, rows: Indices) -> None:
        self.rows, self._layout, self._loads = rows, tree.layout, vectors.tocoo()
        marked = np.zeros(len(tree.parents), dtype=bool)
        marked[tree.owner[vectors.indices]] = True
        kernels.mark_ancestors(tree.parents, marked)
        self.nodes, self.columns = np.flatnonzero(marked), np.flatnonzero(marked[tree.owner])
        self.places = np.full(len(tree.owner), -1, dtype=np.int32)
        self.places[self.columns] = np.arange(len(self.columns))

    def forward(self, factor: Factor) -> Floats:
        """L⁻¹ times the vectors, as an array (columns, shifts, loads)."""
        checkpoint()
        values, loads = block(max(len(self.columns), 1) * WIDTH * ROWS), self._loads
        shaped = values.reshape(-1, WIDTH, LOADS)
        shaped[self.places[loads.col], :, loads.row] = loads.data[:, None]
        kernels.forward(self._layout, factor.entries, self.nodes, self.places, values)
        return shaped

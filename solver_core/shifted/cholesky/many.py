"""Entries of Σ weight (S + shift·M)⁻¹ between many sparse vectors, such as point loads.

A point load touches only its own path through the elimination tree on the way down, and a value
at a point needs only its own path on the way up. The lanes hold loads here, not shifts, so one
pass over a factor serves 32 loads.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numba import njit, types
from scipy.sparse import csr_array

from ...support.arrays import Floats, Indices, Mask
from ...support.cancel import checkpoint
from ...support.threads import on_threads, threads_for
from ..blocks import block, grouped
from ..jit import BLOCK, kernel
from ..lanes import WIDTH, load, store
from .factor import Factor
from .kernels import Layout, row_start

# Each unknown has eight rows of a block, which the kernel keeps in registers.
_ROWS = 8
_LOADS = _ROWS * WIDTH
_INDICES, _MASK = types.int64[::1], types.boolean[::1]
_LAYOUT = types.Tuple((_INDICES, _INDICES, types.int32[::1], _INDICES))


def first_positions(factor: Factor, vectors: csr_array) -> Indices:
    """Where each row's first unknown is eliminated. Sorting by it puts neighbours side by side."""
    positions = np.append(factor.ordering.position[vectors.indices], 0)
    return np.minimum.reduceat(positions, vectors.indptr[:-1])


def between(
    factors: Sequence[Factor], weights: Floats, left: csr_array, right: csr_array
) -> Floats:
    """`left` Σ weight (S + shift·M)⁻¹ `right`ᵀ, with a weight for each shift of the factors.

    The work grows with the rows of `right`. It is halved if `left` is `right`.
    """
    nodes, found = factors[0].supernodes, factors[0].ordering
    count, symmetric = len(found.order), left is right
    order = np.argsort(first_positions(factors[0], right))
    right = right[order][:, found.order]
    left = right if symmetric else left[:, found.order]
    owner = np.repeat(np.arange(len(nodes.first) - 1), np.diff(nodes.first))
    parents = np.append(owner, -1)[found.parents[nodes.first[1:] - 1]]

    def paths(vectors: csr_array) -> Mask:
        marked = np.zeros(len(parents), dtype=bool)
        marked[owner[vectors.indices]] = True
        _mark_ancestors(parents, marked)
        return marked

    def solve(start: int) -> Floats:
        rows, loads = left[start:] if symmetric else left, right[start : start + _LOADS].tocoo()
        loaded, wanted = paths(loads.tocsr()), paths(rows)
        work, total = block(count * _ROWS), block(count * _ROWS)
        for factor, group in zip(factors, grouped(weights), strict=True):
            for lane, weight in enumerate(group):
                checkpoint()
                work.reshape(count, _LOADS)[loaded[owner]] = 0
                work.reshape(count, _LOADS)[loads.col, loads.row] = weight * loads.data
                _substitute(nodes.arrays, factor.entries, lane, loaded, wanted, work, total)
        return (rows @ total.reshape(count, _LOADS))[:, : loads.shape[0]]

    result, starts = np.empty((right.shape[0], left.shape[0])), range(0, right.shape[0], _LOADS)
    for start, part in zip(starts, on_threads(solve, starts, threads_for(count)), strict=True):
        own = order[start : start + _LOADS]
        if symmetric:
            result[np.ix_(order[start:], own)] = part
            result[np.ix_(own, order[start:])] = part.T
        else:
            result[own] = part.T
    return result.T


@kernel(_INDICES, _MASK)
def _mark_ancestors(parents: Indices, marked: Mask) -> None:
    for node in range(len(parents)):
        if marked[node] and parents[node] >= 0:
            marked[parents[node]] = True


@njit
def _scaled(x: Floats, row: int, by: float) -> Any:
    """The values of all loads at one unknown, times a number."""
    at = _ROWS * row
    return (
        by * load(x, at), by * load(x, at + 1), by * load(x, at + 2), by * load(x, at + 3),
        by * load(x, at + 4), by * load(x, at + 5), by * load(x, at + 6), by * load(x, at + 7),
    )  # fmt: skip


@njit
def _less(a: Any, b: Any) -> Any:
    return (
        a[0] - b[0], a[1] - b[1], a[2] - b[2], a[3] - b[3],
        a[4] - b[4], a[5] - b[5], a[6] - b[6], a[7] - b[7],
    )  # fmt: skip


@njit
def _put(x: Floats, row: int, values: Any, by: float) -> None:
    for step in range(_ROWS):
        store(x, _ROWS * row + step, by * values[step])


@kernel(_LAYOUT, BLOCK, types.int64, _MASK, _MASK, BLOCK, BLOCK)
def _substitute(
    layout: Layout, factor: Floats, lane: int, loaded: Mask, wanted: Mask, x: Floats, total: Floats
) -> None:
    """Add (L Lᵀ)⁻¹ x to `total` on the `wanted` supernodes. Only `loaded` ones of x are read."""
    first, row_starts, rows, entry_starts = layout
    for node in np.flatnonzero(loaded):
        start, width, at = first[node], first[node + 1] - first[node], entry_starts[node]
        for i in range(row_starts[node + 1] - row_starts[node]):
            row = rows[row_starts[node] + i]
            values = _scaled(x, row, 1.0)
            for k in range(min(i, width)):
                values = _less(values, _scaled(x, start + k, factor[at + k, lane]))
            at += min(i + 1, width)
            _put(x, row, values, factor[at - 1, lane] if i < width else 1.0)
    for node in np.flatnonzero(wanted)[::-1]:
        start, width, base = first[node], first[node + 1] - first[node], entry_starts[node]
        own = rows[row_starts[node] : row_starts[node + 1]]
        for k in range(width - 1, -1, -1):
            values = _scaled(x, start + k, 1.0 if loaded[node] else 0.0)
            diagonal = base + row_start(k, width) + k
            at = diagonal
            for i in range(k + 1, len(own)):
                at += min(i, width)
                values = _less(values, _scaled(x, own[i], factor[at, lane]))
            _put(x, start + k, values, factor[diagonal, lane])
            _put(
                total,
                start + k,
                _less(_scaled(total, start + k, 1.0), _scaled(x, start + k, -1.0)),
                1.0,
            )

"""Where the factor has entries: an ordering by minimum degree, and its supernodes."""

from dataclasses import dataclass

import numpy as np
from numba import types
from scipy.sparse import csc_array, eye_array
from scipy.sparse.linalg import spilu

from ...fem.matrices import Matrices
from ...support.arrays import Indices
from ...support.cache import cached
from ..jit import kernel

# Wider supernodes would no longer fit the processor's cache.
_WIDEST = 48
_INDICES = types.int64[::1]


@dataclass(frozen=True, eq=False)
class Ordering:
    """The unknown at each position, and the position of each unknown.

    `parents` is the elimination tree, and `counts` the entries in each column of the factor.
    """

    order: Indices
    position: Indices
    parents: Indices
    counts: Indices
    entries: int
    multiplications: float


@dataclass(frozen=True, eq=False)
class Supernodes:
    """Runs of columns that have the same rows below them.

    Supernode j has the columns from `first[j]`, and the `rows` from `row_starts[j]`, its own first.
    Its entries begin at `entry_starts[j]`, and go row by row up to the diagonal.
    """

    first: Indices
    row_starts: Indices
    rows: Indices
    entry_starts: Indices

    @property
    def arrays(self) -> tuple[Indices, ...]:
        return self.first, self.row_starts, self.rows, self.entry_starts


def ordering(matrices: Matrices) -> Ordering:
    def build() -> Ordering:
        starts, columns = _neighbours(matrices)
        order = _minimum_degree(starts, columns)
        order = order[_postorder(_tree(starts, columns, order, np.argsort(order)))]
        position = np.argsort(order)
        parents = _tree(starts, columns, order, position)
        counts = _counts(starts, columns, order, position, parents)
        work = float((counts.astype(float) ** 2).sum() / 2)
        return Ordering(order, position, parents, counts, int(counts.sum()), work)

    return cached(("ordering", matrices.pattern_key), build)


def supernodes(matrices: Matrices) -> Supernodes:
    def build() -> Supernodes:
        found, column = ordering(matrices), np.arange(matrices.n)
        counts = found.counts
        begins = np.r_[True, (found.parents[:-1] != column[1:]) | (counts[:-1] != counts[1:] + 1)]
        run_start = np.maximum.accumulate(np.where(begins, column, 0))
        first = np.append(np.flatnonzero((column - run_start) % _WIDEST == 0), matrices.n)
        row_starts = np.r_[0, np.cumsum(counts[first[:-1]])]
        owner = np.repeat(np.arange(len(first) - 1), np.diff(first))
        last_parents = found.parents[first[1:] - 1]
        parents = np.where(last_parents < 0, -1, owner[last_parents])
        graph = *_neighbours(matrices), found.order, found.position
        rows = _rows(*graph, owner, parents, row_starts)
        return Supernodes(first, row_starts, rows, np.r_[0, np.cumsum(counts)][first])

    return cached(("supernodes", matrices.pattern_key), build)


def _minimum_degree(starts: Indices, columns: Indices) -> Indices:
    """SuperLU's ordering, from an incomplete factorisation that drops every entry it can.

    In 2D it is about as good as nested dissection. In 3D METIS would save three quarters of the
    multiplications, but it has no wheels for Windows.
    """
    n = len(starts) - 1
    arrays = np.full(len(columns), 1e-9), columns.astype(np.int32), starts.astype(np.int32)
    matrix = csc_array(csc_array(arrays, shape=(n, n)) + eye_array(n, format="csc"))
    cheapest = {"drop_tol": 0.5, "fill_factor": 1, "relax": 1, "panel_size": 1}
    symmetric = {"diag_pivot_thresh": 0, "options": {"SymmetricMode": True}}
    found = spilu(matrix, permc_spec="MMD_AT_PLUS_A", **cheapest, **symmetric)
    return np.argsort(found.perm_c)


def _neighbours(matrices: Matrices) -> tuple[Indices, Indices]:
    """The pattern less its diagonal, which is full."""
    pencil, rows = matrices.pencil, np.arange(matrices.n + 1)
    is_off = pencil.columns != np.repeat(rows[:-1], np.diff(pencil.starts))
    return pencil.starts - rows, pencil.columns[is_off].astype(np.int64)


@kernel(_INDICES, _INDICES, _INDICES, _INDICES)
def _tree(starts: Indices, columns: Indices, order: Indices, position: Indices) -> Indices:
    """The elimination tree: each column's first row below the diagonal, or −1 for a root."""
    parents, roots = np.full(len(order), -1), np.full(len(order), -1)
    for i in range(len(order)):
        for p in range(starts[order[i]], starts[order[i] + 1]):
            j = position[columns[p]]
            while 0 <= j < i:
                above = roots[j]
                roots[j] = i
                if above < 0:
                    parents[j] = i
                j = above
    return parents


@kernel(_INDICES)
def _postorder(parents: Indices) -> Indices:
    """An order in which each subtree is one run, which ends in its root."""
    n = len(parents)
    sizes, free_below, order = np.full(n, 1), np.full(n + 1, n), np.full(n, 0)
    for j in range(n):
        if parents[j] >= 0:
            sizes[parents[j]] += sizes[j]
    for j in range(n - 1, -1, -1):
        free_below[j] = free_below[parents[j]] - 1
        order[free_below[j]] = j
        free_below[parents[j]] -= sizes[j]
    return order


@kernel(_INDICES, _INDICES, _INDICES, _INDICES, _INDICES)
def _counts(
    starts: Indices, columns: Indices, order: Indices, position: Indices, parents: Indices
) -> Indices:
    """The column counts. Row i has an entry on each path up the tree from its neighbours to i."""
    counts, seen_by = np.full(len(order), 1), np.full(len(order), -1)
    for i in range(len(order)):
        for p in range(starts[order[i]], starts[order[i] + 1]):
            j = position[columns[p]]
            while j < i and seen_by[j] != i:
                seen_by[j] = i
                counts[j] += 1
                j = parents[j]
    return counts


@kernel(*[_INDICES] * 7)
def _rows(
    starts: Indices,
    columns: Indices,
    order: Indices,
    position: Indices,
    owner: Indices,
    parents: Indices,
    row_starts: Indices,
) -> Indices:
    """The rows of each supernode in rising order, by walking up the tree of supernodes."""
    rows, ends = np.empty(row_starts[-1], np.int32), row_starts.copy()
    seen_by = np.full(len(parents), -1)
    for i in range(len(order)):
        seen_by[owner[i]] = i
        rows[ends[owner[i]]] = i
        ends[owner[i]] += 1
        for p in range(starts[order[i]], starts[order[i] + 1]):
            j = owner[min(position[columns[p]], i)]
            while seen_by[j] != i:
                seen_by[j] = i
                rows[ends[j]] = i
                ends[j] += 1
                j = parents[j]
    return rows

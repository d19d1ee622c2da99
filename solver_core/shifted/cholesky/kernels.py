"""Left-looking supernodal Cholesky, and the solves with its factor, in every lane at once.

`pattern.Supernodes` describes the layout. The diagonal is stored as its reciprocal.

A pivot is found as its row's sum less the row's other entries, as in the elimination of Grassmann,
Taksar and Heyman. The usual subtraction from the diagonal would lose a weak coupling beside strong
ones: that of a stiff inclusion, of a graph's cluster, or a small κ² with Neumann conditions.
"""

from math import sqrt
from typing import Any

from numba import njit, types

from ...support.arrays import Floats, Indices
from ..blocks import Matrix
from ..jit import BLOCK, PENCIL, kernel
from ..lanes import WIDTH, load, store, zeros

Layout = tuple[Indices, ...]

_INDICES = types.int64[::1]
LAYOUT = types.Tuple((_INDICES, _INDICES, types.int32[::1], _INDICES))
# The least ratio of a pivot to its diagonal entry, which keeps the factor finite.
_LEAST_PIVOT = 1e-32


@njit
def row_start(row: int, width: int) -> int:
    """Where a supernode's row begins among its entries."""
    full = max(row - width, 0)
    return (row - full) * (row - full + 1) // 2 + full * width


@njit
def _subtract(factor: Floats, at: int, value: Any) -> None:
    store(factor, at, load(factor, at) - value)


@kernel(BLOCK, types.int64, types.int64, types.int32[::1], types.int64, _INDICES, types.int64)
def _update(
    factor: Floats, base: int, width: int, rows: Indices, count: int, places: Indices, first: int
) -> None:
    """Take L_below L_withinᵀ of an earlier supernode off the one whose columns begin at `first`.

    The earlier one's `rows` begin at `base`, and `count` of them are within those columns. Tiles of
    four rows and two columns stay in registers; at the edges they repeat a row, and drop it.
    """
    last = len(rows) - 1
    for j in range(0, count, 2):
        b0, b1 = base + j * width, base + min(j + 1, last) * width
        for i in range(j, last + 1, 4):
            a0, a1 = base + i * width, base + min(i + 1, last) * width
            a2, a3 = base + min(i + 2, last) * width, base + min(i + 3, last) * width
            p0 = p1 = p2 = p3 = q0 = q1 = q2 = q3 = zeros()
            for k in range(width):
                left, right = load(factor, b0 + k), load(factor, b1 + k)
                x0, x1 = load(factor, a0 + k), load(factor, a1 + k)
                x2, x3 = load(factor, a2 + k), load(factor, a3 + k)
                p0, p1, p2, p3 = p0 + x0 * left, p1 + x1 * left, p2 + x2 * left, p3 + x3 * left
                q0, q1, q2, q3 = q0 + x0 * right, q1 + x1 * right, q2 + x2 * right, q3 + x3 * right
            ps, qs = (p0, p1, p2, p3), (q0, q1, q2, q3)
            for step in range(min(4, last + 1 - i)):
                place = places[rows[i + step]] - first
                _subtract(factor, place + rows[j], ps[step])
                if j + 1 < count and i + step > j:
                    _subtract(factor, place + rows[j + 1], qs[step])


@njit(inline="always")
def _reduced(factor: Floats, row: int, other: int, j: int) -> Any:
    """Entry j of a row, less the product of its first j entries with those of the `other` row."""
    even, odd = load(factor, row + j), zeros()
    for k in range(0, j - 1, 2):
        even -= load(factor, row + k) * load(factor, other + k)
        odd -= load(factor, row + k + 1) * load(factor, other + k + 1)
    if j % 2:
        odd -= load(factor, row + j - 1) * load(factor, other + j - 1)
    return even + odd


@kernel(BLOCK, types.int64, types.int64, types.int32[::1], BLOCK, BLOCK, BLOCK)
def _eliminate(
    factor: Floats, base: int, width: int, rows: Indices, sums: Floats, inner: Floats, least: Floats
) -> None:
    """Dense Cholesky of one supernode, with no pivot below `least`.

    `sums` are the row sums of the Schur complement, and are updated. `inner` is scratch for the
    row sums of the supernode's diagonal block.
    """
    start = rows[0]
    for j in range(width):
        store(inner, j, load(sums, start + j))
    for i in range(width, len(rows)):
        row = base + row_start(i, width)
        for j in range(width):
            _subtract(inner, j, load(factor, row + j))

    for j in range(width):
        own, below = base + row_start(j, width), zeros()
        for i in range(j + 1, width):
            row = base + row_start(i, width)
            entry = _reduced(factor, row, own, j)
            store(factor, row + j, entry)
            below += entry
        store(factor, own + j, load(inner, j) - below)
        for lane in range(WIDTH):
            factor[own + j, lane] = 1 / sqrt(max(abs(factor[own + j, lane]), least[j, lane]))
        scale = load(factor, own + j)
        inner_share, share = load(inner, j) * scale, load(sums, start + j) * scale
        store(sums, start + j, share)
        for i in range(j + 1, width):
            at = base + row_start(i, width) + j
            entry = load(factor, at) * scale
            store(factor, at, entry)
            _subtract(inner, i, entry * inner_share)
            _subtract(sums, start + i, entry * share)

    for i in range(width, len(rows)):
        row, total = base + row_start(i, width), zeros()
        for j in range(width):
            other = base + row_start(j, width)
            entry = _reduced(factor, row, other, j) * load(factor, other + j)
            store(factor, row + j, entry)
            total += entry * load(sums, start + j)
        _subtract(sums, rows[i], total)


@kernel(
    PENCIL, types.float64[::1], BLOCK, _INDICES, _INDICES, LAYOUT, types.int64[:, ::1], BLOCK,
    BLOCK, BLOCK, BLOCK, _INDICES,
)  # fmt: skip
def factorise(
    pencil: Matrix,
    row_sums: Floats,
    shifts: Floats,
    order: Indices,
    position: Indices,
    layout: Layout,
    lists: Indices,
    sums: Floats,
    inner: Floats,
    least: Floats,
    factor: Floats,
    chosen: Indices,
) -> None:
    """Fill in the `chosen` supernodes of the factor. Those before them must be done.

    `lists` last from call to call. They hold each column's supernode, and for each supernode the
    head of a list of those that update it, its link in such a list, and its next unused row.
    `sums` start as zeros, and last too. `inner` and `least` are scratch for the widest supernode.
    """
    starts, columns, entries = pencil
    first, row_starts, rows, entry_starts = layout
    owner, heads, links, unused, places = lists[0], lists[1], lists[2], lists[3], lists[4]
    shift = load(shifts, 0)
    for node in chosen:
        start, width = first[node], first[node + 1] - first[node]
        height = row_starts[node + 1] - row_starts[node]
        for at in range(entry_starts[node], entry_starts[node + 1]):
            store(factor, at, zeros())
        for i in range(height):
            places[rows[row_starts[node] + i]] = entry_starts[node] + row_start(i, width)
        for j in range(width):
            unknown, mass_sum = order[start + j], 0.0
            for p in range(starts[unknown], starts[unknown + 1]):
                row = position[columns[p]]
                mass_sum += entries[p, 1]
                if row >= start + j:
                    store(factor, places[row] + j, shift * entries[p, 1] + entries[p, 0])
            store(sums, start + j, load(sums, start + j) + (shift * mass_sum + row_sums[unknown]))
            store(least, j, load(factor, places[start + j] + j) * _LEAST_PIVOT)

        # The supernode itself ends its list, so that it too is passed on to its next target.
        other = heads[node]
        while True:
            if other < 0:
                own_rows = rows[row_starts[node] : row_starts[node + 1]]
                _eliminate(factor, entry_starts[node], width, own_rows, sums, inner, least)
                other, unused[node] = node, row_starts[node]
            following, begin, stop = links[other], unused[other], row_starts[other + 1]
            end = begin
            while end < stop and rows[end] < start + width:
                end += 1
            if other != node:
                span = first[other + 1] - first[other]
                base = entry_starts[other] + row_start(begin - row_starts[other], span)
                _update(factor, base, span, rows[begin:stop], end - begin, places, start)
            if end < stop:
                target = owner[rows[end]]
                unused[other], links[other], heads[target] = end, heads[target], other
            if other == node:
                break
            other = following


@kernel(_INDICES, LAYOUT, BLOCK, BLOCK, BLOCK, BLOCK, BLOCK)
def substitute(
    order: Indices, layout: Layout, factor: Floats, b: Floats, y: Floats, x: Floats, dot: Floats
) -> None:
    """x = (L Lᵀ)⁻¹ b and dot = b·x, with y as scratch. x may be b."""
    first, row_starts, rows, entry_starts = layout
    total = zeros()
    for i in range(len(order)):
        store(y, i, load(b, order[i]))
    for node in range(len(first) - 1):
        start, width, at = first[node], first[node + 1] - first[node], entry_starts[node]
        for i in range(row_starts[node + 1] - row_starts[node]):
            row = rows[row_starts[node] + i]
            value = load(y, row)
            for k in range(min(i, width)):
                value -= load(factor, at + k) * load(y, start + k)
            at += min(i + 1, width)
            if i < width:
                value = value * load(factor, at - 1)
                total += value * value
            store(y, row, value)
    for node in range(len(first) - 2, -1, -1):
        start, width, at = first[node], first[node + 1] - first[node], entry_starts[node + 1]
        for i in range(row_starts[node + 1] - row_starts[node] - 1, -1, -1):
            row = rows[row_starts[node] + i]
            value = load(y, row)
            if i < width:
                value = value * load(factor, at - 1)
                store(y, row, value)
                store(x, order[row], value)
            at -= min(i + 1, width)
            for k in range(min(i, width) - 1, -1, -1):
                _subtract(y, start + k, load(factor, at + k) * value)
    store(dot, 0, total)

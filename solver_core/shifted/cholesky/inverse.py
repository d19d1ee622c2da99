"""The entries of (S + shift·M)⁻¹ where S has entries, by Takahashi's recurrence on the factor."""

import numpy as np
from numba import types

from ...fem.matrices import Matrices
from ...support.arrays import Floats, Indices
from ...support.cancel import checkpoint
from ..blocks import Matrix, arrays, block
from ..jit import BLOCK, PENCIL, kernel
from ..lanes import load, store, zeros
from .factor import Factor
from .kernels import LAYOUT, Layout, row_start

_INDICES = types.int64[::1]
# Entries of the factor between two chances to cancel.
_STRETCH = 200_000


def selected_inverse(matrices: Matrices, group: Floats) -> Floats:
    """A row for each entry of the pencil, and a column for each shift of the group."""
    factor = Factor(matrices, group)
    nodes, found = factor.supernodes, factor.ordering
    widths, heights = np.diff(nodes.first), np.diff(nodes.row_starts)
    owner = np.repeat(np.arange(len(widths)), widths)
    work, places = block(int((widths * heights).max())), np.zeros(heights.max(), dtype=np.int64)
    cuts = np.searchsorted(nodes.entry_starts, np.arange(0, found.entries, _STRETCH))
    for chosen in np.split(np.arange(len(widths)), cuts[1:])[::-1]:
        checkpoint()
        _invert(nodes.arrays, owner, factor.entries, work, places, chosen)
    picked = block(len(matrices.pencil.columns))
    _pick(arrays(matrices.pencil), found.position, nodes.arrays, owner, factor.entries, picked)
    return picked[:, : len(group)]


@kernel(LAYOUT, _INDICES, BLOCK, BLOCK, _INDICES, types.int64)
def _multiply_below(
    layout: Layout, owner: Indices, entries: Floats, work: Floats, places: Indices, node: int
) -> None:
    """Add Z L to the rows of `work` below a supernode, where Z is the inverse on those rows."""
    first, row_starts, rows, entry_starts = layout
    width, own = first[node + 1] - first[node], rows[row_starts[node] : row_starts[node + 1]]
    base, begin = entry_starts[node] + row_start(width, width) - width * width, width
    # The columns of Z come in runs, each from one later supernode, which has all the rows after.
    while begin < len(own):
        other, end = owner[own[begin]], begin
        while end < len(own) and own[end] < first[other + 1]:
            end += 1
        span, at = first[other + 1] - first[other], 0
        for i in range(begin, len(own)):
            while rows[row_starts[other] + at] != own[i]:
                at += 1
            places[i] = entry_starts[other] + row_start(at, span) - first[other]
        for i in range(begin, len(own)):
            for j in range(begin, min(end, i + 1)):
                z = load(entries, places[i] + own[j]) * (0.5 if i == j else 1.0)
                for k in range(width):
                    p, q = i * width + k, j * width + k
                    store(work, p, load(work, p) + z * load(entries, base + q))
                    store(work, q, load(work, q) + z * load(entries, base + p))
        begin = end


@kernel(LAYOUT, _INDICES, BLOCK, BLOCK, _INDICES, _INDICES)
def _invert(
    layout: Layout, owner: Indices, entries: Floats, work: Floats, places: Indices, chosen: Indices
) -> None:
    """Put the inverse Z in the place of the `chosen` supernodes. Those after them must be done.

    For i ≥ j, Z_ij L_jj = δ_ij / L_jj − Σ_{k > j} Z_ik L_kj. The factor holds 1 / L_jj.
    """
    first, row_starts, _, entry_starts = layout
    for node in chosen[::-1]:
        width, height = first[node + 1] - first[node], row_starts[node + 1] - row_starts[node]
        base = entry_starts[node]
        for p in range(width * height):
            store(work, p, zeros())
        _multiply_below(layout, owner, entries, work, places, node)
        for i in range(height - 1, -1, -1):
            for j in range(min(i, width - 1), -1, -1):
                reciprocal = load(entries, base + row_start(j, width) + j)
                total = load(work, i * width + j)
                for k in range(j + 1, width):
                    total += load(work, i * width + k) * load(
                        entries, base + row_start(k, width) + j
                    )
                value = ((reciprocal if i == j else zeros()) - total) * reciprocal
                store(work, i * width + j, value)
                if i < width:
                    store(work, j * width + i, value)
            if i >= width:
                row = base + row_start(i, width)
                for j in range(width):
                    z = load(work, i * width + j)
                    for k in range(j + 1):
                        p = j * width + k
                        store(work, p, load(work, p) + z * load(entries, row + k))
        for i in range(height):
            for j in range(min(i + 1, width)):
                store(entries, base + row_start(i, width) + j, load(work, i * width + j))


@kernel(PENCIL, _INDICES, LAYOUT, _INDICES, BLOCK, BLOCK)
def _pick(
    pencil: Matrix, position: Indices, layout: Layout, owner: Indices, entries: Floats, out: Floats
) -> None:
    starts, columns, _ = pencil
    first, row_starts, rows, entry_starts = layout
    for row in range(len(position)):
        for p in range(starts[row], starts[row + 1]):
            ends = position[row], position[columns[p]]
            i, j = max(ends), min(ends)
            node = owner[j]
            at = np.searchsorted(rows[row_starts[node] : row_starts[node + 1]], i)
            start = entry_starts[node] + row_start(at, first[node + 1] - first[node])
            store(out, p, load(entries, start + j - first[node]))

"""Substitution with a factor for a batch of loads. Here the lanes hold loads, and not shifts.

The values of all loads at one unknown and shift fill `ROWS` rows of a block, and stay in registers
while a row or column of the factor is applied to them.
"""

from typing import Any

import numpy as np
from numba import njit, types

from ...support.arrays import Floats, Indices, Mask
from ...support.simd import WIDTH
from ..jit import BLOCK, kernel
from ..lanes import load, store
from .kernels import LAYOUT, Layout, row_start

ROWS = 8
LOADS = ROWS * WIDTH
_INDICES, _PLACES = types.int64[::1], types.int32[::1]


@njit
def _scaled(x: Floats, place: int, by: float) -> Any:
    """The values of all loads at one place of a block, times a number."""
    at = ROWS * place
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
def _put(x: Floats, place: int, values: Any, by: float) -> None:
    for step in range(ROWS):
        store(x, ROWS * place + step, by * values[step])


@kernel(_INDICES, types.boolean[::1])
def mark_ancestors(parents: Indices, marked: Mask) -> None:
    """Mark every node of a tree in postorder that lies above a marked node."""
    for node in range(len(parents)):
        if marked[node] and parents[node] >= 0:
            marked[parents[node]] = True


@kernel(_INDICES)
def depths(parents: Indices) -> Indices:
    """The number of ancestors of each node of a tree in postorder."""
    found = np.zeros(len(parents), dtype=np.int32)
    for node in range(len(parents) - 1, -1, -1):
        if parents[node] >= 0:
            found[node] = found[parents[node]] + 1
    return found


@kernel(LAYOUT, BLOCK, _INDICES, _PLACES, BLOCK)
def forward(layout: Layout, factor: Floats, nodes: Indices, places: Indices, y: Floats) -> None:
    """Replace y by L⁻¹ y on the supernodes `nodes`. `places` tells where y holds each unknown."""
    first, row_starts, rows, entry_starts = layout
    for node in nodes:
        start, width = places[first[node]], first[node + 1] - first[node]
        for lane in range(WIDTH):
            at = entry_starts[node]
            for i in range(row_starts[node + 1] - row_starts[node]):
                place = WIDTH * places[rows[row_starts[node] + i]] + lane
                values = _scaled(y, place, 1.0)
                for k in range(min(i, width)):
                    values = _less(
                        values, _scaled(y, WIDTH * (start + k) + lane, factor[at + k, lane])
                    )
                at += min(i + 1, width)
                _put(y, place, values, factor[at - 1, lane] if i < width else 1.0)


@kernel(LAYOUT, BLOCK, _INDICES, _PLACES, _PLACES, _PLACES, types.float64[::1], BLOCK, BLOCK, BLOCK)
def backward(
    layout: Layout,
    factor: Floats,
    nodes: Indices,
    in_y: Indices,
    depth: Indices,
    in_total: Indices,
    weights: Floats,
    y: Floats,
    path: Floats,
    total: Floats,
) -> None:
    """Add Σ weight L⁻ᵀ y over the shifts to `total`, on the supernodes `nodes`.

    `in_y` and `in_total` tell where y and `total` hold each unknown. An unknown depends on its
    ancestors alone, so `path` keeps solutions by their `depth`, and stays in the processor's cache.
    """
    first, row_starts, rows, entry_starts = layout
    height = len(path) // (WIDTH * ROWS)
    slots = np.empty(height, dtype=np.int64)
    for node in nodes[::-1]:
        start, width, base = first[node], first[node + 1] - first[node], entry_starts[node]
        count = row_starts[node + 1] - row_starts[node]
        for i in range(count):
            slots[i] = depth[rows[row_starts[node] + i]]
        for lane in range(WIDTH):
            for k in range(width - 1, -1, -1):
                source, target = in_y[start + k], in_total[start + k]
                values = _scaled(y, WIDTH * max(source, 0) + lane, 1.0 if source >= 0 else 0.0)
                at = diagonal = base + row_start(k, width) + k
                for i in range(k + 1, count):
                    at += min(i, width)
                    entry = factor[np.uint64(at), np.uint64(lane)]
                    values = _less(
                        values, _scaled(path, lane * height + slots[np.uint64(i)], entry)
                    )
                _put(path, lane * height + slots[k], values, factor[diagonal, lane])
                added = _scaled(path, lane * height + slots[k], -weights[lane])
                _put(total, target, _less(_scaled(total, target, 1.0), added), 1.0)

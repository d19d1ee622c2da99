"""Products with matrices that are kept cell by cell, for a group of shifts at once."""

import numpy as np
from numba import types

from ..shifted.jit import BLOCK, kernel
from ..shifted.lanes import WIDTH, load, store, zeros
from ..support.arrays import Floats, Indices

_ELEMENTS = types.uint32[:, ::1], types.uint32[::1], types.float64[:, :, ::1]


@kernel(*_ELEMENTS, BLOCK, BLOCK, BLOCK, BLOCK, BLOCK)
def add_product(
    nodes: Indices,
    kinds: Indices,
    entries: Floats,
    shifts: Floats,
    x: Floats,
    y: Floats,
    forms: Floats,
    dot: Floats,
) -> None:
    """y += (S + shift·M) x. `forms` receives each cell's part of x·y, and `dot` gains their sum."""
    shift, whole, local = load(shifts, 0), load(dot, 0), nodes.shape[1]
    own, sums = np.empty((local, WIDTH)), np.empty((local, WIDTH))
    for cell in range(len(nodes)):
        matrix, form = entries[kinds[cell]], zeros()
        for i in range(local):
            value = load(x, nodes[cell, i])
            store(own, i, value)
            store(sums, i, (shift * matrix[i, 1] + matrix[i, 0]) * value)
        p = np.uint32(local)
        for i in range(local):
            value, row = load(own, i), load(sums, i)
            for j in range(i + 1, local):
                entry = shift * matrix[p, 1] + matrix[p, 0]
                row += entry * load(own, j)
                store(sums, j, load(sums, j) + entry * value)
                p += np.uint32(1)
            store(y, nodes[cell, i], load(y, nodes[cell, i]) + row)
            form += value * row
        store(forms, cell, form)
        whole += form
    store(dot, 0, whole)


@kernel(*_ELEMENTS, BLOCK)
def add_diagonals(nodes: Indices, kinds: Indices, entries: Floats, diagonals: Floats) -> None:
    for cell in range(len(nodes)):
        for i in range(nodes.shape[1]):
            for matrix in range(2):
                diagonals[nodes[cell, i], matrix] += entries[kinds[cell], i, matrix]


@kernel(BLOCK, BLOCK, BLOCK, BLOCK, BLOCK)
def jacobi(diagonals: Floats, shifts: Floats, b: Floats, x: Floats, dot: Floats) -> None:
    """x = b over the diagonal of S + shift·M, and dot = b·x. At a fixed node S is infinite."""
    shift, total = load(shifts, 0), zeros()
    for i in range(len(x)):
        own = load(b, i)
        result = own / (shift * diagonals[i, 1] + diagonals[i, 0])
        store(x, i, result)
        total += own * result
    store(dot, 0, total)

"""The passes over memory of multigrid-CG, each for a group of shifts at once.

Importing this module compiles them, or loads them from Numba's disk cache. Vectors are (n, WIDTH);
numbers with one value for each shift are (1, WIDTH).
"""

import numpy as np
from numba import types

from ..support.arrays import Floats
from .blocks import Matrix
from .jit import BLOCK, PENCIL, kernel
from .lanes import load, store, zeros

_TRANSFER = types.Tuple((types.uint32[::1], types.uint32[::1], types.float64[::1]))


@kernel(PENCIL, types.float64[::1], BLOCK, BLOCK, BLOCK, BLOCK)
def multiply(
    pencil: Matrix, row_sums: Floats, shifts: Floats, x: Floats, y: Floats, dot: Floats
) -> None:
    """y = (S + shift·M) x, with S applied to differences so that no digit cancels; dot = x·y."""
    starts, columns, entries = pencil
    shift, total = load(shifts, 0), zeros()
    for i in range(len(x)):
        own = load(x, i)
        stiff, mass = own * row_sums[i], zeros()
        for p in range(starts[i], starts[i + 1]):
            other = load(x, columns[p])
            stiff += (other - own) * entries[p, 0]
            mass += other * entries[p, 1]
        result = stiff + shift * mass
        store(y, i, result)
        total += own * result
    store(dot, 0, total)


@kernel(PENCIL, BLOCK, BLOCK, BLOCK, BLOCK)
def first_sweep(pencil: Matrix, shifts: Floats, b: Floats, x: Floats, residual: Floats) -> None:
    """Forward Gauss-Seidel from x = 0, and the residual of x unless `residual` is empty.

    The residual is minus the upper triangle times x. By symmetry, only the lower one is read.
    """
    starts, columns, entries = pencil
    shift = load(shifts, 0)
    for i in range(len(x)):
        rest, own = load(b, i), starts[i]
        while columns[own] < i:
            rest -= (shift * entries[own, 1] + entries[own, 0]) * load(x, columns[own])
            own = np.uint32(own + 1)
        value = rest * (1.0 / (shift * entries[own, 1] + entries[own, 0]))
        store(x, i, value)
        if len(residual):
            store(residual, i, zeros())
            for p in range(starts[i], own):
                entry = shift * entries[p, 1] + entries[p, 0]
                store(residual, columns[p], load(residual, columns[p]) - entry * value)


@kernel(PENCIL, BLOCK, BLOCK, BLOCK, types.boolean, BLOCK)
def sweep(pencil: Matrix, shifts: Floats, b: Floats, x: Floats, forward: bool, dot: Floats) -> None:
    """Gauss-Seidel in either direction; dot = b·x."""
    starts, columns, entries = pencil
    shift, total, n = load(shifts, 0), zeros(), len(x)
    for step in range(n):
        i = step if forward else n - 1 - step
        stiff, mass, diagonal = zeros(), zeros(), zeros()
        for p in range(starts[i], starts[i + 1]):
            if columns[p] == i:
                diagonal = shift * entries[p, 1] + entries[p, 0]
            else:
                other = load(x, columns[p])
                stiff += other * entries[p, 0]
                mass += other * entries[p, 1]
        own = load(b, i)
        result = (own - stiff - shift * mass) * (1.0 / diagonal)
        store(x, i, result)
        total += own * result
    store(dot, 0, total)


@kernel(_TRANSFER, BLOCK, BLOCK)
def restrict(prolongation: Matrix, fine: Floats, coarse: Floats) -> None:
    """coarse = Pᵀ fine."""
    starts, parents, weights = prolongation
    for i in range(len(coarse)):
        store(coarse, i, zeros())
    for i in range(len(starts) - 1):
        value = load(fine, i)
        for p in range(starts[i], starts[i + 1]):
            store(coarse, parents[p], load(coarse, parents[p]) + value * weights[p])


@kernel(PENCIL, _TRANSFER, BLOCK, BLOCK, BLOCK, BLOCK)
def restrict_residual(
    pencil: Matrix, prolongation: Matrix, shifts: Floats, b: Floats, x: Floats, coarse: Floats
) -> None:
    """coarse = Pᵀ(b − (S + shift·M) x)."""
    starts, columns, entries = pencil
    parent_starts, parents, weights = prolongation
    shift = load(shifts, 0)
    for i in range(len(coarse)):
        store(coarse, i, zeros())
    for i in range(len(x)):
        stiff, mass = load(b, i), zeros()
        for p in range(starts[i], starts[i + 1]):
            other = load(x, columns[p])
            stiff -= other * entries[p, 0]
            mass -= other * entries[p, 1]
        residual = stiff + shift * mass
        for p in range(parent_starts[i], parent_starts[i + 1]):
            store(coarse, parents[p], load(coarse, parents[p]) + residual * weights[p])


@kernel(_TRANSFER, BLOCK, BLOCK)
def prolong(prolongation: Matrix, coarse: Floats, x: Floats) -> None:
    """x += P coarse."""
    starts, parents, weights = prolongation
    for i in range(len(x)):
        value = load(x, i)
        for p in range(starts[i], starts[i + 1]):
            value += load(coarse, parents[p]) * weights[p]
        store(x, i, value)


@kernel(types.float64[::1], BLOCK)
def spread(vector: Floats, block: Floats) -> None:
    for i in range(len(block)):
        store(block, i, vector[i])


@kernel(BLOCK, BLOCK, BLOCK)
def subtract(alpha: Floats, image: Floats, residual: Floats) -> None:
    """residual −= α·image."""
    step = load(alpha, 0)
    for i in range(len(residual)):
        store(residual, i, load(residual, i) - step * load(image, i))


@kernel(BLOCK, BLOCK, BLOCK, BLOCK, BLOCK)
def advance(alpha: Floats, beta: Floats, correction: Floats, direction: Floats, x: Floats) -> None:
    """x += α·direction, then direction = correction + β·direction."""
    step, keep = load(alpha, 0), load(beta, 0)
    for i in range(len(x)):
        old = load(direction, i)
        store(x, i, load(x, i) + step * old)
        store(direction, i, load(correction, i) + keep * old)


@kernel(BLOCK, BLOCK, types.float64[::1], BLOCK, BLOCK, BLOCK)
def finish(
    alpha: Floats, direction: Floats, b: Floats, residual: Floats, x: Floats, dot: Floats
) -> None:
    """x += α·direction, scaled to be orthogonal to its residual (see `Solves`); dot = b·x."""
    step, energy, defect = load(alpha, 0), zeros(), zeros()
    for i in range(len(x)):
        value = load(x, i) + step * load(direction, i)
        store(x, i, value)
        energy += value * b[i]
        defect += value * load(residual, i)
    scale = energy / (energy - defect)
    store(dot, 0, energy * scale)
    for i in range(len(x)):
        store(x, i, load(x, i) * scale)

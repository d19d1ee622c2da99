"""Groups of shifts: their vectors and matrices as the kernels take them."""

from typing import Any

import numpy as np

from ..fem.pencil import Pencil
from ..support.arrays import Floats, Indices
from ..support.simd import WIDTH

# CSR arrays with sorted columns. A pencil has the entries of S and M side by side.
Matrix = tuple[Any, Any, Floats]


def block(rows: int) -> Floats:
    """Zeros (rows, WIDTH), aligned so that no row straddles two cache lines."""
    memory = np.zeros(rows * WIDTH + 8)
    start = -memory.ctypes.data % 64 // 8
    return memory[start : start + rows * WIDTH].reshape(rows, WIDTH)


def arrays(pencil: Pencil) -> Matrix:
    return unsigned(pencil.starts), unsigned(pencil.columns), pencil.entries


def unsigned(indices: Indices) -> Indices:
    """A view of the indices as unsigned, which spares Numba a test for negative ones."""
    return np.asarray(indices, np.int32).view(np.uint32)


def grouped(shifts: Floats) -> list[Floats]:
    return [shifts[start : start + WIDTH] for start in range(0, len(shifts), WIDTH)]


def in_lanes(group: Floats) -> Floats:
    """A group of shifts as a row (1, WIDTH), with the last one repeated in the spare lanes."""
    return np.pad(np.asarray(group, dtype=float), (0, WIDTH - len(group)), mode="edge")[None]

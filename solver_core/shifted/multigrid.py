"""One V-cycle for a group of shifts at once."""

import numpy as np

from ..fem.matrices import Matrices
from ..support.arrays import Floats
from . import kernels
from .blocks import arrays, block, unsigned


class VCycle:
    """A multigrid preconditioner. It holds work vectors, so each thread needs its own."""

    def __init__(self, matrices: Matrices) -> None:
        self._hierarchy = hierarchy = matrices.hierarchy
        self._sweeps = matrices.sweeps
        self._pencils = [arrays(level) for level in (matrices.pencil, *hierarchy.coarse)]
        self._prolongations = [
            (unsigned(each.indptr), unsigned(each.indices), each.data)
            for each in hierarchy.prolongations
        ]
        self._vectors = [(block(level.n), block(level.n)) for level in hierarchy.coarse]
        # A single sweep gives its residual on the way. All levels take turns in this one vector.
        self._residual = block(matrices.n if self._sweeps == 1 else 0)

    def __call__(self, shifts: Floats, b: Floats, x: Floats, dot: Floats, level: int = 0) -> None:
        """x ≈ (S + shift·M)⁻¹ b, and dot = b·x."""
        if level == len(self._prolongations):
            values, vectors = self._hierarchy.eigenvalues, self._hierarchy.eigenvectors
            x[:] = vectors @ (vectors.T @ b / np.abs(values[:, None] + shifts))
            dot[0] = (b * x).sum(axis=0)
            return
        pencil, prolongation = self._pencils[level], self._prolongations[level]
        coarse_b, coarse_x = self._vectors[level]
        kernels.first_sweep(pencil, shifts, b, x, self._residual)
        if self._sweeps == 1:
            kernels.restrict(prolongation, self._residual, coarse_b)
        else:
            for _ in range(self._sweeps - 1):
                kernels.sweep(pencil, shifts, b, x, True, dot)
            kernels.restrict_residual(pencil, prolongation, shifts, b, x, coarse_b)
        self(shifts, coarse_b, coarse_x, dot, level + 1)
        kernels.prolong(prolongation, coarse_x, x)
        for _ in range(self._sweeps):
            kernels.sweep(pencil, shifts, b, x, False, dot)

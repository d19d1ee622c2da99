"""Multigrid-CG for many shifts: vectorised across a group of them, threaded across the groups."""

import os
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextvars import copy_context

import numpy as np
from scipy.sparse import csr_array

from ..fem.matrices import Matrices
from ..fem.pencil import Pencil
from ..support.arrays import Floats, Indices
from ..support.cancel import checkpoint
from . import kernels, solves
from .lanes import WIDTH
from .solves import Solves

# Below this many unknowns a second thread costs more than it saves.
_THREADED = 10_000


def solve_shifted(
    matrices: Matrices, shifts: Floats, load: Floats, tolerance: float, threads: int | None = None
) -> Iterator[Solves]:
    """The solves in order, a group at a time, so that the caller need not hold them all."""
    groups = [shifts[start : start + WIDTH] for start in range(0, len(shifts), WIDTH)]
    threads = min(threads or (_cores() if matrices.n >= _THREADED else 1), len(groups))
    workspaces = [_Workspace(matrices) for _ in range(threads)]
    if threads == 1:
        yield from (workspaces[0].solve(group, load, tolerance) for group in groups)
        return

    def solve(group: Floats) -> Solves:
        workspace = workspaces.pop()
        try:
            return workspace.solve(group, load, tolerance)
        finally:
            workspaces.append(workspace)

    with ThreadPoolExecutor(threads) as pool:
        running: deque[Future[Solves]] = deque()
        for group in groups:
            running.append(pool.submit(copy_context().run, solve, group))
            if len(running) > threads:
                yield running.popleft().result()
        while running:
            yield running.popleft().result()


def stiffness_times(matrices: Matrices, columns: Floats) -> Floats:
    """S times at most WIDTH columns, with no digit lost to cancellation."""
    missing = WIDTH - columns.shape[1]
    x = np.pad(columns, [(0, 0), (0, missing)]) if missing else np.ascontiguousarray(columns)
    y, no_shifts = np.empty_like(x), np.zeros((1, WIDTH))
    pencil = _pencil(matrices.pencil)
    kernels.multiply(pencil, matrices.row_sums, no_shifts, x, y, np.empty((1, WIDTH)))
    return y[:, : columns.shape[1]]


def _cores() -> int:
    available = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(available or 1, 8)


def _pencil(pencil: Pencil) -> kernels.Matrix:
    return _unsigned(pencil.starts), _unsigned(pencil.columns), pencil.entries


def _transfer(matrix: csr_array) -> kernels.Matrix:
    return _unsigned(matrix.indptr), _unsigned(matrix.indices), matrix.data


def _unsigned(indices: Indices) -> Indices:
    """Numba checks a signed index for wrapping around at every use."""
    return np.asarray(indices, np.int32).view(np.uint32)


def _block(rows: int) -> Floats:
    """Zeros, aligned so that no row straddles two cache lines."""
    memory = np.zeros(rows * WIDTH + 8)
    start = -memory.ctypes.data % 64 // 8
    return memory[start : start + rows * WIDTH].reshape(rows, WIDTH)


class _Workspace:
    """The vectors of one thread, on every level."""

    def __init__(self, matrices: Matrices) -> None:
        self.hierarchy = matrices.hierarchy
        self.row_sums = matrices.row_sums
        self.least_shift = solves.least_shift(matrices)
        self.sweeps = matrices.sweeps
        levels = [matrices.pencil, *self.hierarchy.coarse]
        self.pencils = [_pencil(level) for level in levels]
        self.prolongations = [_transfer(each) for each in self.hierarchy.prolongations]
        self.loads = [_block(level.n) for level in levels]
        self.corrections = [_block(level.n) for level in levels]
        self.direction = _block(matrices.n)
        self.dot = np.empty((1, WIDTH))

    def solve(self, group: Floats, load: Floats, tolerance: float) -> Solves:
        """Preconditioned CG in every lane. One that has converged stands still."""
        shifts = np.pad(group, (0, WIDTH - len(group)), mode="edge")[None]
        cycle_shifts = np.maximum(shifts, self.least_shift)
        # The image of the direction is used up before the correction overwrites it.
        residual, correction, image = self.loads[0], self.corrections[0], self.corrections[0]
        x, direction, dot, pencil = _block(len(load)), self.direction, self.dot, self.pencils[0]
        kernels.spread(load, residual)
        alpha, products = np.zeros((1, WIDTH)), list[Floats]()
        active, iterations = np.ones((1, WIDTH), dtype=bool), np.zeros(WIDTH, dtype=int)

        while True:
            checkpoint()
            self._cycle(0, cycle_shifts)
            products.append(dot[0].copy())
            norms = np.sqrt(np.abs(products) / products[0])
            active &= ~(norms[-1] <= tolerance)
            if not active.any():
                break
            if len(norms) > solves.MAX_ITERATIONS or not np.isfinite(norms).all():
                raise solves.not_converged(shifts[0, active.argmax()], norms[:, active.argmax()])
            previous = products[-2] if len(products) > 1 else np.inf
            beta = np.divide(dot, previous, out=np.zeros((1, WIDTH)), where=active)
            kernels.advance(alpha, beta, correction, direction, x)
            kernels.multiply(pencil, self.row_sums, shifts, direction, image, dot)
            alpha = np.divide(products[-1], dot, out=np.zeros((1, WIDTH)), where=active)
            kernels.subtract(alpha, image, residual)
            iterations += active[0]

        kernels.finish(alpha, direction, load, residual, x, dot)
        histories = tuple(norms[: iterations[lane] + 1, lane] for lane in range(len(group)))
        return Solves(x[:, : len(group)], histories, dot[0, : len(group)].copy())

    def _cycle(self, level: int, shifts: Floats) -> None:
        """A V-cycle from `loads[level]` to `corrections[level]`, leaving their product in `dot`."""
        b, x = self.loads[level], self.corrections[level]
        if level == len(self.prolongations):
            values, vectors = self.hierarchy.eigenvalues, self.hierarchy.eigenvectors
            x[:] = vectors @ (vectors.T @ b / (values[:, None] + shifts))
            self.dot[0] = (b * x).sum(axis=0)
            return
        pencil, prolongation = self.pencils[level], self.prolongations[level]
        kernels.first_sweep(pencil, shifts, b, x)
        for _ in range(self.sweeps - 1):
            kernels.sweep(pencil, shifts, b, x, True, self.dot)
        kernels.restrict(
            pencil, prolongation, shifts, b, x, self.sweeps == 1, self.loads[level + 1]
        )
        self._cycle(level + 1, shifts)
        kernels.prolong(prolongation, self.corrections[level + 1], x)
        for _ in range(self.sweeps):
            kernels.sweep(pencil, shifts, b, x, False, self.dot)

"""Preconditioned CG for many shifts: vectorised across a group of them, threaded across groups.

The preconditioner is multigrid. Where that proves slow for a group, as on stretched cells or with
strong anisotropy or contrast, a Cholesky factorisation takes its place.
"""

from collections.abc import Callable, Iterator
from functools import partial
from importlib import import_module
from typing import Any

import numpy as np

from ..fem.matrices import Matrices
from ..support.arrays import Floats
from ..support.cancel import checkpoint
from ..support.simd import WIDTH
from ..support.threads import on_threads, threads_for
from . import kernels, solves
from .blocks import arrays, block, grouped, in_lanes
from .budget import factor_bytes
from .multigrid import VCycle
from .solves import Solves

# Sets x ≈ (S + shift·M)⁻¹ b and dot = b·x, from the arguments b, x and dot.
Preconditioner = Callable[[Floats, Floats, Floats], None]

# Matrices from anywhere may be a graph's, whose factor is dense and slow even to order.
_GRAPH_UNKNOWNS = 10_000
# From this `conditioning` on, multigrid-CG may stop with no sign that the low modes are wrong.
_BEYOND_MULTIGRID = 1e16


def solve_shifted(
    matrices: Matrices, shifts: Floats, load: Floats, tolerance: float, threads: int | None = None
) -> Iterator[Solves]:
    """Solve (S + shift·M) x = load for each shift, and yield the solutions group by group."""
    groups = grouped(shifts)
    if threads is None:
        threads = threads_for(matrices.n)
        # A last group on its own would leave the other cores idle.
        if threads > 1 and len(groups) == threads + 1:
            threads += 1
    threads = min(threads, len(groups))
    workspaces = [_Workspace(matrices) for _ in range(threads)]

    def solve(group: Floats) -> Solves:
        workspace = workspaces.pop()
        try:
            return workspace.solve(group, load, tolerance)
        finally:
            workspaces.append(workspace)

    return on_threads(solve, groups, threads)


def factorise(matrices: Matrices, shifts: Floats) -> list[Any] | None:
    """A `cholesky.Factor` for each group of the shifts, or None if they would cost too much."""
    groups = grouped(shifts)
    if matrices.dim is None and matrices.n > _GRAPH_UNKNOWNS:
        return None
    most_bytes = factor_bytes() / len(groups)
    if not _cholesky().affordable(matrices, most_bytes, solves.REUSED_ITERATIONS):
        return None
    make = partial(_cholesky().Factor, matrices)
    return list(on_threads(make, groups, threads_for(matrices.n)))


def solve_factored(
    matrices: Matrices, factors: list[Any], load: Floats, tolerance: float
) -> Iterator[Solves]:
    """Solve with each group's factor, followed by CG if the factor alone is not exact enough."""

    def solve(factor: Any) -> Solves:
        if factor.error > tolerance:
            return _Workspace(matrices).iterate(factor.group, load, tolerance, factor)
        (x, energies), count = factor.solve(load), len(factor.group)
        return Solves(x[:, :count], (np.array([1, factor.error]),) * count, energies[:count], True)

    return on_threads(solve, factors, threads_for(matrices.n))


def factor_if_slow(matrices: Matrices, shift: float) -> Callable[[Floats], Floats] | None:
    """A solver for this shift by a factorisation, or None if multigrid does as well."""
    workspace, group = _Workspace(matrices), np.array([shift])
    load = solves.trial_load(matrices)
    try:
        workspace.iterate(group, load, 1e-6, None)
    except solves.TooSlow:
        factor = _cholesky().Factor(matrices, group)
        return lambda b: factor.solve(b)[0][:, 0].copy()
    return None


def needs_factor(matrices: Matrices) -> bool:
    """Whether S is unfit or too ill-conditioned for multigrid, and can be factorised instead."""
    if not (matrices.defeats_multigrid or solves.is_ill_conditioned(matrices)):
        return False
    if _cholesky().affordable(matrices, np.inf, solves.MAX_ITERATIONS):
        return True
    if matrices.dim is not None and matrices.conditioning > _BEYOND_MULTIGRID:
        raise solves.lost_in_round_off(matrices, "on a mesh that is too large to factorise")
    return False


def stiffness_times(matrices: Matrices, columns: Floats) -> Floats:
    """S times at most WIDTH columns, with no digit lost to cancellation."""
    missing = WIDTH - columns.shape[1]
    x = np.pad(columns, [(0, 0), (0, missing)]) if missing else np.ascontiguousarray(columns)
    y, no_shifts = np.empty_like(x), np.zeros((1, WIDTH))
    pencil = arrays(matrices.pencil)
    kernels.multiply(pencil, matrices.row_sums, no_shifts, x, y, np.empty((1, WIDTH)))
    return y[:, : columns.shape[1]]


def _cholesky() -> Any:
    """The package `cholesky`, imported on first use since most problems never need its kernels."""
    return import_module(f"{__package__}.cholesky")


class _Workspace:
    """The work vectors of one thread, and CG on them."""

    def __init__(self, matrices: Matrices) -> None:
        self._matrices = matrices
        self._pencil, self._row_sums = arrays(matrices.pencil), matrices.row_sums
        self._least_shift = solves.least_shift(matrices)
        self._residual, self._correction, self._direction = (block(matrices.n) for _ in range(3))
        self._cycle: VCycle | None = None
        self._factor: Any = None

    def solve(self, group: Floats, load: Floats, tolerance: float) -> Solves:
        try:
            return self.iterate(group, load, tolerance, None)
        except solves.TooSlow:
            self._factor = _cholesky().Factor(self._matrices, group, self._factor)
            return self.iterate(group, load, tolerance, self._factor)

    def iterate(
        self, group: Floats, load: Floats, tolerance: float, factor: Preconditioner | None
    ) -> Solves:
        """CG in every lane, with the factor or else multigrid. A converged lane stands still."""
        shifts, precondition = in_lanes(group), factor
        if precondition is None:
            if needs_factor(self._matrices):
                raise solves.TooSlow
            self._cycle = self._cycle or VCycle(self._matrices)
            precondition = partial(self._cycle, np.maximum(shifts, self._least_shift))
        # The image of the direction is used up before the correction overwrites it.
        residual, correction, image = self._residual, self._correction, self._correction
        x, direction, dot = block(len(load)), self._direction, np.empty((1, WIDTH))
        kernels.spread(load, residual)
        alpha, products = np.zeros((1, WIDTH)), list[Floats]()
        active, iterations = np.ones((1, WIDTH), dtype=bool), np.zeros(WIDTH, dtype=int)

        while True:
            checkpoint()
            precondition(residual, correction, dot)
            products.append(dot[0].copy())
            norms = np.sqrt(np.abs(products) / products[0])
            active &= ~(norms[-1] <= tolerance)
            if not active.any():
                break
            worst = norms[-1].argmax()
            if len(norms) > solves.MAX_ITERATIONS or not np.isfinite(norms).all():
                raise solves.not_converged(shifts[0, worst], norms[:, worst])
            if factor is None and self._should_factorise(norms[:, worst]):
                raise solves.TooSlow
            previous = products[-2] if len(products) > 1 else np.inf
            beta = np.divide(dot, previous, out=np.zeros((1, WIDTH)), where=active)
            kernels.advance(alpha, beta, correction, direction, x)
            kernels.multiply(self._pencil, self._row_sums, shifts, direction, image, dot)
            alpha = np.divide(products[-1], dot, out=np.zeros((1, WIDTH)), where=active)
            kernels.subtract(alpha, image, residual)
            if shifts.min() < self._least_shift:
                # Round-off leaves a mean in the residual, which a singular system cannot remove.
                columns, duals = self._matrices.constants
                residual -= duals @ (columns.T @ residual * (shifts < self._least_shift))
            iterations += active[0]
            # Without a mesh, multigrid may miss a cluster, and CG may then stall at any step.
            if self._matrices.dim and factor is None:
                ahead = np.where(active[0], solves.predicted_residuals(norms, tolerance), 0.0)
                if (ahead <= tolerance).all():
                    norms = np.vstack([norms, ahead])
                    break

        kernels.finish(alpha, direction, load, residual, x, dot)
        count = len(group)
        histories = tuple(norms[: iterations[lane] + 1, lane] for lane in range(count))
        return Solves(x[:, :count], histories, dot[0, :count], factor is not None)

    def _should_factorise(self, residuals: Floats) -> bool:
        expected = solves.expected_iterations(residuals)
        if expected <= solves.slow_iterations(self._matrices):
            return False
        return bool(_cholesky().affordable(self._matrices, np.inf, expected))

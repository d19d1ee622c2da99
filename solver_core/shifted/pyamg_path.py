"""Shifted solves one at a time by PyAMG's V-cycle and CG, as a check on the compiled solver."""

from collections.abc import Callable, Iterator
from importlib import import_module
from typing import Any

import numpy as np
from scipy.sparse.linalg import LinearOperator, splu

from ..fem.matrices import Matrices
from ..fem.pencil import Pencil
from ..support.arrays import Floats
from ..support.cancel import checkpoint
from . import solves
from .budget import factor_bytes
from .solves import Solves


def solve_shifted(
    matrices: Matrices, shifts: Floats, load: Floats, tolerance: float
) -> Iterator[Solves]:
    if solves.is_ill_conditioned(matrices):
        return _fused().solve_shifted(matrices, shifts, load, tolerance)
    return (_solve(matrices, shift, load, tolerance) for shift in shifts)


def factor_if_slow(matrices: Matrices, shift: float) -> Callable[[Floats], Floats] | None:
    """A solver for this shift by a factorisation, or None if multigrid does as well."""
    if solves.is_ill_conditioned(matrices):
        return _fused().factor_if_slow(matrices, shift)
    load = solves.trial_load(matrices)
    try:
        _iterate(matrices, shift, load, 1e-6, None)
    except solves.TooSlow:
        return _factor(matrices, shift)
    return None


def superlu(pencil: Pencil, shift: float) -> Callable[[Floats], Floats]:
    matrix, options = pencil.shifted(shift).tocsc(), {"SymmetricMode": True}
    return splu(matrix, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options=options).solve


def _fused() -> Any:
    """Only the fused path's factorisation keeps the low modes of an ill-conditioned matrix."""
    return import_module(f"{__package__}.fused")


def _factor(matrices: Matrices, shift: float) -> Callable[[Floats], Floats]:
    return superlu(matrices.pencil, max(shift, solves.least_shift(matrices)))


def stiffness_times(matrices: Matrices, columns: Floats) -> Floats:
    """S times columns, with no digit lost to cancellation."""
    pencil = matrices.pencil
    differences = columns[pencil.columns] - np.repeat(columns, np.diff(pencil.starts), axis=0)
    products = np.add.reduceat(pencil.entries[:, :1] * differences, pencil.starts[:-1])
    return products + matrices.row_sums[:, None] * columns


def preconditioner(matrices: Matrices, shift: float) -> LinearOperator:
    """A V-cycle for S + shift·M on the operator's hierarchy."""
    from pyamg.multilevel import MultilevelSolver
    from pyamg.relaxation.smoothing import change_smoothers

    hierarchy, shift = matrices.hierarchy, max(shift, solves.least_shift(matrices))
    levels = []
    for pencil in (matrices.pencil, *hierarchy.coarse):
        levels.append(MultilevelSolver.Level())
        levels[-1].A = pencil.shifted(shift)
    for level, prolongation in zip(levels, hierarchy.prolongations, strict=False):
        level.P, level.R = prolongation, prolongation.T

    def coarsest(_: object, load: Floats) -> Floats:
        vectors = hierarchy.eigenvectors
        return vectors @ (vectors.T @ load / (hierarchy.eigenvalues + shift))

    cycle = MultilevelSolver(levels, coarse_solver=coarsest)
    before, after = (
        ("gauss_seidel", {"sweep": direction, "iterations": matrices.sweeps})
        for direction in ("forward", "backward")
    )
    change_smoothers(cycle, before, after)
    return cycle.aspreconditioner()


def _solve(matrices: Matrices, shift: float, load: Floats, tolerance: float) -> Solves:
    try:
        return _iterate(matrices, shift, load, tolerance, None)
    except solves.TooSlow:
        return _iterate(matrices, shift, load, tolerance, _factor(matrices, shift))


def _iterate(
    matrices: Matrices,
    shift: float,
    load: Floats,
    tolerance: float,
    factor: Callable[[Floats], Floats] | None,
) -> Solves:
    from pyamg.krylov import cg

    mass, invert = matrices.pencil.mass, factor or preconditioner(matrices, shift)
    may_factorise = factor is None and 50 * solves.factor_size(matrices) < factor_bytes()
    size, norms = np.sqrt(load @ invert(load)), []

    def multiply(x: Floats) -> Floats:
        return stiffness_times(matrices, x[:, None])[:, 0] + shift * (mass @ x)

    def precondition(residual: Floats) -> Floats:
        checkpoint()
        correction = matrices.without_constants(invert(matrices.split_load(residual)[0]))
        norms.append(np.sqrt(abs(residual @ correction)) / size)
        expected = solves.expected_iterations(np.array(norms))
        if may_factorise and expected > solves.slow_iterations(matrices):
            raise solves.TooSlow
        return correction

    matrix = matrices.pencil.shifted(shift)
    x, _ = cg(
        # A factor is for hard matrices, whose plain product would lose the digits that CG needs.
        LinearOperator(matrix.shape, multiply, dtype=float) if factor else matrix,
        load,
        tol=tolerance * size,
        criteria="rMr",
        maxiter=solves.MAX_ITERATIONS,
        M=LinearOperator(matrix.shape, precondition, dtype=float),
    )
    if not norms[-1] <= tolerance:
        raise solves.not_converged(shift, np.array(norms))
    x *= (load * x).sum() / (multiply(x) * x).sum()
    return Solves(x[:, None], (np.array(norms),), np.array([load @ x]), factor is not None)

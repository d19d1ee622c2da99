"""One shift at a time by PyAMG's V-cycle and CG: the check on the fused path."""

from collections.abc import Iterator

import numpy as np
from scipy.sparse.linalg import LinearOperator

from ..fem.matrices import Matrices
from ..support.arrays import Floats
from ..support.cancel import checkpoint
from . import solves
from .solves import Solves


def solve_shifted(
    matrices: Matrices, shifts: Floats, load: Floats, tolerance: float
) -> Iterator[Solves]:
    for shift in shifts:
        yield _solve(matrices, shift, load, tolerance)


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
    from pyamg.krylov import cg

    matrix, cycle = matrices.pencil.shifted(shift), preconditioner(matrices, shift)
    size, norms = np.sqrt(load @ (cycle @ load)), []

    def precondition(residual: Floats) -> Floats:
        checkpoint()
        correction = cycle @ residual
        norms.append(np.sqrt(abs(residual @ correction)) / size)
        return correction

    x, _ = cg(
        matrix,
        load,
        tol=tolerance * size,
        criteria="rMr",
        maxiter=solves.MAX_ITERATIONS,
        M=LinearOperator(matrix.shape, precondition, dtype=float),
    )
    if not norms[-1] <= tolerance:
        raise solves.not_converged(shift, np.array(norms))
    image = stiffness_times(matrices, x[:, None])[:, 0] + shift * (matrices.pencil.mass @ x)
    x *= (load * x).sum() / (image * x).sum()
    return Solves(x[:, None], (np.array(norms),), np.array([load @ x]))

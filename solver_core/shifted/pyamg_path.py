"""One shift at a time by PyAMG's V-cycle and CG: the check on the fused path."""

from collections.abc import Iterator

import numpy as np
from scipy.sparse.linalg import LinearOperator

from ..fem.operator import Operator
from ..support.arrays import Floats
from ..support.cancel import checkpoint
from . import solves
from .solves import Solves


def solve_shifted(
    operator: Operator, shifts: Floats, load: Floats, tolerance: float
) -> Iterator[Solves]:
    for shift in shifts:
        yield _solve(operator, shift, load, tolerance)


def stiffness_times(operator: Operator, columns: Floats) -> Floats:
    """S times columns, with no digit lost to cancellation."""
    pair = operator.pencil.pair
    differences = columns[pair.indices] - np.repeat(columns, np.diff(pair.indptr), axis=0)
    products = np.add.reduceat(pair.data.real[:, None] * differences, pair.indptr[:-1])
    return products + operator.row_sums[:, None] * columns


def preconditioner(operator: Operator, shift: float) -> LinearOperator:
    """A V-cycle for S + shift·M on the operator's hierarchy."""
    from pyamg.multilevel import MultilevelSolver
    from pyamg.relaxation.smoothing import change_smoothers

    hierarchy, shift = operator.hierarchy, max(shift, solves.least_shift(operator))
    levels = []
    for pencil in (operator.pencil, *hierarchy.coarse):
        levels.append(MultilevelSolver.Level())
        levels[-1].A = pencil.shifted(shift)
    for level, prolongation in zip(levels, hierarchy.prolongations, strict=False):
        level.P, level.R = prolongation, prolongation.T

    def coarsest(_: object, load: Floats) -> Floats:
        vectors = hierarchy.eigenvectors
        return vectors @ (vectors.T @ load / (hierarchy.eigenvalues + shift))

    cycle = MultilevelSolver(levels, coarse_solver=coarsest)
    before, after = (
        ("gauss_seidel", {"sweep": direction, "iterations": solves.sweeps(operator)})
        for direction in ("forward", "backward")
    )
    change_smoothers(cycle, before, after)
    return cycle.aspreconditioner()


def _solve(operator: Operator, shift: float, load: Floats, tolerance: float) -> Solves:
    from pyamg.krylov import cg

    matrix, cycle = operator.pencil.shifted(shift), preconditioner(operator, shift)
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
    image = stiffness_times(operator, x[:, None])[:, 0] + shift * (operator.pencil.mass @ x)
    return Solves(x[:, None] * ((load * x).sum() / (image * x).sum()), (np.array(norms),))

"""One shift at a time by PyAMG's V-cycle and SciPy's CG: the check on the fused path."""

from collections.abc import Iterator

import numpy as np
from scipy.sparse.linalg import LinearOperator, cg

from ..arrays import Floats
from ..cancel import checkpoint
from ..fem.operator import Operator
from . import solves
from .solves import Solves


def solve_shifted(operator: Operator, shifts: Floats, load: Floats) -> Iterator[Solves]:
    for shift in shifts:
        yield _solve(operator, shift, load)


def stiffness_times(operator: Operator, columns: Floats) -> Floats:
    return operator.pencil.stiffness @ columns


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
    smoother = ("gauss_seidel", {"sweep": "symmetric"})
    change_smoothers(cycle, smoother, smoother)
    return cycle.aspreconditioner()


def _solve(operator: Operator, shift: float, load: Floats) -> Solves:
    matrix, cycle = operator.pencil.shifted(shift), preconditioner(operator, shift)
    size, norms = np.linalg.norm(load), []

    def precondition(residual: Floats) -> Floats:
        checkpoint()
        norms.append(np.linalg.norm(residual) / size)
        return cycle @ residual

    x, failed = cg(
        matrix,
        load,
        rtol=solves.TOLERANCE,
        maxiter=solves.MAX_ITERATIONS,
        M=LinearOperator(matrix.shape, precondition, dtype=float),
    )
    residuals = np.array([*norms, np.linalg.norm(load - matrix @ x) / size])
    if failed:
        raise solves.not_converged(shift, residuals)
    return Solves(x[:, None], (residuals,))

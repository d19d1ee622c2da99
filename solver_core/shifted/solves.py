"""What both paths to (S + shift·M)⁻¹ b agree on."""

from dataclasses import dataclass

from ..fem.matrices import Matrices
from ..support.arrays import Floats
from ..support.errors import ConvergenceError

# CG stops when the residual, in the norm of the preconditioner, is this fraction of the load.
# That is about the relative error in the energy norm, on any mesh.
TOLERANCE = 1e-8
MAX_ITERATIONS = 500


@dataclass(frozen=True, eq=False)
class Solves:
    """A group of shifted solves: the solutions as columns, and each one's relative residuals.

    Each solution x is scaled to be orthogonal to its residual, as it would be without round-off.
    The error of the energy b·x is then the square of that of x.
    """

    vectors: Floats
    residuals: tuple[Floats, ...]
    energies: Floats
    # Whether a factorisation took the place of multigrid.
    factored: bool = False


def least_shift(matrices: Matrices) -> float:
    """The shift that keeps the preconditioner of a singular S above round-off."""
    return 1e-14 * matrices.highest if matrices.nullity else 0.0


def not_converged(shift: float, residuals: Floats) -> ConvergenceError:
    return ConvergenceError(
        f"CG did not converge for the shift {shift:.4g}: the relative residual is "
        f"{residuals[-1]:.2g} after {len(residuals) - 1} iterations."
    )

"""The results, tolerances and heuristics that both solvers of (S + shift·M) x = b share."""

from dataclasses import dataclass
from math import log

import numpy as np

from ..fem.matrices import Matrices
from ..support.arrays import Floats
from ..support.errors import ConvergenceError, InputError

# CG stops when the residual, in the norm of the preconditioner, is this fraction of the load.
# That is about the relative error in the energy norm, on any mesh.
TOLERANCE = 1e-8
MAX_ITERATIONS = 5_000
# What a factorisation that will serve many loads may cost, in iterations of multigrid-CG.
REUSED_ITERATIONS = 1_000
_ILL_CONDITIONED = 1e12
# From this tolerance on, CG takes so few steps that measuring its last residual is a large part of
# the work. That residual is predicted instead, if every step so far cut the residual by `_STEADY`.
_LOOSE, _STEADY = 1e-5, 0.15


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


class TooSlow(Exception):
    """A factorisation would finish sooner than multigrid."""


def least_shift(matrices: Matrices) -> float:
    """The shift that keeps the preconditioner of a singular S above round-off."""
    if not matrices.nullity:
        return 0.0
    if not is_ill_conditioned(matrices):
        return 1e-14 * matrices.highest
    # A mesh's low modes belong to its softest part. A graph's clusters may have any eigenvalue.
    scales = np.divide(*matrices.pencil.diagonals)
    scales = scales[scales > 0]
    return float(1e-14 * scales.min() if matrices.dim else 1e-20 * np.median(scales))


def is_ill_conditioned(matrices: Matrices) -> bool:
    """Whether round-off spoils the low modes in multigrid, and in a plain product with S."""
    return matrices.conditioning > _ILL_CONDITIONED


def lost_in_round_off(matrices: Matrices, why: str) -> InputError:
    """The error for a matrix that double precision cannot invert. `why` ends its first sentence."""
    if matrices.dim is None:
        cause = "Add a multiple of mass to stiffness, or rescale its rows and columns"
    elif matrices.contrast > 1e6:
        cause = f"Lower the contrast of a, which is about {matrices.contrast:.0e}"
    else:
        cause = (
            "The domain is too small for its kappa or robin, or too thin for its a: change the "
            "unit of length, or give kappa as a number"
        )
    return InputError(f"The lowest eigenvalue is lost in round-off {why}. {cause}.")


def expected_iterations(residuals: Floats) -> float:
    """The iterations that CG needs for TOLERANCE at its recent rate, or 0 if it is too early."""
    if len(residuals) < 6:
        return 0.0
    rate = log(residuals[-1] / residuals[-5]) / 4
    # Residuals rise and fall on their way down, so a few bad steps promise only so much.
    return log(TOLERANCE) / min(rate, log(TOLERANCE) / (20 * len(residuals)))


def predicted_residuals(residuals: Floats, tolerance: float) -> Floats | float:
    """A cautious guess at CG's next residuals, from their history (steps, shifts), or infinity.

    The next step's rate is taken as twice the worst so far. If all rates so far agree to 30%, it is
    taken as 1.4 times the worst. Either guess holds for about 98% of the steps.
    """
    if tolerance < _LOOSE or len(residuals) < 3:
        return np.inf
    rates = residuals[1:] / (residuals[:-1] + np.finfo(float).tiny)
    worst = rates.max(axis=0)
    caution = np.where(worst <= 1.3 * rates.min(axis=0), 1.4, 2)
    return np.where(worst <= _STEADY, caution * worst * residuals[-1], np.inf)


def slow_iterations(matrices: Matrices) -> int:
    """The number of expected iterations beyond which a factorisation is considered."""
    return 100 if matrices.dim == 3 else 30


def factor_size(matrices: Matrices) -> float:
    """A low guess at the entries of a Cholesky factor, from how they grow on uniform meshes."""
    n = matrices.n
    return 10 * n ** (4 / 3) if matrices.dim == 3 else n * log(n + 1) * (matrices.dim or 1)


def trial_vector(matrices: Matrices) -> Floats:
    """A fixed positive random vector. It has a part in every mode, and most in the lowest."""
    return np.random.default_rng(0).random(matrices.n)


def trial_load(matrices: Matrices) -> Floats:
    """M times `trial_vector`, made orthogonal to the null space of S."""
    return matrices.split_load(matrices.pencil.mass @ trial_vector(matrices))[0]


def not_converged(shift: float, residuals: Floats) -> ConvergenceError:
    return ConvergenceError(
        f"CG did not converge for the shift {shift:.4g}: the relative residual is "
        f"{residuals[-1]:.2g} after {len(residuals) - 1} iterations."
    )

"""Any smooth function of the operator applied to a vector, to a tolerance.

Rational Arnoldi builds functions φ_0 = 1, φ_1, … with real negative poles that are orthonormal on
a fine grid over the spectrum. The function is expanded in them there, where its error can be seen
for every eigenvalue, and the same recurrence then gives φ_j(L) v. So no feature of the function is
missed, as it can be by a basis that is judged on its own Ritz values.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from .. import limits
from ..approximation.zolotarev import spread_shifts, zolotarev_nodes
from ..fem.matrices import Matrices
from ..shifted.eigenvalues import lowest_eigenpairs, lowest_pair
from ..support.arrays import Floats
from ..support.errors import ConvergenceError
from ..support.simd import WIDTH
from .products import forward, norm
from .resolvents import each_resolvent

Function = Callable[[Floats], Floats]

_GRID = 6_000
_BATCH = 2 * WIDTH
_MOST = 400
# A dense eigendecomposition is the first choice up to _SMALL unknowns, and a fallback up to _DENSE.
_SMALL, _DENSE = 200, 4_000
_SOLVE_TOLERANCE = 1e-13
# The share of the function's largest value below which the solves' own errors take over.
_ROUND_OFF = 1e-12


@dataclass(frozen=True, eq=False)
class _Step:
    """One block step of rational Arnoldi: φ = mixᵀ (φ_last / (λ + shifts) − overlapᵀ φ_old).

    `coefficients` expand the function in the new φ, and `error` is the largest error that is left.
    """

    shifts: Floats
    overlap: Floats
    mix: Floats
    coefficients: Floats
    error: float


def apply_function(
    matrices: Matrices, offset: float, function: Function, vector: Floats, tol: float
) -> Floats:
    """function(M⁻¹S + offset) on a vector that has no part in the null space of S."""
    if not vector.any():
        return vector
    if matrices.n > _SMALL:
        try:
            return _by_solves(matrices, offset, function, vector, tol)
        except ConvergenceError:
            if matrices.n > _DENSE:
                raise
    values, modes = lowest_eigenpairs(matrices, matrices.n - matrices.nullity)
    return modes @ (function(values + offset) * (modes.T @ (matrices.pencil.mass @ vector)))


def _by_solves(
    matrices: Matrices, offset: float, function: Function, vector: Floats, tol: float
) -> Floats:
    low, high = 0.95 * lowest_pair(matrices)[0], 1.05 * matrices.highest
    grid = zolotarev_nodes(low, high, _GRID)
    values, size = function(grid + offset), norm(matrices, vector)
    # Whole powers are taken out of a function that grows, since they can be applied exactly.
    while np.abs(values / grid).max() < np.abs(values).max() / (100 * low):
        image = forward(matrices, 0.0, vector)
        if np.abs(values / grid).max() * norm(matrices, image) > np.abs(values).max() * size / 10:
            break
        values, vector = values / grid, matrices.without_constants(image)
        size = norm(matrices, vector)

    largest, steps = np.abs(values).max(), _expand(values, grid, low, high)
    rows: Floats = vector[None]
    result: Floats = values.mean() * vector
    error = float(np.abs(values - values.mean()).max())
    while error > (wanted := max(tol / 2 * norm(matrices, result) / size, _ROUND_OFF * largest)):
        # The scalar fit is cheap, so it runs ahead, and finds out before any solve if it must fail.
        ahead: list[_Step] = []
        while error > max(wanted, tol / 2 * largest * (len(rows) == 1)) or not ahead:
            count = len(rows) + _BATCH * (len(ahead) + 1)
            if count > _MOST or count * vector.nbytes > limits.CACHE_BYTES:
                raise ConvergenceError(
                    f"The function is not smooth enough from λ = {low + offset:.3g} to "
                    f"{high + offset:.3g}: {count - _BATCH - 1} solves leave an error of "
                    f"{error / largest:.1g} of its largest value. Raise tol, or smooth it."
                )
            ahead.append(next(steps))
            error = ahead[-1].error
        for step in ahead:
            new = step.mix.T @ (_solves(matrices, step.shifts, rows[-1]) - step.overlap.T @ rows)
            added = matrices.without_constants(new.T).T
            rows, result = np.vstack([rows, added]), result + step.coefficients @ added
    return result


def _expand(values: Floats, grid: Floats, low: float, high: float) -> Iterator[_Step]:
    rows, rest, count = np.ones((1, len(grid))), values - values.mean(), 0
    while True:
        shifts, count = spread_shifts(low, high, count, count + _BATCH), count + _BATCH
        new, overlap = rows[-1] / np.add.outer(shifts, grid), np.zeros((len(rows), _BATCH))
        for _ in range(2):
            share = rows @ new.T / len(grid)
            new, overlap = new - share.T @ rows, overlap + share
        orthonormal, triangle = np.linalg.qr(new.T / np.sqrt(len(grid)))
        new = orthonormal.T * np.sqrt(len(grid))
        coefficients = new @ rest / len(grid)
        rows, rest = np.vstack([rows, new]), rest - coefficients @ new
        yield _Step(shifts, overlap, np.linalg.inv(triangle), coefficients, np.abs(rest).max())


def _solves(matrices: Matrices, shifts: Floats, vector: Floats) -> Floats:
    """(M⁻¹S + shift)⁻¹ vector, in a row for each shift."""
    load = matrices.split_load(matrices.pencil.mass @ vector)[0]
    return each_resolvent(matrices, shifts, load, _SOLVE_TOLERANCE).T

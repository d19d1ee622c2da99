"""The spectrum of the smooth part, as a sum of simple fractions."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import gammaincc

from solver_core.support.arrays import Floats
from solver_core.support.simd import WIDTH

# The error allowed in any mode's variance, relative to the mode's variance in the whole field.
# The mesh itself errs by as much.
TOLERANCE = 3e-3
_COUNTS = range(8, 41, WIDTH)


@dataclass(frozen=True, eq=False)
class SmoothFractions:
    """Σ weight / (λ + shift), which approximates λ^(−α) Q(α, t₀λ) from λ = 1 on.

    Q is the regularised upper incomplete gamma function. With `root_weights` in the place of
    `weights`, the sum approximates the square root, which turns white noise into a sample.
    """

    shifts: Floats
    weights: Floats
    root_weights: Floats
    error: float


@lru_cache(maxsize=32)
def smooth_fractions(alpha: float, time: float, high: float) -> SmoothFractions:
    """The fewest fractions that meet the tolerance up to λ = `high`, for t₀ = `time`."""
    grid = np.exp(np.log(high) * (1 - np.cos(np.linspace(0, np.pi, 240))) / 2)
    whole = grid**-alpha
    smooth = whole * gammaincc(alpha, time * grid)
    # Modes with less variance than the second term are lost in round-off.
    scale = whole + 1e-8 / grid

    def fit(count: int, first: float, last: float) -> SmoothFractions:
        shifts = np.geomspace(first, last, count) - 0.5
        terms = 1 / np.add.outer(grid, shifts)
        weights, error = _least_squares(terms, smooth, scale)
        roots, root_error = _least_squares(terms, np.sqrt(smooth), np.sqrt(scale))
        return SmoothFractions(shifts, weights, roots, max(error, root_error / 3))

    # A steep spectrum is lost in round-off long before the split.
    lasts = np.array([0.3, 3, 10, 30, 100]) * np.clip(1 / time, 10, 1e12 ** (1 / alpha))
    for count in _COUNTS:
        tries = (fit(count, first, last) for first in (0.1, 0.4) for last in lasts)
        if (best := min(tries, key=lambda each: each.error)).error <= TOLERANCE:
            break
    return best


def _least_squares(terms: Floats, target: Floats, scale: Floats) -> tuple[Floats, float]:
    """The weights of the columns of `terms`, and the largest error relative to `scale`."""
    matrix, wanted = terms / scale[:, None], target / scale
    sizes = np.linalg.norm(matrix, axis=0)
    weights = np.linalg.lstsq(matrix / sizes, wanted, rcond=1e-15)[0] / sizes
    return weights, float(np.abs(matrix @ weights - wanted).max())

"""λ^(−p) as one sum of simple fractions, for any p > 0. The weights may have either sign."""

from dataclasses import dataclass

import numpy as np

from ..support.arrays import Floats
from ..support.simd import WIDTH
from .zolotarev import zolotarev_shifts

_MOST = 40


@dataclass(frozen=True, eq=False)
class Fractions:
    """Σ weight / (λ + shift), which is within `error` (λ^(−p) + 1/(λ + shifts[0])) of λ^(−p).

    The error includes what the sum makes of round-off in the matrices.
    """

    shifts: Floats
    weights: Floats
    error: float


def simple_fractions(p: float, high: float, dim: int, tol: float) -> Fractions:
    """The fewest fractions on [1, `high`] that get a sum over a spectrum right to `tol`, or else
    the best. The eigenvalues are taken to follow Weyl's law in `dim` dimensions.
    """
    grid = np.exp(np.log(high) * (1 - np.cos(np.linspace(0, np.pi, 500))) / 2)
    power, density = grid**-p, np.gradient(grid ** (dim / 2))

    def fit(count: int, top: float) -> tuple[float, Fractions]:
        # Poles on both sides of 0 can imitate a multiple pole there with little cancellation.
        shifts = zolotarev_shifts(0.5, top, (np.arange(count) + 0.5) / count) - 0.5
        terms = (1 + shifts) / np.add.outer(grid, shifts)
        allowed = power + 1 / (grid + shifts[0])
        mix = np.linalg.lstsq(terms / allowed[:, None], power / allowed, rcond=1e-14)[0]
        # Round-off moves an eigenvalue by a share of the highest, differently for each shift.
        blur = 1e-16 * high * (terms / np.add.outer(grid, shifts)) @ np.abs(mix)
        error = 1.05 * float(((np.abs(terms @ mix - power) + blur) / allowed).max())
        effect = error * (allowed @ density) / (power @ density)
        return effect, Fractions(shifts, mix * (1 + shifts), error)

    # A steep power is negligible long before the end of the spectrum.
    tops = np.geomspace(min(3, high), high, 10)
    best = fit(WIDTH, high)
    for count in range(2 * WIDTH, _MOST + 1, WIDTH):
        if best[0] <= tol:
            break
        found = min((fit(count, top) for top in tops), key=lambda each: each[0])
        if found[0] > best[0] / 2:
            break
        best = found
    return best[1]

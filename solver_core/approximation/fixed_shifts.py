"""1/(1 + cλ^s) for every c > 0 from one set of shifts, so that a new c changes only the weights.

These are Stieltjes functions, like λ^(−s), so Zolotarev's shifts suit them all. The weights come
from least squares. The error is measured as a relative change of λ^s: a step with the rational
function is then an exact step for a slightly different operator, and many steps add nothing to it.
"""

from dataclasses import dataclass, replace

import numpy as np

from ..support.arrays import Floats
from ..support.cancel import checkpoint
from ..support.errors import ConvergenceError
from ..support.simd import WIDTH
from .zolotarev import zolotarev_nodes, zolotarev_shifts

_MOST = 120


@dataclass(frozen=True, eq=False)
class Fit:
    """constant + Σ weight / (λ + shift), and its largest relative error."""

    constant: float
    weights: Floats
    error: float


@dataclass(frozen=True, eq=False)
class FixedShifts:
    """Shifts, and the eigenvalues at which functions are fitted."""

    shifts: Floats
    grid: Floats

    @classmethod
    def fewest(cls, s: float, low: float, high: float, tol: float) -> "FixedShifts":
        """The fewest shifts that keep the error within `tol` from `low` to `high`, for every c."""
        high = max(high, 10 * low)
        # The error is largest where the knee of the function is in or near the spectrum.
        knees = np.geomspace(low / 100, 100 * high, 13)
        for count in range(WIDTH, _MOST + 1, WIDTH):
            checkpoint()
            shifts = zolotarev_shifts(low, high, (np.arange(count) + 0.5) / count)
            trial = cls(shifts, np.r_[low, zolotarev_nodes(low, high, 6 * count), high])
            if all(trial.resolvent(s, knee**-s).error <= tol for knee in knees):
                return trial
        raise ConvergenceError("Round-off keeps the implicit solves above tol: raise it.")

    def resolvent(self, s: float, strength: float) -> Fit:
        """The best fit to 1 / (1 + strength · λ^s)."""
        x = strength * self.grid**s
        kept, lost = 1 / (1 + x), x / (1 + x)
        if np.median(x) > 1:
            return self._fit(kept, kept * lost)
        # The function is near 1, and its digits are in the difference.
        fit = self._fit(lost, kept * lost)
        return Fit(1 - fit.constant, -fit.weights, fit.error)

    @property
    def interleaved(self) -> "FixedShifts":
        """These shifts in such an order that each group of WIDTH is spread over the spectrum."""
        return replace(self, shifts=self.shifts.reshape(WIDTH, -1).T.ravel())

    def sparing_resolvent(self, s: float, tol: float, strength: float) -> Fit:
        """As `resolvent`, but with no weight on one group of WIDTH shifts if `tol` allows that.

        For s near 1 the shifts need to be dense only near the knee of the function, so one of the
        `interleaved` groups is spare.
        """
        groups, best = np.arange(len(self.shifts)) // WIDTH, None
        for spare in range(groups[-1] + 1):
            fit = replace(self, shifts=self.shifts[groups != spare]).resolvent(s, strength)
            if fit.error <= (tol if best is None else best.error):
                weights = np.insert(fit.weights, WIDTH * spare, np.zeros(WIDTH))
                best = replace(fit, weights=weights)
        return best or self.resolvent(s, strength)

    def power(self, s: float) -> Fit:
        """The best fit to λ^s."""
        return self._fit(self.grid**s, self.grid**s)

    def _fit(self, values: Floats, scale: Floats) -> Fit:
        unit = scale.max()
        terms = np.c_[np.ones(len(values)), 1 / np.add.outer(self.grid, self.shifts)]
        terms, wanted = terms * (unit / scale)[:, None], values / scale
        sizes = terms.max(axis=0)
        solution = np.linalg.lstsq(terms / sizes, wanted)[0] / sizes
        error = float(np.abs(terms @ solution - wanted).max())
        return Fit(float(unit * solution[0]), unit * solution[1:], error)

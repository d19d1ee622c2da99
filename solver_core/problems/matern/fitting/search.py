"""The search for the range and ν of the greatest likelihood."""

from collections.abc import Callable
from dataclasses import dataclass
from math import exp, log

import numpy as np

from solver_core.support.arrays import Floats

from .likelihood import Estimate, Likelihood

# The correlation matrix of the stations for a range and a ν.
Correlations = Callable[[float, float], Floats]
# A parameter that is held fixed has equal bounds.
Bounds = tuple[float, float]

# The ratio of neighbouring ranges in the first scan, and how far one line search looks.
_STRIDE = 2.5


@dataclass(frozen=True, eq=False)
class Trial:
    """A range and ν, their correlation matrix, and the best σ and noise for them."""

    range: float
    nu: float
    correlations: Floats
    estimate: Estimate


class Search:
    """Maximises the likelihood within the bounds `ranges` and `nus`, and keeps the `best` trial."""

    best: Trial

    def __init__(
        self,
        likelihood: Likelihood,
        correlations: Correlations,
        ranges: Bounds,
        nus: Bounds,
        progress: Callable[[str], None],
    ) -> None:
        self.likelihood, self.correlations = likelihood, correlations
        self.ranges, self.nus = ranges, nus
        self.progress, self._trials = progress, 0

    def scan(self, nu: float) -> Trial:
        """The best of a few ranges across the bounds, since there may be several maxima."""
        low, high = self.ranges
        count = int(log(high / low) / log(_STRIDE)) + 1
        for logarithm in np.linspace(log(low), log(high), 2 * count + 1)[1::2]:
            self._cost(logarithm, log(nu))
        return self.best

    def climb(self, reach: float, nu: float, tol: float) -> Trial:
        """The maximum near the range `reach` and `nu`, to the relative error `tol` in both."""
        from scipy.optimize import minimize  # too slow to import at start-up

        start, bounds = np.log([reach, nu]), np.log([self.ranges, self.nus])
        start = start.clip(*bounds.T)
        free = np.flatnonzero(bounds[:, 0] < bounds[:, 1])
        if len(free) == 2:
            options = {"initial_tr_radius": 0.4, "final_tr_radius": tol}
            minimize(
                lambda at: self._cost(*at), start, (), "COBYQA", bounds=bounds, options=options
            )
        elif len(free) == 1:
            self._along(free[0], start, bounds[free[0]], tol)
        else:
            self._cost(*start)
        return self.best

    def _along(self, axis: int, start: Floats, bounds: Floats, tol: float) -> None:
        """Brent's method in a window round the start. A maximum at its edge moves the window."""
        from scipy.optimize import minimize_scalar

        def cost(logarithm: float) -> float:
            return self._cost(*np.where(np.arange(2) == axis, logarithm, start))

        centre = start[axis]
        for _ in range(20):
            window = (centre + log(_STRIDE) * np.array([-1, 1])).clip(*bounds)
            centre = minimize_scalar(cost, bounds=tuple(window), options={"xatol": tol}).x
            if not ((np.abs(centre - window) < 0.02 + 2 * tol) & (window != bounds)).any():
                return

    def _cost(self, log_range: float, log_nu: float) -> float:
        reach = min(max(exp(log_range), self.ranges[0]), self.ranges[1])
        nu = min(max(exp(log_nu), self.nus[0]), self.nus[1])
        correlations = self.correlations(reach, nu)
        estimate = self.likelihood.best(correlations)
        if not self._trials or estimate.log_likelihood > self.best.estimate.log_likelihood:
            self.best = Trial(reach, nu, correlations, estimate)
        self._trials += 1
        self.progress(
            f"fit, trial {self._trials}: range = {reach:.5g}, nu = {nu:.3g}, log-likelihood = "
            f"{estimate.log_likelihood:.3f}"
        )
        return min(-estimate.log_likelihood, 1e100)

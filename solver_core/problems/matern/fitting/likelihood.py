"""The Gaussian likelihood of observations, maximised over σ, the noise and the trend."""

from dataclasses import dataclass
from math import exp, inf, log, pi, sqrt

import numpy as np

from solver_core.problems.matern.system import System, cholesky
from solver_core.support.arrays import Floats
from solver_core.support.cancel import checkpoint

# The search for noise / σ stays between these bounds. A noise of 0 is tried besides.
_LEAST_RATIO, _GREATEST_RATIO = 1e-5, 1e2


@dataclass(frozen=True, eq=False)
class Estimate:
    """σ and the noise that suit one correlation matrix best, and the log-likelihood they reach."""

    log_likelihood: float
    sigma: float
    noise: float | Floats


@dataclass(frozen=True, eq=False)
class Likelihood:
    """`values` are normal with the mean `design` β and the covariance σ² R + diag(noise²).

    `sigma` and `noise` are held fixed, unless they are None.
    """

    values: Floats
    design: Floats
    sigma: float | None
    noise: float | Floats | None

    def best(self, correlations: Floats) -> Estimate:
        """The maximum for the matrix R of `correlations`. It takes a search in one variable."""
        from scipy.optimize import minimize_scalar  # too slow to import at start-up

        given = self.noise
        if given is not None and (self.sigma is not None or not np.any(given)):
            return self._at(correlations, self.sigma, given)
        size = float(self.values.std())

        def trial(logarithm: float) -> Estimate:
            if given is not None:
                return self._at(correlations, size / exp(logarithm), given)
            return self._at(correlations, self.sigma, (self.sigma or 1) * exp(logarithm))

        found = minimize_scalar(
            lambda logarithm: min(-trial(logarithm).log_likelihood, 1e100),
            bounds=(log(_LEAST_RATIO), log(_GREATEST_RATIO) * (1 if given is None else 2)),
            options={"xatol": 1e-4},
        )
        best = trial(found.x)
        if given is None:
            exact = self._at(correlations, self.sigma, 0.0)
            if exact.log_likelihood > best.log_likelihood - 1e-6:
                return exact
        return best

    def _at(self, correlations: Floats, sigma: float | None, noise: float | Floats) -> Estimate:
        """The log-likelihood at this noise. With no `sigma`, σ is fitted and scales the noise."""
        checkpoint()
        count = len(self.values)
        factor, failed = cholesky(correlations, noise / (sigma or 1))
        if failed:
            return Estimate(-inf, sigma or 1.0, noise)
        white = System(factor, self.design).split(self.values)[1]
        squares = float(white @ white)
        if sigma is None:
            sigma = sqrt(squares / count)
            noise = noise * sigma
        determinant = 2 * float(np.log(factor.diagonal()).sum()) + count * log(2 * pi * sigma**2)
        return Estimate(-(determinant + squares / sigma**2) / 2, sigma, noise)

"""A field given observations."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from solver_core.problems.points import as_points
from solver_core.support.arrays import Floats
from solver_core.support.threads import serial_blas

from .observed import Observed
from .system import System
from .trend import Trend


class Covariance(Protocol):
    """What kriging needs to know of a field, for a fixed set of stations. See `Unbounded`."""

    def among(self) -> Floats: ...
    def towards(self, points: Floats) -> Iterator[tuple[slice, Floats]]: ...
    def variance(self, points: Floats) -> Floats: ...
    def combined(self, weights: Floats, points: Floats) -> Floats: ...


@dataclass(frozen=True, eq=False)
class Prediction:
    """A kriging mean or standard deviation. Call it to evaluate it at points."""

    function: Callable[[Floats, Floats], Floats]
    trend: Trend
    dim: int

    @serial_blas
    def __call__(
        self, points: ArrayLike, *, outside: float | None = None, covariates: Any = None
    ) -> Any:
        at = as_points(points, self.dim)
        flat = at.reshape(-1, self.dim)
        found = self.function(flat, self.trend.at(flat, covariates))
        return found.reshape(at.shape[:-1]) if at.ndim > 1 else float(found[0])


class Predictor:
    """A Matérn field in all of space, given observations."""

    def __init__(self, covariance: Covariance, observed: Observed, trend: Trend) -> None:
        self._covariance, self._observed, self._trend = covariance, observed, trend
        self.notes = observed.notes

    def mean(self) -> Prediction:
        """The kriging mean: the best prediction of the field."""
        return Prediction(self._mean_at, self._trend, self._observed.points.shape[1])

    def std(self) -> Prediction:
        """The standard deviation of the field about the mean, without the observations' noise."""
        return Prediction(self._std_at, self._trend, self._observed.points.shape[1])

    @cached_property
    def system(self) -> System:
        matrix = self._covariance.among()
        matrix[np.diag_indices(len(matrix))] += self._observed.noise**2
        return System(self._observed.cholesky(matrix), self._trend.design)

    def _mean_at(self, points: Floats, terms: Floats) -> Floats:
        coefficients, weights = self.system.solve(self._observed.values - self._trend.known)
        return self._trend.known + terms @ coefficients + self._covariance.combined(weights, points)

    def _std_at(self, points: Floats, terms: Floats) -> Floats:
        variances = self._covariance.variance(points)
        for part, block in self._covariance.towards(points):
            variances[part] -= self.system.explained(block, terms[part])
        return np.sqrt(variances.clip(min=0))

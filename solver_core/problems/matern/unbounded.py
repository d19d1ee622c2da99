"""Matérn's covariance in all of space, as classical kriging uses it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache, partial
from math import sqrt

import numpy as np
from scipy.spatial.distance import cdist

from solver_core.fem.mesh import chunks
from solver_core.support.arrays import Floats

from .formulas import correlation
from .radial import RadialTable

# From so many distances on, a table costs less than the Bessel function itself.
_TABULATED = 20_000


@dataclass(frozen=True, eq=False)
class Unbounded:
    """The covariance between the `stations` (count, d) and any points, by Matérn's formula."""

    stations: Floats
    nu: float
    range: float
    sigma: float = 1.0

    def among(self) -> Floats:
        """The covariance matrix of the field at the stations."""
        matrix = np.empty((len(self.stations),) * 2)
        for part, block in self.towards(self.stations):
            matrix[part] = block
        return matrix

    def probes(self, points: Floats) -> Floats:
        """The points in the form that the other methods take. Only a `Split` must locate them."""
        return points

    def towards(self, points: Floats) -> Iterator[tuple[slice, Floats]]:
        """Slices of the points, each with its covariances (points, stations)."""
        function: Callable[[Floats], Floats] = partial(correlation, self.nu)
        if self.nu == 0.5:
            function = _exponential
        elif len(points) * len(self.stations) >= _TABULATED:
            function = _table(self.nu)
        for part in chunks(len(points), 2 * len(self.stations)):
            distances = cdist(points[part], self.stations)
            distances *= 1 / self.range
            block = function(distances)
            block *= self.sigma**2
            yield part, block

    def variance(self, points: Floats) -> Floats:
        """The field's variance at the points, before any observation."""
        return np.full(len(points), self.sigma**2)

    def response(self, weights: Floats) -> None:
        """What `combined` needs besides the weights. Only a `Split` must solve for it."""

    def combined(self, weights: Floats, response: None, points: Floats) -> Floats:
        """The sum of the covariances with the stations, each times its weight, at the points."""
        values = np.empty(len(points))
        for part, block in self.towards(points):
            values[part] = block @ weights
        return values


def _exponential(distances: Floats) -> Floats:
    """The correlation for ν = 1/2, written over the distances."""
    distances *= -2
    return np.exp(distances, out=distances)


@lru_cache(maxsize=4)
def _table(nu: float) -> RadialTable:
    return RadialTable(partial(correlation, nu), 1.0, 1e-13, 60 / sqrt(8 * nu))

"""The two parts together, as the covariance that kriging on a domain uses."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import coo_array, csr_array, diags_array, eye_array, vstack

from solver_core import limits
from solver_core.fem.points import nearest_shapes
from solver_core.problems.matern.model import Model
from solver_core.problems.matern.noise import stream, white_noise
from solver_core.problems.matern.variance import can_invert
from solver_core.support.arrays import Floats, Indices
from solver_core.support.cache import PickledWithoutCaches
from solver_core.support.progress import counted

from .short import Short, Sites
from .smooth import Smooth

# The most covariances between points and stations that are held at once.
_ENTRIES = 24_000_000


@dataclass(frozen=True, eq=False)
class Probes:
    """Points of the domain. `reading` gives the smooth part there from its unknowns."""

    reading: csr_array
    sites: Sites


@dataclass(frozen=True, eq=False)
class Split(PickledWithoutCaches):
    """The covariance of `model` between the `stations` (count, d) and any points of its domain.

    It is split at the heat time `time`. `Kriging` uses it through the methods that it shares with
    `Unbounded`.
    """

    model: Model
    time: float
    stations: Floats

    @cached_property
    def smooth(self) -> Smooth:
        return Smooth(self.model, self.time, 2 * len(self.stations) + 2)

    @cached_property
    def short(self) -> Short:
        return Short(self.model, self.time)

    @property
    def has_variance(self) -> bool:
        """Whether the mesh is small enough for `variance` and `towards`."""
        return can_invert(self.model) and (bool(self.smooth.factors) or self._keeps_responses)

    def probes(self, points: Floats) -> Probes:
        """Points (P, d), located in the mesh."""
        model, space = self.model, self.model.space
        if points is space.points:
            shapes = eye_array(len(points), format="csr")
        else:
            points = space.onto_surface(points)
            shapes = nearest_shapes(space, points)
        reading = model.mesh_matrices.on_unknowns(shapes) @ diags_array(np.array(model.scale))
        return Probes(reading, self.short.sites(points, shapes))

    def among(self) -> Floats:
        """The covariance matrix of the field at the stations."""
        matrix = self._smooth_towards(self._own.reading)
        matrix[self._short_among.coords] += self._short_among.data
        return matrix

    def times(self, weights: Floats) -> Floats:
        """The matrix of `among` times a vector, at the cost of one solve for each shift."""
        return self._own.reading @ self.response(weights) + self._short_among @ weights

    def towards(self, probes: Probes) -> Iterator[tuple[Indices, Floats]]:
        """Groups of the points, by their indices, each with its covariances (points, stations)."""
        order, size = self.smooth.sorting(probes.reading), _ENTRIES // len(self.stations)
        for group in counted(-(-len(order) // size), "standard deviation"):
            rows = order[group * size :][:size]
            smooth = self._smooth_towards(probes.reading[rows])
            for part, short in self.short.between(probes.sites[rows], self._own.sites):
                block = smooth[part].copy()
                block[short.coords] += short.data
                yield rows[part], block
            del smooth

    def variance(self, probes: Probes) -> Floats:
        """The field's variance at the points, before any observation."""
        reading = probes.reading
        return ((reading @ self.smooth.neighbours) * reading).sum(axis=1) + probes.sites.variances

    def response(self, weights: Floats) -> Floats:
        """The smooth part of the weighted sum of the stations' covariances, on the unknowns."""
        return self.smooth.times(weights @ self._own.reading)

    def combined(self, weights: Floats, response: Floats, probes: Probes) -> Floats:
        """The sum of the covariances with the stations, each times its weight, at the points."""
        values = probes.reading @ response
        for part, block in self.short.between(probes.sites, self._own.sites):
            values[part] += block @ weights
        return values

    def draw(self, seed: int, index: int, order: int, probes: Probes) -> tuple[Floats, Floats]:
        """A sample at the stations and at the points.

        It continues the white noise that the seed gives to elements of this `order`.
        """
        model, own = self.model, self._own
        load = white_noise(model.space, stream(seed, index), order)
        unknowns = self.smooth.draw(model.mesh_matrices.gather(load))
        here, there = self.short.draw(stream(seed, index, 2), own.sites, probes.sites)
        return own.reading @ unknowns + here, probes.reading @ unknowns + there

    def _smooth_towards(self, reading: csr_array) -> Floats:
        if self.smooth.factors:
            return self.smooth.between(reading, self._own.reading)
        responses = self._responses if self._keeps_responses else self._each_response()
        return np.array([reading @ each for each in responses]).T

    @property
    def _keeps_responses(self) -> bool:
        return 8 * len(self.stations) * self.model.matrices.n <= limits.KEPT_COVARIANCE_BYTES

    @cached_property
    def _responses(self) -> list[Floats]:
        return list(self._each_response())

    def _each_response(self) -> Iterator[Floats]:
        count = len(self.stations)
        for index in counted(count, "observations"):
            yield self.response(np.eye(1, count, index)[0])

    @cached_property
    def _own(self) -> Probes:
        return self.probes(self.stations)

    @cached_property
    def _short_among(self) -> coo_array:
        sites = self._own.sites
        return vstack([block for _, block in self.short.between(sites, sites)], format="coo")

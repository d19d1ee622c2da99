"""Samples and covariances of a model, on its unknowns and before they are scaled."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from solver_core import limits
from solver_core.support.arrays import Floats
from solver_core.support.checks import number, whole
from solver_core.support.errors import unknown

from .model import Model
from .noise import checked_seed, stream, white_noise
from .progress import counted
from .reshaping import reshaped
from .smoothing import Smoother

SOLVERS = ("fused", "reduced")
SAMPLE_TOL, COVARIANCE_TOL = 1e-3, 1e-8
# Up to so many unknowns, by dimension, a factorisation is repaid by a few solves.
_SMALL = {1: np.inf, 2: 20_000, 3: 1_000}


class Prior:
    """Holds the solvers that it has set up. Which one serves depends on the arguments alone, and
    never on earlier calls, so that a seed always gives the same digits.
    """

    def __init__(self, model: Model) -> None:
        self.model = model
        self._smoothers: dict[tuple[float, float, bool], Smoother] = {}

    def draw(self, seed: int, index: int, tol: float = SAMPLE_TOL, solver: str = "fused") -> Floats:
        model = self.model
        if solver == "reduced" and (found := reshaped(model, seed, index)) is not None:
            return found
        load = white_noise(model.space, stream(seed, index))[model.mesh_matrices.free]
        return self._smoother(model.s, tol, False)(load)

    def covariance(self, load: Floats, *, often: bool = False) -> Floats:
        """The covariance matrix times a load. With `often`, many more loads are to follow."""
        return self._smoother(2 * self.model.s, COVARIANCE_TOL, often)(load)

    def _smoother(self, power: float, tol: float, often: bool) -> Smoother:
        key = power, tol, often or self._is_small
        if key not in self._smoothers:
            self._smoothers[key] = Smoother(self.model, power, tol, factorise=key[2])
        return self._smoothers[key]

    @cached_property
    def _is_small(self) -> bool:
        return self.model.matrices.n <= _SMALL[self.model.space.dim]


def checked_draws(
    model: Model, seed: int | None, count: int, tol: float, solver: str
) -> tuple[int, int, float]:
    """The seed, the count and the tolerance."""
    if solver not in SOLVERS:
        raise unknown("solver", solver, SOLVERS)
    nodes = model.space.numbering.count
    most = min(limits.SAMPLES, limits.SAMPLE_ENTRIES // nodes)
    count = whole("count", count, range(1, most + 1), f" for {nodes:,} points")
    return checked_seed(seed), count, number("tol", tol, 1e-10, 0.1)


def stacked(model: Model, draw: Callable[[int], Floats], count: int) -> Floats:
    """So many draws of the unknowns, as values (count, points)."""
    samples = np.empty((count, model.space.numbering.count))
    for index in counted(count, "samples"):
        samples[index] = model.values(draw(index))
    return samples

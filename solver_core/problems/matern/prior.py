"""Samples and covariances of a field with no observations, before `Model.scale` is applied."""

import numpy as np

from solver_core import limits
from solver_core.support.arrays import Floats
from solver_core.support.checks import number, whole
from solver_core.support.errors import unknown

from .model import Model
from .noise import Seed, checked_seed, stream, white_noise
from .reshaping import reshaped
from .smoothing import Smoother

SOLVERS = ("fused", "reduced")
SAMPLE_TOL, COVARIANCE_TOL = 1e-3, 1e-8
# Up to so many unknowns, by dimension, a factorisation is repaid by a few solves.
_SMALL = {1: np.inf, 2: 20_000, 3: 1_000}


class Prior:
    """Draws samples and applies the covariance matrix, and keeps the solvers that it sets up.

    The choice of a solver depends on the arguments alone and never on earlier calls, so that a
    seed always gives the same digits.
    """

    def __init__(self, model: Model) -> None:
        self.model = model
        self._smoothers: dict[tuple[float, float], Smoother] = {}

    def __reduce__(self) -> tuple[type, tuple[Model]]:
        """A pickle holds no solver."""
        return Prior, (self.model,)

    def draw(self, seed: int, index: int, tol: float = SAMPLE_TOL, solver: str = "fused") -> Floats:
        """The unknowns of the sample with this index among those of the seed."""
        model = self.model
        if solver == "reduced" and (found := reshaped(model, seed, index)) is not None:
            return found
        load = model.mesh_matrices.gather(white_noise(model.space, stream(seed, index)))
        return self._smoother(model.s, tol)(load)

    def covariance(self, load: Floats) -> Floats:
        """The covariance matrix times a load."""
        return self._smoother(2 * self.model.s, COVARIANCE_TOL)(load)

    def _smoother(self, power: float, tol: float) -> Smoother:
        if (power, tol) not in self._smoothers:
            small = self.model.matrices.n <= _SMALL[self.model.space.dim]
            self._smoothers[power, tol] = Smoother(self.model, power, tol, factorise=small)
        return self._smoothers[power, tol]


def checked_draws(
    model: Model, seed: Seed, count: int, tol: float, solver: str
) -> tuple[int, int, float]:
    """Check the arguments of `sample`, and return the seed, the count and the tolerance."""
    if solver not in SOLVERS:
        raise unknown("solver", solver, SOLVERS)
    nodes = model.space.numbering.count
    most = min(limits.SAMPLES, limits.SAMPLE_ENTRIES // nodes)
    count = whole("count", count, range(1, most + 1), f" for {nodes:,} points")
    return checked_seed(seed), count, number("tol", tol, 1e-10, 0.1)

"""The quadrature in z of λ^(−s) = ∫ dμ(z)/(z + λ), at whose points the errors are sampled."""

from dataclasses import dataclass, replace
from math import ceil, exp, log
from typing import Self

import numpy as np

from ..approximation.rational import trapezoidal_weights
from ..support.arrays import Floats
from ..support.simd import WIDTH

# The steps in log z. The longest makes the trapezoidal rule wrong by a tenth at most.
_STEPS = 2.0, 3.3
# So far above the spectrum, z u_z,h is the projection of f to round-off.
_FAR = 1e20
# The error of a Robin layer falls at least like z^(−3/2), so this many more points hold all of it.
_BEYOND = 8


@dataclass(frozen=True)
class Grid:
    """`count` points from `first` on, `step` apart in log z, and one more for z → ∞."""

    first: float
    step: float
    count: int

    @classmethod
    def over(cls, lowest: float, highest: float) -> Self:
        """The grid for a spectrum. Its size is a multiple of the WIDTH of the solves."""
        first = lowest / 8
        span = log(highest / first)
        count = WIDTH * ceil((span / _STEPS[1] + 2) / WIDTH) - 1
        return cls(first, max(span / (count - 1), _STEPS[0]), count)

    @property
    def shifts(self) -> Floats:
        """The values of z. The first is halved, since it also stands for all smaller shifts."""
        return self._points * np.r_[0.5, np.ones(self.count - 1), _FAR]

    @property
    def continued(self) -> "Grid":
        """This grid with more points at the top, for errors that a formula gives there."""
        return replace(self, count=self.count + _BEYOND)

    def weights(self, s: float) -> Floats:
        """The trapezoidal weights, for an error that is constant below the grid and 1/z above."""
        if s == 1:
            return np.eye(self.count + 1)[0]
        weights = trapezoidal_weights(s, self._points, self.step)
        weights[-1] *= _FAR
        return weights

    @property
    def _points(self) -> Floats:
        return self.first * exp(self.step) ** np.arange(self.count + 1)

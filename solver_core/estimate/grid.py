"""The shifts z at which the errors are sampled, and their weights under μ."""

from dataclasses import dataclass, replace
from math import ceil, exp, expm1, log, pi, sin
from typing import Self

import numpy as np

from ..support.arrays import Floats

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
        """For a spectrum. The shifts are solved in fours, so their number is a multiple of that."""
        first = lowest / 8
        span = log(highest / first)
        count = 4 * ceil((span / _STEPS[1] + 2) / 4) - 1
        return cls(first, max(span / (count - 1), _STEPS[0]), count)

    @property
    def shifts(self) -> Floats:
        """The first stands for all below it as well, and so lies a little lower."""
        return self._points * np.r_[0.5, np.ones(self.count - 1), _FAR]

    @property
    def continued(self) -> "Grid":
        """This grid with more points at the top, for errors that a formula gives there."""
        return replace(self, count=self.count + _BEYOND)

    def weights(self, s: float) -> Floats:
        """Below the grid an error is constant, and above it falls like 1/z."""
        if s == 1:
            return np.eye(self.count + 1)[0]
        weights = self.step * self._points ** (1 - s) * sin(pi * min(s, 1 - s)) / pi
        weights[0] /= -expm1(-(1 - s) * self.step)
        weights[-1] *= _FAR / -expm1(-s * self.step)
        return weights

    @property
    def _points(self) -> Floats:
        return self.first * exp(self.step) ** np.arange(self.count + 1)

"""Functions of the distance that are too dear to evaluate for millions of pairs of points."""

from collections.abc import Callable

import numpy as np

from solver_core.support.arrays import Floats

# The step in the logarithm of the distance. It leaves a relative error of about 1e-10 in the
# variogram, which is what kriging from close stations depends on.
_STEP = 0.005


class RadialTable:
    """A cubic spline of `function` in the logarithm of the distance.

    The value is `at_zero` below the distance `shortest`, and 0 beyond `longest`.
    """

    def __init__(
        self, function: Callable[[Floats], Floats], at_zero: float, shortest: float, longest: float
    ) -> None:
        from scipy.interpolate import CubicSpline  # too slow to import at start-up

        self._shortest = shortest
        steps = np.arange(np.log(longest / shortest) / _STEP + 1)
        pieces = CubicSpline(steps, function(shortest * np.exp(_STEP * steps))).c
        self._pieces = np.c_[[0, 0, 0, at_zero], pieces, np.zeros(4)]

    def __call__(self, distances: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            places = np.log(distances / self._shortest) / _STEP + 1
        places = places.clip(0, self._pieces.shape[1] - 1)
        piece = places.astype(np.intp)
        places -= piece
        values = self._pieces[0].take(piece)
        for coefficients in self._pieces[1:]:
            values *= places
            values += coefficients.take(piece)
        return values

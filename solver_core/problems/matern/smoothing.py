"""Negative powers of the operator, applied to one load after another."""

from collections.abc import Callable
from functools import partial

import numpy as np

from solver_core.operators.powers import negative_power
from solver_core.operators.resolvents import Applied, Resolvents, resolvent_sum
from solver_core.support.arrays import Floats

from .model import Model


class Smoother:
    """(L/κ²)^(−power) M⁻¹ on loads, with each mode right to the relative error `tol`.

    With `factorise`, the systems are factorised once where that is affordable.
    """

    def __init__(self, model: Model, power: float, tol: float, *, factorise: bool) -> None:
        self._matrices = matrices = model.matrices
        # A result's error in L² is about half the solves' tolerance. A tight tolerance gets a
        # wider margin, which costs few iterations.
        self._tolerance = tol / (3 if tol > 1e-6 else 20)
        approximation = negative_power(matrices, model.offset, power, tol)

        def step(shifts: Floats, weights: Floats) -> Callable[[Floats, float], Applied]:
            if factorise:
                return partial(Resolvents(matrices, shifts).sum, weights)
            return partial(resolvent_sum, matrices, shifts, weights)

        # Whole powers come first: the many solves of the fraction then meet a smooth load.
        self._steps = []
        if approximation.whole:
            whole = step(np.array([model.offset]), np.array([model.kappa**2]))
            self._steps += [whole] * approximation.whole
        if (fraction := approximation.rational) is not None:
            weights = fraction.weights * model.kappa ** (2 * fraction.s)
            self._steps.append(step(fraction.shifts + model.offset, weights))

    def __call__(self, load: Floats) -> Floats:
        matrices = self._matrices
        # Constants in the null space of S have the eigenvalue κ², and stay as they are.
        load, constants = matrices.split_load(load)
        for step in self._steps[:-1]:
            load = matrices.split_load(matrices.pencil.mass @ step(load, self._tolerance).unknowns)[
                0
            ]
        return self._steps[-1](load, self._tolerance).unknowns + constants

"""Negative powers of the operator, applied to one load after another."""

from collections.abc import Callable
from functools import partial
from math import ceil

import numpy as np

from solver_core.approximation.rational import Rational, rational_from_nodes
from solver_core.approximation.zolotarev import enclosure, zolotarev_nodes
from solver_core.operators.powers import negative_power
from solver_core.operators.resolvents import Applied, Resolvents, resolvent_sum
from solver_core.shifted.eigenvalues import lowest_eigenvalue
from solver_core.support.arrays import Floats
from solver_core.support.simd import WIDTH

from .model import Model


class Smoother:
    """(L/κ²)^(−power) M⁻¹ on loads, with each mode right to the relative error `tol`.

    With `factorise`, the systems are factorised once where that is affordable.
    """

    def __init__(self, model: Model, power: float, tol: float, *, factorise: bool) -> None:
        self._matrices = matrices = model.matrices
        # A tight tolerance gets a wider margin, which costs few iterations.
        self._tolerance = tol / (3 if tol > 1e-6 else 20)
        approximation = negative_power(matrices, model.offset, power, tol)
        fraction = approximation.rational
        if fraction is not None and tol > 1e-6 and not (factorise or approximation.whole):
            fraction, error = _in_all_lanes(model, fraction)
            # The solves add about half their tolerance to the result's error in L².
            self._tolerance = max(self._tolerance, tol - error)

        def step(shifts: Floats, weights: Floats) -> Callable[[Floats, float], Applied]:
            if factorise:
                return partial(Resolvents(matrices, shifts).sum, weights)
            return partial(resolvent_sum, matrices, shifts, weights)

        # Whole powers come first: the many solves of the fraction then meet a smooth load.
        self._steps = []
        if approximation.whole:
            whole = step(np.array([model.offset]), np.array([model.kappa**2]))
            self._steps += [whole] * approximation.whole
        if fraction is not None:
            weights = fraction.weights * model.kappa ** (2 * fraction.s)
            self._steps.append(step(fraction.shifts + model.offset, weights))

    def __call__(self, load: Floats) -> Floats:
        matrices = self._matrices
        # Constants in the null space of S have the eigenvalue κ², and stay as they are.
        load, constants = matrices.split_load(load)
        for step in self._steps[:-1]:
            unknowns = step(load, self._tolerance).unknowns
            load = matrices.split_load(matrices.pencil.mass @ unknowns)[0]
        return self._steps[-1](load, self._tolerance).unknowns + constants


def _in_all_lanes(model: Model, rational: Rational) -> tuple[Rational, float]:
    """The approximation with enough shifts to fill its last group, and its relative error.

    The kernels solve a group of shifts for the price of one. So the added shifts are free, and the
    accuracy that they gain spares CG a step.
    """
    matrices, count = model.matrices, WIDTH * ceil(len(rational.nodes) / WIDTH)
    span = enclosure(lowest_eigenvalue(matrices) + model.offset, matrices.highest + model.offset)
    filled = rational_from_nodes(rational.s, zolotarev_nodes(*span, count))
    return filled, filled.largest_error(*span)

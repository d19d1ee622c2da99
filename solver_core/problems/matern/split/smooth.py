"""The smooth part of the covariance, which the mesh carries."""

from functools import cached_property, partial
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from solver_core import limits
from solver_core.operators.resolvents import resolvent_sum
from solver_core.problems.matern.model import Model
from solver_core.problems.matern.variance import inverse_entries, lowest_bound, on_pattern
from solver_core.shifted.blocks import grouped
from solver_core.support.arrays import Floats, Indices
from solver_core.support.threads import on_threads, threads_for

from .fractions import smooth_fractions

# The iterations of multigrid-CG for one load, and the most that a factorisation may cost.
_ITERATIONS_A_LOAD, _MOST_ITERATIONS = 25, 4_000
# The weights of the fractions cancel, and close stations magnify what is left.
_SOLVE_TOLERANCE = 1e-12


class Smooth:
    """The covariance of the unknowns from the heat times beyond `time`, before `Model.scale`.

    The systems are factorised if the expected `loads` repay the work, and memory allows it.
    """

    def __init__(self, model: Model, time: float, loads: int) -> None:
        self.model, self._loads = model, loads
        # With the matched Robin condition all round, the spectrum begins close to κ².
        is_open = model.matched and model.matrices.n == model.space.numbering.count
        low, power = (is_open and model.offset) or lowest_bound(model), 2 * model.s
        high = max((model.matrices.highest + model.offset) / low, 2)
        fractions, gain = smooth_fractions(power, time * low, high), model.kappa**2 / low
        self._shifts = low * fractions.shifts + model.offset
        self._weights = low * gain**power * fractions.weights
        self._root_weights = low * gain**model.s * fractions.root_weights

    def times(self, load: Floats) -> Floats:
        """The covariance matrix times a load."""
        return self._sum(self._weights, load)

    def draw(self, white_noise: Floats) -> Floats:
        """A sample of the unknowns, from the load of white noise."""
        return self._sum(self._root_weights, white_noise)

    def between(self, left: csr_array, right: csr_array) -> Floats:
        """`left` C `right`ᵀ for the covariance matrix C. There must be `factors`."""
        from solver_core.shifted.cholesky.many import among, between

        if left is right:
            return among(self.factors, self._weights, left)
        if left.shape[0] < right.shape[0]:
            return between(self.factors, self._weights, right, left).T
        return between(self.factors, self._weights, left, right)

    def sorting(self, reading: csr_array) -> Indices:
        """An order of the rows in which `between` takes any run of them quickly."""
        if not self.factors:
            return np.arange(reading.shape[0])
        from solver_core.shifted.cholesky.many import neighbourly_order

        return neighbourly_order(self.factors[0], reading)

    @cached_property
    def neighbours(self) -> csr_array:
        """The covariances of unknowns that share a cell. They need `variance.can_invert`."""
        return on_pattern(self.model, inverse_entries(self.model, self._shifts, self._weights)[0])

    @cached_property
    def factors(self) -> list[Any]:
        """A `cholesky.Factor` for each group of shifts, or none if multigrid serves better."""
        # This loads kernels that most uses of the library never need.
        from solver_core.shifted.cholesky import Factor, affordable

        matrices, groups = self.model.matrices, grouped(self._shifts)
        iterations = min(_ITERATIONS_A_LOAD * self._loads, _MOST_ITERATIONS)
        if not affordable(matrices, limits.FACTOR_BYTES / len(groups), iterations):
            return []
        return list(on_threads(partial(Factor, matrices), groups, threads_for(matrices.n)))

    def _sum(self, weights: Floats, load: Floats) -> Floats:
        """Σ weight (S + shift·M)⁻¹ load."""
        matrices, shifts = self.model.matrices, self._shifts
        if self.factors:
            groups = list(zip(self.factors, grouped(weights), strict=True))
            sums = on_threads(lambda g: g[0].solve(load)[0] @ g[1], groups, threads_for(matrices.n))
            return np.sum(list(sums), axis=0)
        load, constants = matrices.split_load(load)
        found = resolvent_sum(matrices, shifts, weights, load, _SOLVE_TOLERANCE).unknowns
        return found + (weights / shifts).sum() * constants if matrices.nullity else found

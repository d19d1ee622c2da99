"""The implicit solve of a time step: (1 + c L^s)⁻¹ applied to a vector."""

from functools import cached_property, lru_cache, partial
from math import log2

import numpy as np
from scipy.sparse import csr_array

from ...approximation.fixed_shifts import Fit, FixedShifts
from ...approximation.zolotarev import enclosure
from ...operators.operator import Operator
from ...operators.products import forward
from ...operators.resolvents import Resolvents, resolvent_sum
from ...support.arrays import Floats
from ...support.cache import cached
from ...support.simd import WIDTH

# Time steps are the longest one times 2^(−j / RUNGS), so that the same c comes again and again.
RUNGS = 3
# From this s and these unknowns on, it pays to look for a group of shifts that a step can spare.
_SPARING_POWER, _SPARING_UNKNOWNS = 0.8, 30_000


class FractionalSolver:
    """The solver for s < 1, by shifts that stay the same for every c and are factorised once.

    The result is exact for an operator whose eigenvalues are within `tol` of those of L^s.
    """

    def __init__(self, operator: Operator, s: float, tol: float) -> None:
        self._operator, self._s, self._tol = operator, s, tol
        self._mass = _mass(operator)
        span = enclosure(operator.lowest, operator.highest)
        fixed = cached(("fixed shifts", s, span, tol), lambda: FixedShifts.fewest(s, *span, tol))
        fit = partial(fixed.resolvent, s)
        # Multigrid, unlike a factor, is quickest for a group of shifts that are close together.
        if s >= _SPARING_POWER and operator.n >= _SPARING_UNKNOWNS:
            spread = fixed.interleaved
            if _resolvents(operator, spread.shifts + operator.offset).factors:
                fixed, fit = spread, partial(spread.sparing_resolvent, s, tol)
        self.shifts = fixed.shifts + operator.offset
        self._fixed, self._resolvents = fixed, _resolvents(operator, self.shifts)
        self.fit = lru_cache(maxsize=256)(fit)

    def solve(self, strength: float, vector: Floats) -> Floats:
        """(1 + strength · L^s)⁻¹ vector."""
        if strength * self._operator.highest**self._s < 1e-17:
            return vector
        on_constants = 1 / (1 + strength * self._operator.offset**self._s)
        return self._apply(self.fit(strength), on_constants, vector)

    def power(self, vector: Floats) -> Floats:
        """L^s vector."""
        return self._apply(self._power_fit, self._operator.offset**self._s, vector)

    def form(self, vector: Floats) -> float:
        """⟨L^s vector, vector⟩."""
        return float(self.power(vector) @ (self._mass @ vector))

    @cached_property
    def _power_fit(self) -> Fit:
        return self._fixed.power(self._s)

    def _apply(self, fit: Fit, on_constants: float, vector: Floats) -> Floats:
        """Constants are taken apart, so that mass is conserved to round-off."""
        rest = self._operator.matrices.without_constants(vector)
        # Where multigrid does the solves, the errors of many steps add up.
        tolerance = max(1e-4 * self._tol, 1e-12)
        solved = self._resolvents.sum(fit.weights, self._mass @ rest, tolerance).unknowns
        return solved + fit.constant * rest + on_constants * (vector - rest)


class OrdinarySolver:
    """The solver for s = 1, by one exact solve.

    A rational function would give u faint tails of either sign. `strongest` is c for the longest
    step, and c halves in so many `rungs`. Neighbouring rungs share a factorisation.
    """

    def __init__(self, operator: Operator, strongest: float, rungs: float = RUNGS) -> None:
        self._operator, self._strongest, self._mass = operator, strongest, _mass(operator)
        self._rungs, self._group = rungs, lru_cache(maxsize=2)(self._factorised)

    def solve(self, strength: float, vector: Floats) -> Floats:
        """(1 + strength · L)⁻¹ vector."""
        matrices, offset = self._operator.matrices, self._operator.offset
        if strength * self._operator.highest < 1e-17:
            return vector
        rest = matrices.without_constants(vector)
        load, rung = self._mass @ rest / strength, self._rungs * log2(self._strongest / strength)
        if abs(rung - round(rung)) < 1e-11:
            group, lane = divmod(round(rung), WIDTH)
            solved = self._group(group).sum(np.eye(WIDTH)[lane], load, 1e-11)
        else:
            shift = np.array([offset + 1 / strength])
            solved = resolvent_sum(matrices, shift, np.ones(1), load, 1e-11)
        return solved.unknowns + (vector - rest) / (1 + strength * offset)

    def power(self, vector: Floats) -> Floats:
        """L vector."""
        return forward(self._operator.matrices, self._operator.offset, vector)

    def form(self, vector: Floats) -> float:
        """⟨L vector, vector⟩."""
        stiffness = self._operator.matrices.pencil.shifted(self._operator.offset)
        return float(vector @ (stiffness @ vector))

    def _factorised(self, group: int) -> Resolvents:
        shifts = 2 ** ((WIDTH * group + np.arange(WIDTH)) / self._rungs) / self._strongest
        return Resolvents(self._operator.matrices, shifts + self._operator.offset)


def _mass(operator: Operator) -> csr_array:
    return cached(("mass", operator.matrices.key), lambda: operator.matrices.pencil.mass)


def _resolvents(operator: Operator, shifts: Floats) -> Resolvents:
    matrices = operator.matrices
    return cached(("resolvents", matrices.key, *shifts), lambda: Resolvents(matrices, shifts))

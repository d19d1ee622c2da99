"""The implicit solve of a time step: (1 + c L^s)⁻¹ applied to a vector."""

from functools import lru_cache, partial
from math import log2

import numpy as np
from scipy.sparse import csr_array

from ...approximation.fixed_shifts import Fit, FixedShifts
from ...approximation.zolotarev import enclosure
from ...operators.operator import Operator
from ...operators.resolvents import Resolvents, resolvent_sum
from ...support.arrays import Floats
from ...support.cache import cached

# Time steps are the longest one times 2^(−j / RUNGS), so that the same c comes again and again.
RUNGS = 3
_LANES = 4


class FractionalSolver:
    """For s < 1, by shifts that stay the same for every c, and are factorised once.

    The result is exact for an operator whose eigenvalues are within `tol` of those of L^s.
    """

    def __init__(self, operator: Operator, s: float, tol: float) -> None:
        self._operator, self._s, self._tol = operator, s, tol
        self._mass = _mass(operator)
        span = enclosure(operator.lowest, operator.highest)
        fixed = cached(("fixed shifts", s, span, tol), lambda: FixedShifts.fewest(s, *span, tol))
        self.shifts = fixed.shifts + operator.offset
        self._fixed, self._resolvents = fixed, _resolvents(operator, self.shifts)
        self.fit = lru_cache(maxsize=256)(partial(fixed.resolvent, s))

    def solve(self, strength: float, vector: Floats) -> Floats:
        if strength * self._operator.highest**self._s < 1e-17:
            return vector
        on_constants = 1 / (1 + strength * self._operator.offset**self._s)
        return self._apply(self.fit(strength), on_constants, vector)

    def form(self, vector: Floats) -> float:
        """⟨L^s vector, vector⟩."""
        image = self._apply(self._fixed.power(self._s), self._operator.offset**self._s, vector)
        return float(image @ (self._mass @ vector))

    def _apply(self, fit: Fit, on_constants: float, vector: Floats) -> Floats:
        """Constants are taken apart, so that mass is conserved to round-off."""
        rest = self._operator.matrices.without_constants(vector)
        # Where multigrid does the solves, the errors of many steps add up.
        solved = self._resolvents.sum(fit.weights, self._mass @ rest, 1e-4 * self._tol).unknowns
        return solved + fit.constant * rest + on_constants * (vector - rest)


class OrdinarySolver:
    """For s = 1, by one exact solve. A rational function would give u faint tails of either sign.

    `strongest` is c for the longest step. Four rungs below it share a factorisation.
    """

    def __init__(self, operator: Operator, strongest: float) -> None:
        self._operator, self._strongest, self._mass = operator, strongest, _mass(operator)
        self._group = lru_cache(maxsize=2)(self._factorised)

    def solve(self, strength: float, vector: Floats) -> Floats:
        matrices, offset = self._operator.matrices, self._operator.offset
        if strength * self._operator.highest < 1e-17:
            return vector
        rest = matrices.without_constants(vector)
        load, rung = self._mass @ rest / strength, RUNGS * log2(self._strongest / strength)
        if abs(rung - round(rung)) < 1e-11:
            group, lane = divmod(round(rung), _LANES)
            solved = self._group(group).sum(np.eye(_LANES)[lane], load, 1e-11)
        else:
            shift = np.array([offset + 1 / strength])
            solved = resolvent_sum(matrices, shift, np.ones(1), load, 1e-11)
        return solved.unknowns + (vector - rest) / (1 + strength * offset)

    def form(self, vector: Floats) -> float:
        """⟨L vector, vector⟩."""
        stiffness = self._operator.matrices.pencil.shifted(self._operator.offset)
        return float(vector @ (stiffness @ vector))

    def _factorised(self, group: int) -> Resolvents:
        shifts = 2 ** ((_LANES * group + np.arange(_LANES)) / RUNGS) / self._strongest
        return Resolvents(self._operator.matrices, shifts + self._operator.offset)


def _mass(operator: Operator) -> csr_array:
    return cached(("mass", operator.matrices.key), lambda: operator.matrices.pencil.mass)


def _resolvents(operator: Operator, shifts: Floats) -> Resolvents:
    matrices = operator.matrices
    return cached(("resolvents", matrices.key, *shifts), lambda: Resolvents(matrices, shifts))

"""An operator with its load: all of a problem that does not depend on s or the rule."""

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np

from solver_core.fem.load import load_vector
from solver_core.fem.operator import Operator
from solver_core.operators.reduced import Combination, Function, ReducedBasis
from solver_core.shifted.eigenvalues import lowest_eigenvalue
from solver_core.support.arrays import Floats
from solver_core.support.cache import cached, shared_property
from solver_core.support.errors import InputError, MeanError
from solver_core.support.threads import serial_blas

from .problem import Problem
from .sources import Eigenfunction, Source


@dataclass(frozen=True, eq=False)
class Load:
    """b = `vector` + M `mean`, where `mean` is the part of f in the null space of S, if any."""

    vector: Floats
    mean: Floats | None = None
    # The largest mean on one piece, and the size of `mean` against that of f.
    worst_mean: float = 0.0
    mean_share: float = 0.0


@dataclass(frozen=True)
class System:
    operator: Operator
    source: Source | Eigenfunction
    offset: float  # κ²

    @classmethod
    def of(cls, problem: Problem) -> "System":
        operator = problem.operator()
        if operator.n <= operator.constants[0].shape[1]:
            raise InputError(
                f"The mesh has no interior node at level {problem.level}: use a higher level."
            )
        return cls(operator, problem.data, problem.kappa**2)

    @property
    def key(self) -> Hashable:
        return self.operator.key, self.source.key, self.offset

    @shared_property
    def lowest(self) -> float:
        """λ_0, leaving out the constants of a pure Neumann problem, which are solved exactly."""
        return lowest_eigenvalue(self.operator) + self.offset

    @property
    def highest(self) -> float:
        return self.operator.highest + self.offset

    @shared_property
    def load(self) -> Load:
        operator = self.operator
        if isinstance(self.source, Eigenfunction):
            vector = operator.pencil.mass @ self.source.unknowns(operator)
        else:
            vector = load_vector(operator.space, self.source)[operator.free]
        columns, duals = operator.constants
        if not columns.shape[1]:
            return Load(vector)
        shares = columns.T @ vector
        mean, total = columns @ shares, np.abs(vector).sum()
        rest = vector - duals @ shares
        rest -= duals @ (columns.T @ rest)
        if np.abs(rest).sum() <= 1e-13 * total:
            rest[:] = 0
        share = float(np.abs(duals @ shares).sum() / total) if total else 0.0
        return Load(rest, mean, float(mean[np.abs(mean).argmax()]), share)

    @property
    def loses_mean(self) -> bool:
        """Whether f has a mean that no solution can answer, as in a pure Neumann problem."""
        return not (self.load.mean_share < 1e-9 or self.offset)

    def check_mean(self, project: bool) -> tuple[str, ...]:
        """Refuse a pure Neumann problem with no solution; give a note if f loses a mean."""
        load, space = self.load, self.operator.space
        if not self.loses_mean:
            return ()
        if project:
            return (f"f was projected to zero mean: {load.worst_mean:.4g} was taken off.",)
        # Quadrature, and far more a polygon in place of a curve, leave some mean in any f.
        fineness = space.h**2 / space.measure ** (2 / space.dim)
        polygonal = space.domain.snap is not None and (space.k == 1 or space.dim == 3)
        if load.mean_share > min(0.1, 1e-6 + (2 * fineness if polygonal else 0.01 * fineness**2)):
            raise MeanError(
                f"A pure Neumann problem needs f of zero mean, but the mean is "
                f"{load.worst_mean:.4g}. Project it away (--project, project=True), or set kappa."
            )
        return (f"The mesh leaves f a mean of {load.worst_mean:.2g}, which was taken off.",)

    def constant_part(self, s: float) -> tuple[Floats, float] | None:
        """The part of u, and of ⟨f, u⟩, from the mean of f: constants have the eigenvalue κ²."""
        mean = self.load.mean
        if mean is None or not self.offset:
            return None
        with np.errstate(over="ignore", invalid="ignore"):
            constant = mean * np.float64(self.offset) ** -s
            return constant, float(mean @ (self.operator.pencil.mass @ constant))

    @serial_blas
    def reduced(self, function: Function) -> Combination:
        """A function of the operator applied to f less its mean, from the reduced basis."""
        if not self.load.vector.any():
            return Combination(function(np.empty(0)), np.empty((0, self.operator.n)), np.empty(0))
        return self.basis.apply(
            self.operator, self.load.vector, lambda values: function(values + self.offset)
        )

    @property
    def basis(self) -> ReducedBasis:
        return cached(
            ("reduced basis", self.key),
            lambda: ReducedBasis(self.operator.n, self.lowest, self.highest),
        )


def removed_mean(problem: Problem, points: Floats) -> Floats | None:
    """What a pure Neumann problem takes off f at these points, or None if nothing."""
    system = System.of(problem)
    if system.load.mean is None or not system.loses_mean:
        return None
    return system.operator.space.evaluate(system.operator.spread(system.load.mean), points)

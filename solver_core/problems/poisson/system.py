"""An operator with its load: all of a problem that does not depend on s or the rule."""

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np

from solver_core.fem.discretisation import Discretisation
from solver_core.fem.load import noted_load
from solver_core.operators.operator import Operator
from solver_core.operators.reduced import Combination, Function
from solver_core.support.arrays import Floats
from solver_core.support.cache import shared_property
from solver_core.support.errors import MeanError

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
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class System:
    matrices: Discretisation
    operator: Operator
    source: Source | Eigenfunction

    @classmethod
    def of(cls, problem: Problem) -> "System":
        operator = problem.operator()
        assert isinstance(operator.matrices, Discretisation)
        return cls(operator.matrices, operator, problem.data)

    @property
    def key(self) -> Hashable:
        return self.matrices.key, self.source.key

    @property
    def offset(self) -> float:
        return self.operator.offset

    @shared_property
    def load(self) -> Load:
        matrices = self.matrices
        notes: tuple[str, ...] = ()
        if isinstance(self.source, Eigenfunction):
            vector = matrices.pencil.mass @ self.source.unknowns(matrices)
        else:
            vector, notes = noted_load(matrices.space, self.source)
            vector = vector[matrices.free]
        if not matrices.nullity:
            return Load(vector, notes=notes)
        (rest, mean), total = matrices.split_load(vector), np.abs(vector).sum()
        share = float(np.abs(vector - rest).sum() / total) if total else 0.0
        return Load(rest, mean, float(mean[np.abs(mean).argmax()]), share, notes)

    @property
    def loses_mean(self) -> bool:
        """Whether f has a mean that no solution can answer, as in a pure Neumann problem."""
        return not (self.load.mean_share < 1e-9 or self.offset)

    def check_mean(self, project: bool) -> tuple[str, ...]:
        """Refuse a pure Neumann problem with no solution; give a note if f loses a mean."""
        load, space = self.load, self.matrices.space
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
            return constant, float(mean @ (self.matrices.pencil.mass @ constant))

    def reduced(self, function: Function) -> Combination:
        """A function of the operator applied to f less its mean, from the reduced basis."""
        return self.operator.reduced(function, self.load.vector, self.source.key)


def removed_mean(problem: Problem, points: Floats) -> Floats | None:
    """What a pure Neumann problem takes off f at these points, or None if nothing."""
    system = System.of(problem)
    if system.load.mean is None or not system.loses_mean:
        return None
    return system.matrices.space.evaluate(system.matrices.spread(system.load.mean), points)

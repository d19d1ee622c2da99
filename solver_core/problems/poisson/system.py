"""An operator with its load: all of a problem that does not depend on s or the rule."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from solver_core import riesz
from solver_core.estimate.defects import Defects, measure_defects
from solver_core.fem.boundary import BoundaryData
from solver_core.fem.discretisation import Discretisation
from solver_core.fem.load import load_vector
from solver_core.inputs.fields import Field
from solver_core.operators.operator import Operator
from solver_core.operators.reduced import Combination, Function
from solver_core.support.arrays import Floats
from solver_core.support.cache import cached, shared_property
from solver_core.support.errors import InputError, MeanError

from .lifting import Lifting, lifting
from .lifting_error import LiftingError, lifting_error
from .sources import BubblePower, Eigenfunction, Source


class Posed(Protocol):
    """The members of `Problem` that a system needs. `Problem` itself imports this module."""

    @property
    def data(self) -> Source | Eigenfunction: ...
    @property
    def g(self) -> BoundaryData | None: ...
    @property
    def is_riesz(self) -> bool: ...

    def operator(self) -> Operator: ...


@dataclass(frozen=True, eq=False)
class Load:
    """b = `vector` + M `mean`, where `mean` is the part of f in the null space of S, if any."""

    vector: Floats
    mean: Floats | None = None
    # The mean of f that the flux of g does not balance, and its size relative to all of the data.
    excess: Floats | None = None
    excess_share: float = 0.0
    # ⟨f, v⟩ for the lifting v of the boundary data.
    lifted_energy: float = 0.0
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class System:
    matrices: Discretisation
    operator: Operator
    source: Source | Eigenfunction
    g: BoundaryData | None
    is_riesz: bool = False

    @classmethod
    def of(cls, problem: Posed) -> "System":
        operator = problem.operator()
        assert isinstance(operator.matrices, Discretisation)
        return cls(operator.matrices, operator, problem.data, problem.g, problem.is_riesz)

    @property
    def key(self) -> Hashable:
        return self.matrices.key, self.source.key, self.g and (self.g.key, self.offset)

    @property
    def offset(self) -> float:
        return self.operator.offset

    @property
    def lifting(self) -> Lifting | None:
        return None if self.g is None else lifting(self.matrices, self.offset, self.g)

    @shared_property
    def load(self) -> Load:
        matrices, lifted = self.matrices, self.lifting
        notes: tuple[str, ...] = ()
        if isinstance(self.source, Eigenfunction):
            values = matrices.spread(self.source.unknowns(matrices))
            if lifted:
                whole = matrices.on_all_nodes().mass @ values
            else:
                whole = np.zeros(len(values))
                whole[matrices.free] = matrices.pencil.mass @ values[matrices.free]
        else:
            whole, notes = load_vector(matrices.space, self.source)
        vector, energy = matrices.gather(whole), float(whole @ lifted.values) if lifted else 0.0
        if not matrices.nullity:
            return Load(vector, lifted_energy=energy, notes=notes)

        rest, mean = matrices.split_load(vector)
        excess, total = mean, np.abs(vector).sum()
        if lifted:
            excess, total = mean + lifted.inflow, total + lifted.flux
            if np.abs(matrices.pencil.mass @ lifted.inflow).sum() > 1e-3 * total:
                notes += (
                    f"g has a net flux, which a uniform source of {_largest(-lifted.inflow):.4g} "
                    "balances in the ordinary problem for the boundary data. The fractional "
                    "problem takes f less its mean.",
                )
        share = float(np.abs(matrices.pencil.mass @ excess).sum() / total) if total else 0.0
        return Load(rest, mean, excess, share, energy, notes)

    @property
    def lost_mean(self) -> Floats | None:
        """The mean of f that a pure Neumann problem cannot balance, or None if there is none."""
        return None if self.load.excess_share < 1e-9 or self.offset else self.load.excess

    def check_mean(self, project: bool) -> tuple[str, ...]:
        """Refuse a pure Neumann problem with no solution; give a note if f loses a mean."""
        if (lost := self.lost_mean) is None:
            return ()
        space, mean = self.matrices.space, _largest(lost)
        if isinstance(self.source, BubblePower) and self.source.signed:
            return ()  # This f has no mean but what the mesh leaves.
        if project:
            target = "balance g" if self.g else "zero mean"
            return (f"f was projected to {target}: {mean:.4g} was taken off.",)
        # Quadrature, and far more a polygon in place of a curve, leave some mean in any f.
        fineness = space.fineness
        polygonal = space.domain.curved and (space.k == 1 or space.dim == 3)
        least = 1e-4 if space.domain.snap and space.mesh.is_surface else 1e-6
        allowed = min(0.1, least + (2 * fineness if polygonal else 0.01 * fineness**2))
        if self.load.excess_share > allowed:
            need = (
                "∫f + ∮g = 0, but that over the measure"
                if self.g
                else "f of zero mean, but the mean"
            )
            kind = "periodic" if self.matrices.is_periodic else "pure Neumann"
            closed = space.domain.is_closed or space.domain.default_f
            subject = "A closed surface" if closed else f"A {kind} problem"
            raise MeanError(
                f"{subject} needs {need} is {mean:.4g}. Project it away (--project, "
                "project=True), or set kappa."
            )
        return (f"The mesh leaves f a mean of {mean:.2g}, which was taken off.",)

    def constant_part(self, s: float) -> tuple[Floats, float] | None:
        """The parts of u and of ⟨f, u⟩ due to the mean of f. Constants have the eigenvalue κ²."""
        mean = self.load.mean
        if mean is None or not self.offset:
            return None
        with np.errstate(over="ignore", invalid="ignore"):
            constant = mean * np.float64(self.offset) ** -s
            return constant, float(mean @ (self.matrices.pencil.mass @ constant))

    def reduced(self, function: Function) -> Combination:
        """A function of the operator applied to f less its mean, from the reduced basis."""
        if self.is_riesz:
            raise InputError("This is defined for the spectral operator only, not for Riesz's.")
        return self.operator.reduced(function, self.load.vector, self.source.key)

    @cached_property
    def defects(self) -> Defects:
        """The residual data from which the error is estimated for any s."""

        def measure() -> Defects:
            return measure_defects(self.operator, self._f, self.load.vector, self.load.mean)

        return cached(("defects", self.matrices.key, self.offset, self.source.key), measure)

    @property
    def _f(self) -> Source | Floats:
        f = self.source
        return f.unknowns(self.matrices) if isinstance(f, Eigenfunction) else f

    @cached_property
    def whole_space(self) -> riesz.WholeSpace:
        """The matrices of the domain and its exterior, on which the Riesz operator is built."""
        return riesz.WholeSpace(self.matrices, self.matrices.space.k)

    def _riesz_defects(self, s: float) -> riesz.RieszDefects:
        return cached(
            ("Riesz defects", self.key, s),
            lambda: riesz.measure_defects(self.whole_space, s, self._f, self.load.vector),
        )

    def mesh_defects(self, s: float) -> Floats:
        """Each cell's part of ⟨f, u − u_h⟩, if the power of the operator were applied exactly."""
        cells = self.defects.of_mesh(s)
        if not (self.is_riesz and cells.any()):
            return cells
        # The spectral estimate is a floor: it sees peaks of f and curves that order k + 1 misses.
        own = self._riesz_defects(s).cells
        both = np.maximum(own, cells)
        return both * (max(own.sum(), cells.sum()) / both.sum())

    def rough_energy(self, s: float) -> float:
        """⟨f, u_h⟩ to two digits or so, from the solves of the estimate alone."""
        if self.is_riesz:
            return self._riesz_defects(s).energy
        constant = self.constant_part(s)
        return self.defects.energy(lambda values: values**-s) + (constant[1] if constant else 0.0)

    def lifted_defects(self, s: float) -> LiftingError:
        """The lifting's squared error and norm, times λ^s for the lowest eigenvalue λ.

        The factor gives them the units of ⟨f, u⟩. Without boundary data they are 0.
        """
        if (g := self.g) is None:
            none = np.zeros(len(self.matrices.space.mesh.cells))
            return LiftingError(none, none, 0.0)
        key = "lifting error", self.matrices.key, self.offset, g.key
        return cached(key, lambda: lifting_error(self.operator, g)).times(self.operator.lowest**s)

    def hidden_defects(self, s: float) -> Floats:
        """By cell, the squared error that unresolved data may add. The paper's f has none."""
        unresolved = self.defects.hidden(s) * isinstance(self.source, Field)
        return unresolved + self.defects.in_doubt(s) + self.lifted_defects(s).doubts


@dataclass(frozen=True)
class Data:
    """A problem without its mesh: the constant κ², f and g. `on` poses it on any matrices."""

    offset: float
    source: Source | Eigenfunction
    g: BoundaryData | None
    is_riesz: bool = False

    @property
    def key(self) -> Hashable:
        return self.offset, self.source.key, self.g and self.g.key, self.is_riesz

    def on(self, matrices: Discretisation) -> System:
        return System(matrices, Operator(matrices, self.offset), self.source, self.g, self.is_riesz)


def _largest(values: Floats) -> float:
    return float(values[np.abs(values).argmax()])

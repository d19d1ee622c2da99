"""What runs with and without time steps share: the operator, the boundary data and the loads."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.linalg import splu

from ...fem.boundary import Boundary
from ...fem.discretisation import Discretisation
from ...fem.load import FieldLoad, field_load
from ...fem.space import Space
from ...operators.operator import Operator
from ...operators.products import solve_mass
from ...support.arrays import Floats, Indices
from ...support.cache import cached, shared_property
from ...support.errors import InputError
from ..poisson.lifting import Lifter, data_on_nodes, lifting
from ..poisson.problem import Problem
from ..poisson.sources import Eigenfunction
from .options import Data

# Up to so many unknowns, by dimension, a mass matrix that is solved with often is factorised.
_FACTORED_MASS = {1: 200_000, 2: 70_000, 3: 5_000}


@dataclass(frozen=True, eq=False)
class Lift:
    """The boundary data at one time. As in `solve`, L^s acts on u less the lift.

    `values` solve L v = 0 with the boundary data, at every mesh point. If a net flux enters a
    component from which nothing or very little flows out, v is a huge constant plus a small rest.
    The constant is then left out of `values`, and the source `inflow` takes its place, at the
    unknowns and for K = 1.

    `overlap` is the L² projection onto the unknowns of the function that has the Dirichlet values
    and is 0 elsewhere. Only its changes matter, so it is 0 if the data are fixed in time.
    """

    values: Floats
    inflow: Floats | None = None
    overlap: Floats | float = 0.0


@dataclass(frozen=True)
class Medium:
    """The mesh, the matrices and the boundary data of a `setting`, built when first needed."""

    setting: Problem

    def __reduce__(self) -> tuple[Any, ...]:
        return Medium, (self.setting,)

    @cached_property
    def operator(self) -> Operator:
        return self.setting.operator()

    @property
    def matrices(self) -> Discretisation:
        assert isinstance(self.operator.matrices, Discretisation)
        return self.operator.matrices

    @property
    def space(self) -> Space:
        return self.matrices.space

    @property
    def key(self) -> Hashable:
        g = self.setting.g
        return self.matrices.key, self.operator.offset, None if g is None else g.key

    @shared_property
    def whole_mass(self) -> csr_array:
        """M on all nodes, those of Dirichlet sides included."""
        if self.matrices.n == self.space.numbering.count:
            return self.matrices.pencil.mass
        return Discretisation(self.space, Boundary("neumann")).pencil.mass

    @shared_property
    def weights(self) -> Floats:
        """The integral of each node's shape function."""
        return self.whole_mass.sum(axis=1)

    @shared_property
    def free_weights(self) -> Floats:
        """The integral of each unknown's shape function."""
        return self.matrices.gather(self.weights)

    @shared_property
    def cell_eigenvalue(self) -> float:
        """About a/h², where h is the usual distance between neighbouring nodes."""
        stiffness, mass = self.matrices.pencil.diagonals
        return float(np.median(stiffness / mass)) / (3 * self.space.dim)

    @shared_property
    def cells_at_walls(self) -> Indices:
        """The cells that touch a Dirichlet side."""
        is_fixed = self.matrices.unknown == self.matrices.n
        return np.flatnonzero(is_fixed[self.space.numbering.cells.T].any(axis=0))

    def finest_rate(self, diffusion: float) -> float:
        """How fast diffusion damps the longest wave that is too short for the mesh."""
        return diffusion * (10 * self.cell_eigenvalue) ** self.setting.s

    def norm(self, values: Floats) -> float:
        """The L² norm of a function with these values on every node."""
        size = float(np.abs(values).max()) or 1.0
        return size * float(max((values / size) @ (self.whole_mass @ (values / size)), 0)) ** 0.5

    @cached_property
    def has_timed_data(self) -> bool:
        """Whether the boundary data depend on t."""
        g = self.setting.g
        return g is not None and any("t" in each.names for each in g.values if each is not None)

    def lift(self, t: float = 0.0) -> Lift:
        """The lift of the boundary data at the time t."""
        if not self.has_timed_data:
            return self._steady_lift
        # A step asks for each of its few times again and again.
        if (lift := self._recent_lifts.get(t)) is None:
            if len(self._recent_lifts) > 8:
                self._recent_lifts.clear()
            lift = self._recent_lifts[t] = self._lift(t)
        return lift

    def load(self, data: Data | None) -> FieldLoad:
        """⟨data, Φ⟩ on the unknowns, with how well the mesh holds the data."""
        matrices = self.matrices
        if data is None:
            return FieldLoad(np.zeros(matrices.n))

        def build() -> FieldLoad:
            if isinstance(data, Eigenfunction):
                return FieldLoad(matrices.pencil.mass @ data.unknowns(matrices))
            load = field_load(self.space, data, note_detail=False)
            vector = matrices.gather(load.vector)
            return FieldLoad(vector, load.notes, load.norm, load.lost, load.is_certain)

        return cached(("evolution load", matrices.key, data), build)

    def start_load(self, u0: Data | None) -> Floats:
        """The load of u0 less the lift."""
        load = self.load(u0).vector
        if self.setting.g is None:
            return load
        return load - self.matrices.gather(self.whole_mass @ self.lift().values)

    def project(self, load: Floats) -> Floats:
        """The values at the unknowns of the function that has this load."""
        return solve_mass(self.matrices, load)

    @cached_property
    def project_quickly(self) -> Callable[[Floats], Floats]:
        """`project` for use in every time step, by a factorisation where one is affordable."""
        if self.matrices.n > _FACTORED_MASS[self.space.dim]:
            return self.project
        options = {"permc_spec": "MMD_AT_PLUS_A", "diag_pivot_thresh": 0}
        return splu(self.matrices.pencil.mass.tocsc(), **options).solve

    @cached_property
    def _recent_lifts(self) -> dict[float, Lift]:
        return {}

    @cached_property
    def _steady_lift(self) -> Lift:
        if self.setting.g is None:
            return Lift(np.zeros(self.space.numbering.count))
        return cached(("evolution lift", self.key, self.setting.s), lambda: self._lift(0.0))

    @cached_property
    def _lifter(self) -> Lifter:
        return Lifter(self.matrices, self.operator.offset, is_reused=True)

    def _lift(self, t: float) -> Lift:
        matrices, offset, g = self.matrices, self.operator.offset, self.setting.g
        assert g is not None
        if self.has_timed_data:
            lifted = self._lifter.lift(*data_on_nodes(matrices, g, {"t": t}))
        else:
            lifted = lifting(matrices, offset, g)
        values, mean = lifted.varying, lifted.mean
        overlap: Floats | float = 0.0
        if self.has_timed_data and len(matrices.fixed):
            on_sides = values - matrices.spread(values[matrices.free])
            overlap = self.project_quickly(matrices.gather(self.whole_mass @ on_sides))
        if self._is_nearly_closed:
            # The lift is nearly a huge constant, which acts as a source and stays out of it.
            constant = self.weights @ values / self.weights.sum()
            return Lift(values - constant, constant * self._power_of_one)
        if not mean.any():
            return Lift(values, None, overlap)
        if offset > 1e-3 * self.operator.lowest:
            return Lift(lifted.values, None, overlap)
        # The constant mean / κ² would swamp u too.
        if offset or self.setting.s == 1:
            return Lift(values, mean * offset ** (self.setting.s - 1), overlap)
        self._refuse_net_flux(mean, lifted.flux)
        return Lift(values, None, overlap)

    @cached_property
    def _is_nearly_closed(self) -> bool:
        """Whether only a very weak Robin condition or κ keeps L from being singular."""
        space, matrices = self.space, self.matrices
        if matrices.nullity or len(matrices.fixed):
            return False
        usual = self.cell_eigenvalue * (space.h / space.k / np.ptp(space.points, axis=0).max()) ** 2
        return bool(self.operator.lowest < 1e-3 * usual)

    @cached_property
    def _power_of_one(self) -> Floats:
        """L^s applied to the constant 1, by way of L 1, which is free of cancellation."""
        image = self.project(self.matrices.row_sums) + self.operator.offset
        s = self.setting.s
        return image if s == 1 else self.operator.power(s - 1, 1e-8) @ image

    def _refuse_net_flux(self, mean: Floats, flux: float) -> None:
        # Quadrature, and a polygon in place of a curve, leave some net flux in any g.
        fineness = self.space.fineness
        slack = min(0.05, fineness if self.space.domain.curved else 0.01 * fineness**2) + 1e-9
        if np.abs(self.matrices.pencil.mass @ mean).sum() > slack * flux:
            raise InputError(
                "With only Neumann conditions and s < 1, the flux g must have zero integral, or "
                "L^s u is infinite. Feed the domain through f, or set kappa, or use s = 1."
            )

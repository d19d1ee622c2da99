"""What runs with and without time steps share: the operator, the boundary data and the loads."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from ...fem.boundary import Boundary
from ...fem.discretisation import Discretisation
from ...fem.load import noted_load
from ...fem.space import Space
from ...operators.operator import Operator
from ...operators.products import solve_mass
from ...support.arrays import Floats
from ...support.cache import cached, shared_property
from ...support.errors import InputError
from ..poisson.lifting import Lifting, lifting
from ..poisson.problem import Problem
from ..poisson.sources import Eigenfunction
from .options import Data


@dataclass(frozen=True)
class Medium:
    """As in `solve`, L^s acts on u less the `lift`, which has the boundary data and L lift = 0."""

    setting: Problem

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

    @cached_property
    def lift(self) -> Floats:
        """On every node."""
        return self._lifting.values

    @cached_property
    def inflow(self) -> Floats | None:
        """−L lift, which is not 0 where a net flux enters a piece with only Neumann boundary."""
        flux, inflow, space = self._lifting.flux, self._lifting.inflow, self.space
        if not inflow.any():
            return None
        if self.setting.s == 1:
            return inflow
        # Quadrature, and a polygon in place of a curve, leave some net flux in any g.
        fineness = space.fineness
        slack = min(0.05, fineness if space.domain.curved else 0.01 * fineness**2) + 1e-9
        if np.abs(self.matrices.pencil.mass @ inflow).sum() > slack * flux:
            raise InputError(
                "With only Neumann conditions and s < 1, the flux g must have zero integral, or "
                "L^s u is infinite. Feed the domain through f, or set kappa, or use s = 1."
            )
        return None

    @cached_property
    def _lifting(self) -> Lifting:
        if self.setting.g is None:
            return Lifting(np.zeros(self.space.numbering.count), np.zeros(0), 0.0)
        return lifting(self.matrices, self.operator.offset, self.setting.g)

    def load(self, data: Data | None) -> tuple[Floats, tuple[str, ...]]:
        """⟨data, Φ⟩ on the unknowns, with notes on how well the mesh resolves the data."""
        matrices = self.matrices
        if data is None:
            return np.zeros(matrices.n), ()

        def build() -> tuple[Floats, tuple[str, ...]]:
            if isinstance(data, Eigenfunction):
                return matrices.pencil.mass @ data.unknowns(matrices), ()
            load, notes = noted_load(self.space, data)
            return load[matrices.free], notes

        return cached(("evolution load", matrices.key, data), build)

    def start_load(self, u0: Data | None) -> Floats:
        """The load of u0 less the lift."""
        load = self.load(u0)[0]
        if self.setting.g is None:
            return load
        return load - (self.whole_mass @ self.lift)[self.matrices.free]

    def project(self, load: Floats) -> Floats:
        """The values at the unknowns of the function that has this load."""
        return solve_mass(self.matrices, load)

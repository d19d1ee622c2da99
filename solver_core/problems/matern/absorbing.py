"""Matrices whose Robin coefficient can change with the range, without a new assembly."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse import coo_array, csr_array

from solver_core.fem.discretisation import Discretisation
from solver_core.fem.matrices import Matrices
from solver_core.fem.pencil import Pencil
from solver_core.fem.sampling import values_at
from solver_core.fem.sides import side_quadrature
from solver_core.inputs.fields import Field
from solver_core.inputs.tensors import Tensor
from solver_core.support.arrays import Floats
from solver_core.support.cache import cached


@dataclass(frozen=True)
class Absorbing(Matrices):
    """The stiffness matrix S + `gamma` B, where B is the mass matrix of the Robin facets.

    S comes from `base`, whose own Robin coefficient is 0.
    B has the weight √(n·a n), times κ where that varies. The condition then acts alike on every
    side, measured in the lengths of the field itself.
    """

    base: Discretisation
    gamma: float

    @property
    def boundary_mass(self) -> csr_array:
        return cached(("boundary mass", self.base.key), lambda: _boundary_mass(self.base))

    @property
    def key(self) -> Hashable:
        return self.base.key, "absorbing", self.gamma

    @property
    def pattern_key(self) -> Hashable:
        return self.base.pattern_key

    @property
    def n(self) -> int:
        return self.base.n

    @cached_property
    def pencil(self) -> Pencil:
        pencil = self.base.pencil
        return Pencil.of(pencil.stiffness + self.gamma * self.boundary_mass, pencil.mass)

    @cached_property
    def row_sums(self) -> Floats:
        return self.base.row_sums + self.gamma * self.boundary_mass.sum(axis=1)

    @property
    def least_mass(self) -> float:
        return self.base.least_mass

    @property
    def dim(self) -> int:
        return self.base.dim

    @property
    def sweeps(self) -> int:
        return self.base.sweeps

    @property
    def may_float(self) -> bool:
        return self.base.may_float

    @property
    def stand_in(self) -> "Absorbing":
        smaller = self.base.stand_in
        return self if smaller is self.base else replace(self, base=smaller)

    def prolongations(self) -> Iterator[csr_array]:
        return self.base.prolongations()


def _boundary_mass(base: Discretisation) -> csr_array:
    space, count = base.space, base.space.numbering.count
    total = csr_array((count, count))
    for nodes, at, weights, shapes in side_quadrature(space, base.boundary.facets(space, "robin")):
        entries = shapes.T * (weights * _weight(base, at))[:, None] @ shapes
        rows, columns = np.broadcast_arrays(nodes[:, :, None], nodes[:, None])
        total += coo_array((entries.ravel(), (rows.ravel(), columns.ravel())), total.shape)
    return base.on_unknowns(csr_array(base.on_unknowns(total).T))


def _weight(base: Discretisation, points: Floats) -> Floats:
    """The weight of the boundary mass B at quadrature points (d, facets, Q)."""
    a = values_at(base.a, base.space, None, points) if isinstance(base.a, Field) else base.a
    if isinstance(base.a, Tensor):
        steps = points - points.mean(axis=2, keepdims=True)
        normals = np.linalg.eigh(np.einsum("ifq,jfq->fij", steps, steps))[1][..., 0]
        a = np.einsum("fi,ijfq,fj->fq", normals, a, normals)
    kappa = 1.0 if base.kappa is None else values_at(base.kappa, base.space, None, points)
    return kappa * np.sqrt(np.maximum(a, 0))

"""A Matérn field and how to discretise it: checked, and cheap to make."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from math import sqrt
from typing import Any

import numpy as np

from solver_core.domains import Domain
from solver_core.fem.discretisation import Discretisation
from solver_core.fem.matrices import Matrices
from solver_core.fem.space import Space
from solver_core.inputs.fields import Field
from solver_core.inputs.parts import read_parts
from solver_core.inputs.tensors import Tensor
from solver_core.problems.poisson.problem import Problem
from solver_core.support.arrays import Floats
from solver_core.support.cache import PickledWithoutCaches
from solver_core.support.errors import InputError

from .absorbing import Absorbing
from .coefficients import Stretch, at_nodes, quotient
from .formulas import matched_robin, sphere_surplus, unit_variance
from .options import FIELD_OPTIONS, FieldOptions

# The default level has this many spacings of the nodes in one range, within a limit on the nodes.
_WELL_RESOLVED = 8
_CHOSEN_NODES = {1: 20_000, 2: 300_000, 3: 40_000}


def _or_robin(bc: Any) -> Any:
    """The boundary conditions, with Robin's added on any part that they leave out."""
    if isinstance(bc, Mapping):
        return {None: "robin", **bc}
    tags = [tag for tag, _ in read_parts(bc, ";,")] if isinstance(bc, str) else []
    return f"robin;{bc}" if tags and None not in tags else bc


@dataclass(frozen=True, kw_only=True)
class Model(FieldOptions, PickledWithoutCaches):
    """u = `scale` · (L/κ²)^(−s) M⁻¹ b for the load b of white noise.

    `problem` holds the operator L and the power s. With `matched`, its own Robin coefficient gives
    way to one that follows ν and the range. `level_given` tells whether the user chose the mesh.
    """

    problem: Problem
    matched: bool
    level_given: bool

    @classmethod
    def of(
        cls,
        domain: Domain,
        nu: float | None,
        range: Any,
        sigma: Any = 1.0,
        *,
        bc: Any = "robin",
        robin: float | None = None,
        level: int | None = None,
        **options: Any,
    ) -> "Model":
        """Check the arguments of `matern`, and choose a level unless one is given."""
        nu, range, sigma = (
            option.read(given, domain)  # type: ignore[misc]  # `checked` would let None pass
            for option, given in zip(FIELD_OPTIONS.values(), (nu, range, sigma), strict=True)
        )
        if robin is not None:
            options["robin"] = robin
        kappa = quotient(sqrt(8 * nu), range) if isinstance(range, Field) else sqrt(8 * nu) / range
        s = nu / 2 + domain.dim / 4
        problem = Problem(domain, s=s, level=level, bc=_or_robin(bc), kappa=kappa, **options)
        if domain.is_surface and isinstance(problem.a, Tensor):
            raise InputError(
                "A random field on a surface cannot take a tensor a: give a number or a formula."
            )
        choices = {"matched": robin is None, "level_given": level is not None}
        model = cls(problem=problem, nu=nu, range=range, sigma=sigma, **choices)
        while level is None and model._needs_refining():
            model = model.on_mesh(model.problem.level + 1, problem.k)
        return model

    def on_mesh(self, level: int, k: int) -> "Model":
        """This field on another level, or with elements of another order."""
        return replace(self, problem=self.problem.replace(level=level, k=k))

    @property
    def may_change_mesh(self) -> bool:
        """Whether the mesh is the library's choice, and the coefficients hold on any other."""
        fields = (
            each for each in (self.range, self.sigma, self.problem.a) if isinstance(each, Field)
        )
        return not self.level_given and all(each.text or each.is_constant for each in fields)

    @property
    def domain(self) -> Domain:
        return self.problem.domain

    @property
    def s(self) -> float:
        return self.problem.s

    @cached_property
    def mesh_matrices(self) -> Discretisation:
        """The space and its unknowns. Solves use `matrices`, which has the matched Robin term."""
        return self.problem.matrices()

    @property
    def space(self) -> Space:
        return self.mesh_matrices.space

    @cached_property
    def matrices(self) -> Matrices:
        """The stiffness and mass matrices that solves use."""
        plain = self.mesh_matrices
        self.problem.operator()  # checks the conditions and the mesh
        if not (self.matched and len(plain.boundary.facets(plain.space, "robin"))):
            return plain
        length = sqrt(8 * self.nu) if isinstance(self.range, Field) else self.range
        return Absorbing(replace(plain, robin=0.0), matched_robin(self.nu) / length)

    @cached_property
    def ranges(self) -> Floats:
        """The range at every node, or one value for all."""
        return at_nodes(self.range, self.space)

    @cached_property
    def sigmas(self) -> Floats:
        """σ at every node, or one value for all."""
        return at_nodes(self.sigma, self.space)

    @cached_property
    def stretch(self) -> Stretch:
        return Stretch.of(self.problem.a, self.space)

    def stretched(self, points: Floats) -> Floats:
        """Centred coordinates in which the typical coefficient a is 1."""
        metric = np.linalg.inv(np.linalg.cholesky(self.stretch.typical)).T
        return (points - self.domain.mesh.points.mean(axis=0)) @ metric

    @cached_property
    def typical_range(self) -> float:
        """The range, or its median over the nodes."""
        return float(np.median(self.ranges))

    @property
    def typical_robin(self) -> float:
        """Robin's γ in the coordinates of `stretched`, or a typical value of it."""
        if self.matched:
            return matched_robin(self.nu) / self.typical_range
        return self.problem.robin / self.stretch.mean

    @cached_property
    def kappa(self) -> float:
        """κ, or a typical value of it."""
        return sqrt(8 * self.nu) / self.typical_range

    @property
    def offset(self) -> float:
        """κ² if it is constant, which solvers add to their shifts. Otherwise S holds it."""
        return self.problem.offset

    @cached_property
    def surplus(self) -> Floats | float:
        """The ratio of the sphere's variance to the plane's at each node, or 1 off the sphere."""
        if not self.domain.angles:
            return 1.0
        radius = self.domain.mesh.width / 2
        return sphere_surplus(
            self.nu, self.stretch.volume * (self.ranges / radius) ** 2 / 8 / self.nu
        )

    @cached_property
    def scale(self) -> Floats:
        """The factor 1/τ at each unknown, from the free-space variance of its own coefficients."""
        dim, ratios = self.space.dim, self.typical_range / self.ranges
        variance = unit_variance(self.nu, dim) * self.kappa**dim * self.surplus
        scale = self.sigmas * ratios**self.nu * np.sqrt(self.stretch.volume / variance)
        free = self.mesh_matrices.free
        return scale[free] if len(scale) > 1 else np.broadcast_to(scale, len(free))

    def values(self, unknowns: Floats) -> Floats:
        """The field at every node, from its unknowns before they are scaled."""
        values = self.mesh_matrices.spread(self.scale * unknowns)
        if not np.isfinite(values).all():
            raise InputError("The field overflows: rescale the domain, the range or sigma.")
        return values

    @property
    def spacing(self) -> float:
        """The largest distance between neighbouring nodes."""
        return self.space.h / self.space.k

    @property
    def shortest_range(self) -> float:
        return float(self.ranges.min()) * self.stretch.least

    def _needs_refining(self) -> bool:
        problem = self.problem
        nodes = problem.domain.unknowns(problem.level + 1, problem.k, dirichlet=False)
        resolved = self.shortest_range >= _WELL_RESOLVED * self.spacing
        return not resolved and nodes <= _CHOSEN_NODES[problem.dim]

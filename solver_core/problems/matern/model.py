"""A Matérn field and how to discretise it: checked, and cheap to make."""

from collections.abc import Iterator, Mapping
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
from solver_core.problems.poisson.problem import Problem
from solver_core.support.arrays import Floats
from solver_core.support.checks import number
from solver_core.support.errors import InputError

from .absorbing import Absorbing
from .coefficients import Stretch, at_nodes, positive, quotient
from .formulas import matched_robin, unit_variance

# Spacings of the nodes in one range: fewer than the first get a note, and a level that is left to
# the library has the second, if it can with so many nodes.
_RESOLVED, _WELL_RESOLVED = 4, 8
_CHOSEN_NODES = {1: 20_000, 2: 300_000, 3: 40_000}


def width(domain: Domain) -> float:
    """The longest side of the box round the domain."""
    return float(np.ptp(domain.mesh.points, axis=0).max())


def _or_robin(bc: Any) -> Any:
    """The conditions, with Robin's on the parts of the boundary that they leave out."""
    if isinstance(bc, Mapping):
        return {None: "robin", **bc}
    tags = [tag for tag, _ in read_parts(bc, ";,")] if isinstance(bc, str) else []
    return f"robin;{bc}" if tags and None not in tags else bc


@dataclass(frozen=True)
class Model:
    """u = `scale` · (L/κ²)^(−s) M⁻¹ b for the load b of white noise.

    `problem` holds the operator L and the power s. With `matched`, its own Robin coefficient gives
    way to one that follows ν and the range.
    """

    problem: Problem
    nu: float
    range: float | Field
    sigma: float | Field
    matched: bool

    @classmethod
    def of(
        cls,
        domain: Domain,
        nu: float,
        range: Any,
        sigma: Any = 1.0,
        *,
        bc: Any = "robin",
        robin: float | None = None,
        level: int | None = None,
        **options: Any,
    ) -> "Model":
        """The arguments are those of `matern`, but no path is opened."""
        nu = number("nu", nu, 0, 8 - domain.dim / 2, above=True)
        range = positive("range", range, domain, 1e-6 * width(domain), 1e3 * width(domain))
        sigma = positive("sigma", sigma, domain, 1e-50, 1e50)
        if robin is not None:
            options["robin"] = robin
        kappa = quotient(sqrt(8 * nu), range) if isinstance(range, Field) else sqrt(8 * nu) / range
        s = nu / 2 + domain.dim / 4
        problem = Problem(domain, s=s, level=level, bc=_or_robin(bc), kappa=kappa, **options)
        model = cls(problem, nu, range, sigma, matched=robin is None)
        while level is None and model._needs_refining():
            model = replace(model, problem=model.problem.replace(level=model.problem.level + 1))
        return model

    @property
    def domain(self) -> Domain:
        return self.problem.domain

    @property
    def s(self) -> float:
        return self.problem.s

    @cached_property
    def mesh_matrices(self) -> Discretisation:
        """What knows the space and the unknowns. Solves take `matrices`."""
        return self.problem.matrices()

    @property
    def space(self) -> Space:
        return self.mesh_matrices.space

    @cached_property
    def matrices(self) -> Matrices:
        plain = self.mesh_matrices
        self.problem.operator()  # checks the conditions and the mesh
        if not (self.matched and len(plain.boundary.facets(plain.space, "robin"))):
            return plain
        length = sqrt(8 * self.nu) if isinstance(self.range, Field) else self.range
        return Absorbing(replace(plain, robin=0.0), matched_robin(self.nu) / length)

    @cached_property
    def ranges(self) -> Floats:
        return at_nodes(self.range, self.space)

    @cached_property
    def sigmas(self) -> Floats:
        return at_nodes(self.sigma, self.space)

    @cached_property
    def stretch(self) -> Stretch:
        return Stretch.of(self.problem.a, self.space)

    @cached_property
    def kappa(self) -> float:
        """κ, or a typical value of it."""
        return sqrt(8 * self.nu) / float(np.median(self.ranges))

    @property
    def offset(self) -> float:
        """The κ² that the solvers add to their shifts. One that varies is in the matrices."""
        return self.problem.offset

    @cached_property
    def scale(self) -> Floats:
        """At each unknown, what makes σ the standard deviation if all is as there throughout."""
        dim, ratios = self.space.dim, np.median(self.ranges) / self.ranges
        variance = unit_variance(self.nu, dim) * self.kappa**dim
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

    def notes(self) -> Iterator[str]:
        """What keeps the field from being Matérn's, in sentences."""
        coarse, typical = Space(self.domain, 0, 1), np.median(self.ranges) * self.stretch.mean
        if typical > 10 * (thickness := 2 * coarse.measure / coarse.perimeter):
            yield (
                f"The range of {typical:.3g} dwarfs the domain's mean thickness of {thickness:.3g}"
                ": the boundary condition, more than sigma, decides the variance."
            )
        yield from self._mesh_notes()

    def _mesh_notes(self) -> Iterator[str]:
        shortest, spacing = self.shortest_range, self.spacing
        if shortest < _RESOLVED * spacing:
            name = "range" if shortest == self.range else "shortest range"
            advice = "Use a longer range."
            if shortest > 0:
                level = self.problem.level + int(np.ceil(np.log2(_RESOLVED * spacing / shortest)))
                if level in self.problem.levels():
                    advice = f"Use level {level} or higher."
            yield (
                f"The mesh does not resolve the {name} of {shortest:.3g}: its nodes are up to "
                f"{spacing:.3g} apart, so the variance and the correlations are off. {advice}"
            )
            return
        # The share of the spectrum beyond the mesh's, with a cut-off fitted to uniform meshes.
        cut = 14 / self.domain.dim / spacing * shortest / sqrt(8 * self.nu)
        if (lost := (1 + cut**2) ** -self.nu) > 0.1:
            yield (
                f"With nu = {self.nu:g}, roughly {round(20 * lost) * 5}% of the variance lies in "
                "detail finer than this mesh, and samples lack it."
            )

    def _needs_refining(self) -> bool:
        problem = self.problem
        nodes = problem.domain.unknowns(problem.level + 1, problem.k, dirichlet=False)
        resolved = self.shortest_range >= _WELL_RESOLVED * self.spacing
        return not resolved and nodes <= _CHOSEN_NODES[problem.dim]

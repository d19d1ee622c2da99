"""A problem and how to discretise it: checked, and cheap to make."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from solver_core import limits
from solver_core.approximation.power import Power
from solver_core.domains import Domain, built_in
from solver_core.domains.domain import MAX_LEVEL
from solver_core.fem.boundary import Boundary
from solver_core.fem.coefficients import diffusion
from solver_core.fem.discretisation import Discretisation
from solver_core.fem.space import Space
from solver_core.inputs.fields import Field
from solver_core.nodes import RULES, Rule
from solver_core.nodes.tolerance import ToleranceRule
from solver_core.operators.operator import Operator
from solver_core.support.arrays import Floats
from solver_core.support.checks import number, whole
from solver_core.support.errors import InputError, quoted, unknown

from .sources import BubblePower, Eigenfunction, Source, own_source, source_at

DEFAULT_TOL = 1e-6

Function = str | float | Callable[..., Any]
Conditions = str | Mapping[Any, str]


@dataclass(frozen=True, init=False)
class Problem:
    """(κ² − ∇·a∇)^s u = f on a mesh. The arguments are those of `solve`, but no path is opened."""

    domain: Domain
    s: float
    r: float
    k: int
    level: int
    rule: Rule | None
    tol: float | None
    f: Field | Eigenfunction | None
    bc: Boundary
    kappa: float
    a: Field | float
    robin: float
    project: bool

    def __init__(
        self,
        domain: str | Domain = "disc",
        s: float = 0.5,
        r: float = 0.5,
        k: int = 1,
        level: int | None = None,
        *,
        rule: str | Rule | None = None,
        tol: float | None = None,
        f: Function | Eigenfunction | None = None,
        bc: Conditions | Boundary = "dirichlet",
        kappa: float = 0.0,
        a: Function = 1.0,
        robin: float = 1.0,
        project: bool = False,
    ) -> None:
        domain = domain if isinstance(domain, Domain) else built_in(domain)
        level = domain.default_level if level is None else level
        self.__dict__.update(
            domain=domain,
            s=number("s", s, 0, 4, above=True),
            r=number("r", r, 0.1, 3),
            k=whole("k", k, domain.orders, f" in {domain.dim}D"),
            level=level,
            rule=_rule(rule),
            tol=None if tol is None else number("tol", tol, 1e-12, 0.5),
            f=f if f is None or isinstance(f, Eigenfunction) else own_source(f, domain),
            bc=Boundary.of(bc, domain),
            kappa=number("kappa", kappa, 0, 1e12),
            a=diffusion(a, domain),
            robin=number("robin", robin, 1e-9, 1e12),
            project=bool(project),
        )
        if not (isinstance(level, Real) and level in range(MAX_LEVEL + 1)):
            whole("level", level, self.levels() or range(1))
        self.__dict__["level"] = int(level)
        if f is None and domain.bubble is None and self.r != 0.5:
            raise InputError(
                f"r = {self.r:g} is not allowed on {quoted(domain.name)}: only built-in domains "
                "have the paper's right-hand sides. Leave r at 0.5 for f = 1, or give f."
            )
        self.check_size()

    def replace(self, **changes: Any) -> "Problem":
        return replace(self, **changes)

    @property
    def dim(self) -> int:
        return self.domain.dim

    @property
    def size(self) -> int:
        """The number of unknowns; for mixed conditions, an upper bound."""
        return self.domain.unknowns(self.level, self.k, dirichlet=self.bc == Boundary())

    def levels(self, *, dashboard: bool = False) -> range:
        """The levels at which this problem can be solved."""
        return self.domain.levels(self.k, dashboard=dashboard, dirichlet=self.bc == Boundary())

    def check_size(self, *, dashboard: bool = False) -> None:
        size, most = self.size, limits.unknowns(self.dim, self.k, dashboard=dashboard)
        if 0 < size <= most:
            return
        levels = self.levels(dashboard=dashboard)
        if not size:
            advice = f"level {levels.start} or higher"
            raise InputError(f"The mesh has no interior node at level {self.level}: use {advice}.")
        raise InputError(
            f"level = {self.level} gives {size:,} unknowns, above the "
            f"{'dashboard’s ' if dashboard else ''}limit of {most:,} for k = {self.k} in "
            f"{self.dim}D: use {f'level {levels[-1]} or lower' if levels else 'a coarser mesh'}."
        )

    def matrices(self) -> Discretisation:
        return Discretisation(Space(self.domain, self.level, self.k), self.bc, self.a, self.robin)

    def operator(self) -> Operator:
        """κ² − ∇·a∇ with the boundary conditions, on this mesh."""
        matrices = self.matrices()
        if matrices.n <= matrices.nullity:
            raise InputError(
                f"The mesh has no interior node at level {self.level}: use a higher level."
            )
        return Operator(matrices, self.kappa**2)

    @property
    def powers(self) -> tuple[int, float]:
        """s as a whole number and a fraction."""
        return Power.split(self.s)

    @property
    def uses_r(self) -> bool:
        return self.f is None and self.domain.bubble is not None

    @property
    def departure(self) -> str | None:
        """How the problem leaves the paper's setting, or None if it does not."""
        reasons = {
            "s is not below 1": self.powers[0] > 0,
            "the regularity of f is unknown": self.f is not None,
            "the boundary condition is not Dirichlet throughout": self.bc != Boundary(),
            "the operator is not −Δ": self.kappa != 0 or self.a != 1,
        }
        return next((reason for reason, holds in reasons.items() if holds), None)

    @property
    def rule_in_use(self) -> Rule:
        own_mesh = self.domain.bubble is None
        if self.tol is not None or self.departure or (own_mesh and self.rule is None):
            return ToleranceRule(self.tol or DEFAULT_TOL)
        return self.rule or RULES["greedy"]

    @property
    def predicted_rate(self) -> float | None:
        """min(k, r + s), or less at a re-entrant corner; None where the theorem does not apply."""
        if self.departure or not self.uses_r:
            return None
        return float(min(self.k, self.r + self.s, self.domain.corner_rate or self.k))

    @property
    def data(self) -> Source | Eigenfunction:
        return self.f or BubblePower(self.r - 0.5, self.domain.bubble)

    def source(self, points: ArrayLike) -> Floats:
        """f at points (P, d). On the boundary it need not be finite."""
        at = np.reshape(points, (-1, self.dim)).astype(float)
        return source_at(self.data, self.matrices(), at)


def _rule(rule: object) -> Rule | None:
    if rule is None or isinstance(rule, Rule):
        return rule
    if isinstance(rule, str) and rule in RULES:
        return RULES[rule]
    raise unknown("rule", rule, RULES)

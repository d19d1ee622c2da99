"""A problem and how to discretise it: checked, and cheap to make."""

from dataclasses import dataclass, replace
from numbers import Real
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import ArrayLike

from ...approximation.power import Power
from ...domains import as_domain, find_domain
from ...domains.domain import MAX_LEVEL
from ...exact.riesz import riesz_energy
from ...fem.boundary import Boundary
from ...fem.discretisation import Discretisation
from ...fem.space import Space
from ...inputs.fields import Field
from ...meshing.refined import RefinedDiscretisation
from ...nodes import RULES, Rule
from ...nodes.tolerance import ToleranceRule
from ...operators.operator import Operator
from ...support.arrays import Floats
from ...support.checks import whole
from ...support.errors import InputError, quoted
from .accuracy import QUINTIC, Fitted, allows_quintic, fit_mesh, order_for, tolerance_for
from .estimates import obstacle
from .families import adaptive, graded
from .options import OPTIONS, Options
from .riesz import check_riesz
from .sizes import check_size, levels_of
from .sources import BubblePower, Eigenfunction, Source, source_at
from .system import Data
from .tolerances import mode_tolerance, riesz_tolerance

# A problem keeps the mesh found for its accuracy, even if a large solve empties the cache.
_FITTED: "WeakKeyDictionary[Problem, Fitted]" = WeakKeyDictionary()


@dataclass(frozen=True, init=False)
class Problem(Options):
    """The problem (κ² − ∇·a∇)^s u = f and its discretisation, checked but not solved.

    It takes the arguments of `solve` apart from `solver`, and keeps them as attributes. The domain
    cannot be a path: open a file with `read_domain`. A problem is immutable and cheap to make, and
    every `Solution` holds its own as `problem`.

    Raises
    ------
    InputError
        If an argument cannot be used or the problem is past a limit.

    Examples
    --------
    >>> problem = fracviz.Problem("square", s=0.25, level=3)
    >>> problem.size, problem.replace(level=4).size
    (49, 225)
    """

    def __init__(
        self,
        domain: Any = "disc",
        s: float = 0.5,
        r: float = 0.5,
        k: int | None = None,
        level: int | None = None,
        *,
        rule: str | Rule | None = None,
        tol: float | None = None,
        f: Any = None,
        bc: Any = "dirichlet",
        kappa: Any = 0.0,
        a: Any = 1.0,
        robin: float = 1.0,
        project: bool = False,
        g: Any = None,
        exact: Any = None,
        refinement: str = "uniform",
        accuracy: float | None = None,
        estimate: bool = False,
        keep_cracks: bool = False,
        definition: str = "spectral",
    ) -> None:
        domain = as_domain(domain, bool(keep_cracks))
        if level is None:
            level = domain.default_level if accuracy is None else 0
        is_quintic = (
            accuracy is not None
            and (isinstance(k, Real) and k == QUINTIC)
            and allows_quintic(domain, definition == "riesz")
        )
        given = locals() | {"k": Options.k if k is None or is_quintic else k}
        for name, option in OPTIONS.items():
            self.__dict__[name] = option.checked(given[name], domain)
        if not (isinstance(level, Real) and level in range(MAX_LEVEL + 1)):
            whole("level", level, self.levels() or range(1))
        self.__dict__["level"] = int(level)
        if self.f is None and domain.bubble is None and self.r != 0.5:
            raise InputError(
                f"r = {self.r:g} is not allowed on {quoted(domain.name)}: only built-in domains "
                "have the paper's right-hand sides. Leave r at 0.5 for f = "
                f"{domain.default_f or 1}, or give f."
            )
        if self.is_riesz:
            check_riesz(self)
        if self.g is not None and domain.is_closed and not self.bc.parts:
            raise InputError(f"g is given, but {quoted(domain.name)} has no boundary: leave g out.")
        if self.accuracy is not None:
            self._check_accuracy()
            self.__dict__["refinement"] = "adaptive"
            if k is None:
                self.__dict__["k"] = order_for(domain, self.level, self.accuracy, self.is_riesz)
            elif is_quintic:
                self.__dict__["k"] = QUINTIC
        self.check_size()

    def _check_accuracy(self) -> None:
        if self.refinement == "graded":
            raise InputError("accuracy chooses an adaptive mesh: leave out refinement = 'graded'.")
        if reason := obstacle(self.s, self.f):
            raise InputError(f"accuracy does not apply: {reason}. Give a level and a refinement.")

    def replace(self, **changes: Any) -> "Problem":
        """Return a new problem in which the named arguments are changed, and checked again.

        Order 5 suits only a fine accuracy on a coarse mesh. So unless `k` is named, a new domain,
        level, definition or accuracy has the order chosen again, and no accuracy lowers it to 3.
        """
        if self.k == QUINTIC and changes.keys() & {"domain", "level", "definition", "accuracy"}:
            has_accuracy = changes.get("accuracy", self.accuracy) is not None
            changes = {"k": None if has_accuracy else self.domain.orders[-1]} | changes
        return replace(self, **changes)

    @property
    def dim(self) -> int:
        return self.domain.dim

    @property
    def size(self) -> int:
        """The number of unknowns of the uniform mesh; for mixed conditions, an upper bound."""
        return self.domain.unknowns(self.level, self.k, dirichlet=self.bc == Boundary())

    def levels(self, *, dashboard: bool = False) -> range:
        """The levels at which this problem can be solved."""
        dirichlet = self.bc == Boundary()
        mesh = self.domain, self.k, self.refinement, dirichlet
        return levels_of(*mesh, dashboard=dashboard, is_riesz=self.is_riesz)

    def check_size(self, *, dashboard: bool = False) -> None:
        """Refuse a mesh with no unknown, or with more than the limit."""
        check_size(self, dashboard)

    @property
    def is_riesz(self) -> bool:
        return self.definition == "riesz"

    @property
    def is_uniform(self) -> bool:
        return self.refinement == "uniform"

    @property
    def space(self) -> Space:
        """The finite element space. A graded or adaptive mesh is built on first use."""
        return self.matrices().space

    @property
    def offset(self) -> float:
        """κ² if κ is constant, and otherwise 0: a κ that varies is part of the matrices."""
        return 0.0 if isinstance(self.kappa, Field) else self.kappa**2

    def uniform_matrices(self) -> Discretisation:
        kappa = self.kappa if isinstance(self.kappa, Field) else None
        space = Space(self.domain, self.level, self.k)
        return Discretisation(space, self.bc, self.a, self.robin, kappa)

    def matrices(self) -> Discretisation:
        uniform = self.uniform_matrices()
        return uniform if self.is_uniform else RefinedDiscretisation.of(uniform, self.fitted.domain)

    @property
    def fitted(self) -> Fitted:
        """The graded or adaptive mesh. Do not ask for it if the mesh is uniform."""
        uniform, posed = self.uniform_matrices(), Data(self.offset, self.data, self.g)
        if self.accuracy is not None:
            found = _FITTED.get(self)
            found = found or fit_mesh(
                uniform, replace(posed, is_riesz=self.is_riesz), self.s, self.accuracy
            )
            return _FITTED.setdefault(self, found)
        if self.refinement == "graded":
            return Fitted(graded(uniform))
        return Fitted(adaptive(uniform, posed))

    def operator(self) -> Operator:
        """κ² − ∇·a∇ with the boundary conditions, on this mesh."""
        matrices = self.matrices()
        self.bc.check(matrices.space)
        if matrices.n <= matrices.nullity:
            raise InputError(
                f"The mesh has no interior point at level {self.level}: use a higher level."
            )
        return Operator(matrices, self.offset)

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
        return self.equation_departure or (None if self.is_uniform else "the mesh is not uniform")

    @property
    def equation_departure(self) -> str | None:
        """How the equation differs from the paper's, whose exact energy serves on any mesh."""
        reasons = {
            "s is not below 1": self.powers[0] > 0,
            "the regularity of f is unknown": self.f is not None,
            "the boundary condition is not Dirichlet throughout": self.bc != Boundary()
            and (not self.domain.is_closed or bool(self.bc.parts)),
            "the boundary data are not zero": self.g is not None,
            "the operator is not −Δ": self.kappa != 0 or self.a != 1,
            "the operator is the Riesz one": self.is_riesz,
        }
        return next((reason for reason, holds in reasons.items() if holds), None)

    @property
    def why_no_series(self) -> str | None:
        """Why no series gives ⟨f, u⟩, or None if `exact_energy` does."""
        if not self.is_riesz:
            unknown = None if self.domain.exact else "this domain has no eigenfunction series"
            return self.equation_departure or unknown
        if self.f is None and self.domain.exact and (self.dim == 1 or self.domain.curved):
            return None
        return "the Riesz operator has a series only for the paper's f on a ball or interval"

    def exact_energy(self) -> float:
        """⟨f, u⟩ from a series, unless there is a reason `why_no_series`."""
        assert self.domain.exact is not None
        if not self.is_riesz:
            return self.domain.exact.energy(self.powers[1], self.r)
        # The interval is a ball of radius 1/2, on which f is 4^(1/2 − r) times the unit ball's.
        scale = 0.5 ** (2 * self.s + 4 * self.r - 1) if self.dim == 1 else 1.0
        return scale * riesz_energy(self.s, self.dim, self.r - 0.5)

    @property
    def rule_in_use(self) -> Rule:
        own_mesh = self.domain.bubble is None
        if self.accuracy is not None:
            return ToleranceRule(self.tol or tolerance_for(self.accuracy))
        if self.tol is not None or self.departure or (own_mesh and self.rule is None):
            uniform = self.uniform_matrices().space
            if self.is_riesz and self.is_uniform:
                return ToleranceRule(self.tol or riesz_tolerance(uniform, self.s))
            return ToleranceRule(self.tol or mode_tolerance(uniform, min(self.s, 1)))
        return self.rule or RULES["greedy"]

    @property
    def predicted_rate(self) -> float | None:
        """min(k, r + s), or less at a re-entrant corner; None where the theorem does not apply."""
        if self.departure or not self.uses_r:
            return None
        return float(min(self.k, self.r + self.s, self.domain.corner_rate or self.k))

    @property
    def data(self) -> Source | Eigenfunction:
        domain = self.domain
        if self.f is None and domain.default_f:
            return Field.of("f", domain.default_f, domain.ambient_dim)
        return self.f or BubblePower(self.r - 0.5, domain.bubble, domain.is_closed)

    @property
    def drops_mean(self) -> bool:
        """Whether a pure Neumann problem takes the mean off f, as it does off a default f."""
        return self.project or (self.f is None and self.domain.default_f is not None)

    def source(self, points: ArrayLike) -> Floats:
        """f at points (P, d). On the boundary it need not be finite."""
        at = np.reshape(points, (-1, self.domain.ambient_dim)).astype(float)
        return source_at(self.data, self.matrices(), at)


def open_problem(domain: Any = Options.domain, **options: Any) -> Problem:
    """A problem whose domain may be a path. Never call this on text from a web page."""
    return Problem(find_domain(domain, bool(options.get("keep_cracks"))), **options)

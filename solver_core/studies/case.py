"""One point of a grid."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from hashlib import sha256
from typing import Any

from .. import limits
from ..domains import Domain
from ..problems.poisson.problem import Problem
from .axes import label


@dataclass(frozen=True, eq=False)
class Case:
    """The arguments of one solve, which may not go together.

    `solver` is None where the user left it open, and `reduced` says whether the reduced basis is
    then to be used. `level_before` is the grid's next lower level, if any.
    """

    domain: Domain
    options: Mapping[str, Any]
    solver: str | None
    reduced: bool
    level_before: int | None
    dashboard: bool

    @cached_property
    def _series(self) -> str:
        options = {**self.options, "domain": self.domain, "solver": self.solver, "level": None}
        if self.domain.bubble is not None:
            options["rule"] = options["rule"] or "greedy"
        labels = sorted(f"{name}={label(value)}" for name, value in options.items())
        # The letter keeps a spreadsheet from taking the digest for a number.
        return "c" + sha256("\n".join(labels).encode(errors="replace")).hexdigest()[:14]

    @property
    def key(self) -> str:
        """What a resumed study knows the case by. Unlike its parameters, it cannot be rounded."""
        return f"{self._series}-{self.options['level']}"

    @property
    def key_before(self) -> str | None:
        return None if self.level_before is None else f"{self._series}-{self.level_before}"

    @property
    def system(self) -> tuple[Any, ...]:
        """Equal for cases that have the same matrices, load and reduced basis."""
        shared = ("k", "level", "bc", "a", "robin", "f", "r", "kappa")
        return self.domain, *(self.options[name] for name in shared)

    @property
    def max_nodes(self) -> int:
        return limits.DASHBOARD_NODES if self.dashboard else limits.NODES

    def problem(self) -> Problem:
        problem = make_problem(self.domain, **self.options)
        problem.check_size(dashboard=self.dashboard)
        return problem


def make_problem(domain: Domain, bc: Any = "dirichlet", **options: Any) -> Problem:
    """A grid holds mixed boundary conditions as pairs, since a mapping cannot be hashed."""
    return Problem(domain, bc=dict(bc) if isinstance(bc, tuple) else bc, **options)

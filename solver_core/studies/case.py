"""One point of a grid."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from hashlib import sha256
from typing import Any

from .. import limits
from ..domains import Domain
from ..problems.option import Stage
from ..problems.poisson.problem import Problem
from ..support.errors import InputError
from .axes import AXES, label
from .columns import PARAMETERS

_BY_PART = [name for name, option in AXES.items() if option.kind == "parts"]
_FORMULAS = [name for name, option in AXES.items() if option.kind == "formula"]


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
    # The options that get columns of their own.
    extras: tuple[str, ...] = ()
    # Whether k is left to `accuracy`.
    open_order: bool = False

    @cached_property
    def _series(self) -> str:
        """A digest of all options but the level, and of the mesh data that they name."""
        options = {**self.options, "domain": self.domain, "solver": self.solver, "level": None}
        if self.domain.bubble is not None:
            options["rule"] = options["rule"] or "greedy"
        if self.open_order:
            # A study that was begun when `accuracy` chose at most order 3 must still resume.
            options["k"] = min(options["k"], self.domain.orders[-1])
        # An option that is not in use leaves no trace, so a new one changes no key.
        labels = sorted(
            f"{name}={label(value)}"
            for name, value in options.items()
            if name in PARAMETERS or value != AXES[name].default
        )
        # The case depends on whichever of the mesh's tags and data its options name.
        domain = self.domain
        typed = " ".join(label(options[name]) for name in _BY_PART)
        named = [tag for tag in (*domain.tags, *domain.inner_tags) if _mentions(typed, tag)]
        for name in _FORMULAS if domain.names else ():
            named += _names_used(name, options[name], domain)
        if digest := domain.digest([*named, *(domain.names if options["g"] is not None else ())]):
            labels.append(digest)
        # The letter keeps a spreadsheet from taking the digest for a number.
        return "c" + sha256("\n".join(labels).encode(errors="replace")).hexdigest()[:14]

    @property
    def key(self) -> str:
        """The case's name in a study's file: a digest of its options, and then its level.

        Unlike the parameters, it survives a spreadsheet's rounding.
        """
        return f"{self._series}-{self.options['level']}"

    @property
    def key_before(self) -> str | None:
        """The key of the case on the grid's next lower level, or None on the lowest."""
        return None if self.level_before is None else f"{self._series}-{self.level_before}"

    @property
    def system(self) -> tuple[Any, ...]:
        """A key that is equal for cases with equal matrices, load and reduced basis."""
        shared = (name for name in self.options if AXES[name].stage <= Stage.BASIS)
        return self.domain, *(self.options[name] for name in shared)

    @property
    def max_nodes(self) -> int:
        return limits.DASHBOARD_NODES if self.dashboard else limits.NODES

    def problem(self) -> Problem:
        """The problem to solve. Raises `InputError` if the options conflict or it is too large."""
        problem = make_problem(self.domain, **self.options)
        problem.check_size(dashboard=self.dashboard)
        return problem


def make_problem(domain: Domain, **options: Any) -> Problem:
    """The problem for options in the hashable form that a grid holds."""
    return Problem(domain, **{name: _unpacked(value) for name, value in options.items()})


def _unpacked(value: object) -> Any:
    """Turn a tuple of pairs, which is how a grid hashes a mapping, back into a dict."""
    return dict(value) if isinstance(value, tuple) else value


@lru_cache(maxsize=16)
def _names_used(name: str, value: object, domain: Domain) -> Collection[str]:
    try:
        return getattr(AXES[name].checked(_unpacked(value), domain), "names", ())
    except InputError:
        return ()  # the case fails


def _mentions(text: str, name: str) -> bool:
    return re.search(rf"(?<![^\W\d]){re.escape(name)}(?!\w)", text, re.IGNORECASE) is not None

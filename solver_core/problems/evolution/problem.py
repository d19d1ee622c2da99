"""A problem in time: checked, and cheap to make."""

from dataclasses import dataclass, replace
from typing import Any

from ... import limits
from ...domains import Domain
from ...domains.domain import MAX_LEVEL
from ...fem.boundary import BoundaryData
from ...inputs.fields import Field
from ...inputs.formula import Formula
from ...support.checks import number, whole
from ...support.errors import InputError, unknown
from ..option import shown
from ..poisson.problem import Problem
from .given import continued, portable
from .models import model_name, model_options, model_order
from .options import LARGEST_DIFFUSION, OPTIONS, SETTING_OPTIONS, TIME_OPTIONS, Data, TimeOptions


@dataclass(frozen=True, kw_only=True)
class EvolutionProblem(TimeOptions):
    """∂_t^α u + K L^s u = f + R(u). `setting` holds s, the operator and the boundary data.

    With `may_refine`, no level was given, and the setting's is only the first to try. Each halving
    of `pace` halves the time steps.
    """

    setting: Problem
    may_refine: bool = False
    pace: float = 1.0

    @classmethod
    def of(cls, domain: Domain, **options: Any) -> "EvolutionProblem":
        """The problem for the options of `evolve`, in which None stands for the default."""
        for name in options.keys() - OPTIONS.keys():
            raise unknown("option", name, OPTIONS)
        given = {name: value for name, value in options.items() if not _is_blank(value)}
        given = continued(given, domain)
        may_refine = given.pop("may_refine")
        if "accuracy" in given:
            given = _for_accuracy(given, domain)
        if "model" in given:
            may_refine, model = False, model_name(given["model"])
            k = given.get("k", 1 if "level" in given else model_order(model, domain))
            k = whole("k", k, domain.orders, f" in {domain.dim}D")
            given = model_options(model, domain, k) | {"k": k} | given
        shared = {name: given[name] for name in SETTING_OPTIONS if name in given}
        shared["s"] = number("s", given.get("s", 0.5), 0, 1, above=True)
        if "g" in shared:
            shared["g"] = BoundaryData.of(shared["g"], domain, ("t",))
        setting = Problem(domain, **shared)
        if "f" not in given and setting.g is None:
            given.setdefault("u0", "bump")
        return cls(setting=setting, may_refine=may_refine, **_read(given, domain))

    def __post_init__(self) -> None:
        if self.reaction_v is None:
            second = {
                "v0 is given": self.v0 is not None,
                "diffusion_v is given": self.diffusion_v is not None,
                "The reaction uses v": self.reaction is not None and "v" in self.reaction.names,
            }
            for reason in (reason for reason, holds in second.items() if holds):
                raise InputError(
                    f"{reason}, but v has no equation: give reaction_v (--reaction-v), if only 0."
                )
        _ = self.diffusions
        if self.accuracy is not None and self.dt is not None:
            raise InputError("accuracy chooses the time steps: leave out dt, or accuracy.")
        if not self.is_linear:
            self._check_steps()

    def replace(self, **changes: Any) -> "EvolutionProblem":
        """The problem with another s or other time options. The operator and `model` stay."""
        setting = self.setting
        if "s" in changes:
            setting = setting.replace(s=number("s", changes.pop("s"), 0, 1, above=True))
        allowed = [name for name in TIME_OPTIONS if name != "model"]
        for name in changes.keys() - allowed:
            raise unknown("option to replace", name, ("s", *allowed))
        return replace(self, setting=setting, **_read(changes, setting.domain))

    def on_level(self, level: int) -> "EvolutionProblem":
        """The problem on another level. Arrays of nodal values become functions of the place."""
        space = self.setting.space
        own = {name: portable(getattr(self, name), space) for name in ("u0", "v0", "f")}
        shared = {
            name: portable(getattr(self.setting, name), space) for name in ("a", "kappa", "g")
        }
        return replace(self, setting=self.setting.replace(level=level, **shared), **own)

    def unknowns(self, level: int) -> int:
        """The number of nodes on a level, with no mesh built."""
        return self.setting.domain.unknowns(level, self.setting.k, dirichlet=False)

    @property
    def s(self) -> float:
        return self.setting.s

    @property
    def starts(self) -> tuple[Data | None, ...]:
        """The start of each species."""
        return self._by_species(self.u0, self.v0)

    @property
    def reactions(self) -> tuple[Field | None, ...]:
        return self._by_species(self.reaction, self.reaction_v)

    @property
    def diffusions(self) -> tuple[float, ...]:
        of_v = self.diffusion if self.diffusion_v is None else self.diffusion_v
        named = self._by_species(("diffusion", self.diffusion), ("diffusion_v", of_v))
        return tuple(_at_power(role, given, self.s) for role, given in named)

    @property
    def reacts(self) -> bool:
        return self.reaction is not None or self.reaction_v is not None

    @property
    def timed(self) -> tuple[Field, ...]:
        """The source, reactions and boundary data that depend on t."""
        fields = self.f, *self.reactions, *(self.setting.g.values if self.setting.g else ())
        return tuple(each for each in fields if isinstance(each, Field) and "t" in each.names)

    @property
    def is_linear(self) -> bool:
        """Whether the problem is linear with fixed data, and so needs no time steps."""
        return not (self.reacts or self.timed)

    def summary(self) -> dict[str, Any]:
        """The options as values that JSON can hold, with each K as the number that it is at s."""
        own = {name: getattr(self, name) for name in TIME_OPTIONS}
        own |= zip(("diffusion", "diffusion_v"), self.diffusions, strict=False)
        shared = {name: getattr(self.setting, name) for name in SETTING_OPTIONS}
        return {name: shown(value) for name, value in (shared | own).items()}

    def _by_species(self, of_u: Any, of_v: Any) -> tuple[Any, ...]:
        return (of_u,) if self.reaction_v is None else (of_u, of_v)

    def _check_steps(self) -> None:
        cause = "a reaction" if self.reacts else "data that depend on t"
        if self.caputo != 1 and self.reacts:
            raise InputError(
                f"A Caputo order (caputo = {self.caputo:g}) does not go with {cause}"
                f"{f', as the model {self.model} has' if self.model else ''}: it needs a linear "
                "equation. Leave caputo at 1."
            )
        if self.t > limits.STEPPED_TIME:
            raise InputError(
                f"t = {self.t:g} is past the limit of {limits.STEPPED_TIME:,} for a run with "
                f"{cause}: stop sooner, or choose a larger unit of time."
            )
        if self.dt is not None and self.t > limits.STEPS * self.dt:
            raise InputError(
                f"dt = {self.dt:g} takes {self.t / self.dt:.3g} steps to t = {self.t:g}, past the "
                f"limit of {limits.STEPS:,}: raise dt, or leave it out."
            )


def _for_accuracy(given: dict[str, Any], domain: Domain) -> dict[str, Any]:
    """The options with the order, the level and the tolerance that an `accuracy` starts from."""
    accuracy = TIME_OPTIONS["accuracy"].checked(given["accuracy"], domain)
    chosen: dict[str, Any] = {"tol": min(max(accuracy / 2, 1e-8), 1e-3)}
    if "k" not in given:
        wanted = 2 if accuracy > 1e-3 else domain.orders[-1]
        level = given.get("level", max(domain.default_level - 2, 0))
        level = whole("level", level, range(MAX_LEVEL + 1))
        most = limits.CHOSEN_UNKNOWNS[domain.dim]
        fitting = (k for k in range(1, wanted + 1) if domain.unknowns(level + 1, k) <= most)
        chosen["k"] = max(fitting, default=1)
        if "model" not in given:
            chosen["level"] = level
    return chosen | given


def _is_blank(value: object) -> bool:
    return value is None or (isinstance(value, str) and not value.strip())


def _read(given: dict[str, Any], domain: Domain) -> dict[str, Any]:
    own = ((name, each) for name, each in TIME_OPTIONS.items() if name in given)
    return {name: each.checked(given[name], domain) for name, each in own}


def _at_power(role: str, given: Formula | float, s: float) -> float:
    if not isinstance(given, Formula):
        return given
    value = float(given(0.0, named={"s": s}))
    return number(f"At s = {s:g}, {role}", value, 0, LARGEST_DIFFUSION)

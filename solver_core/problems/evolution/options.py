"""The options of a problem in time, beyond those of its operator."""

# `option` makes a field of a dataclass.
# ruff: noqa: RUF009

from dataclasses import dataclass, replace
from functools import partial

from ... import limits
from ...domains import Domain
from ...inputs.fields import Field
from ...inputs.formula import Formula, parse_formula
from ...support.checks import number
from ...support.errors import InputError, quoted
from ..option import Stage, option, options_of
from ..poisson.options import OPERATOR_OPTIONS
from ..poisson.options import OPTIONS as POISSON_OPTIONS
from ..poisson.sources import PRESETS, Eigenfunction, own_source
from .given import as_field
from .models import MODELS, model_name

SPECIES = ("u", "v")
LARGEST_DIFFUSION = 1e12

Data = Field | Eigenfunction


def _data(role: str, names: tuple[str, ...], given: object, domain: Domain) -> Data:
    if isinstance(given, Eigenfunction):
        return given
    return as_field(role, given, domain) or own_source(given, domain, role, names)


def _diffusion(role: str, given: object, _: Domain) -> Formula | float:
    if isinstance(given, Formula):
        return given
    if isinstance(given, str):
        formula = parse_formula(given, ("s",))
        if formula.variables:
            raise InputError(
                f"{role} = {quoted(given)} may depend on s alone. For a material that varies in "
                "space, give the coefficient a."
            )
        if formula.names:
            return formula
        given = float(formula(0.0))
    return number(role, given, 0, LARGEST_DIFFUSION)


def _reaction(role: str, given: object, domain: Domain) -> Field:
    if not (isinstance(given, str | int | float | Field) or callable(given)):
        raise InputError(f"{role} must be a formula or a function, not {quoted(given)}.")
    field = Field.of(role, given, domain.ambient_dim, (*SPECIES, "t", *domain.names))
    if field.text is None and field.names.isdisjoint(SPECIES):
        raise InputError(f"{role} must have an argument named u or v, as in lambda u: u - u**3.")
    return field


# fmt: off
@dataclass(frozen=True, kw_only=True)
class TimeOptions:
    """Each field has the type of the value that is stored, once it has been read."""

    u0: Data | None = option(
        None, "formula", Stage.LOAD, "Start $u_0$",
        f"u at t = 0: a formula, or one of {', '.join(PRESETS)}; by default 0 if f or g is given, "
        "and else bump",
        read=partial(_data, "u0", ()),
    )
    t: float = option(
        0.1, "number", Stage.POWER, "Time $t$",
        "the final time",
        bounds=(0, limits.TIME),
    )
    diffusion: Formula | float = option(
        1.0, "formula", Stage.POWER, "Diffusion $K$",
        "K: a number, 0 or more, or a formula in s",
        read=partial(_diffusion, "diffusion"),
    )
    f: Data | None = option(
        None, "formula", Stage.LOAD, "Source $f$",
        "a formula in x, y, z and t, or a preset as for u0; by default 0",
        read=partial(_data, "f", ("t",)),
    )
    caputo: float = option(
        1.0, "number", Stage.POWER, r"Caputo order $\alpha$",
        "the order α of the derivative in time, above 0 and up to 1",
        read=lambda order, _: number("caputo", order, 0, 1, above=True),
    )
    reaction: Field | None = option(
        None, "formula", Stage.LOAD, "Reaction $R$",
        "R as a formula in u, and if need be v, x, y, z and t",
        read=partial(_reaction, "reaction"),
    )
    reaction_v: Field | None = option(
        None, "formula", Stage.LOAD, "Reaction of $v$",
        "the reaction of a second species v, which has u's boundary conditions with no data",
        read=partial(_reaction, "reaction_v"),
    )
    v0: Data | None = option(
        None, "formula", Stage.LOAD, "Start $v_0$",
        "v at t = 0; by default 0",
        read=partial(_data, "v0", ()),
    )
    diffusion_v: Formula | float | None = option(
        None, "formula", Stage.POWER, "Diffusion of $v$",
        "K for v; by default that of u",
        read=partial(_diffusion, "diffusion_v"),
    )
    model: str | None = option(
        None, "word", Stage.LOAD, "Model",
        f"one of {', '.join(MODELS)}: it sets the reactions, K, the start, t, s = 0.75, the mesh "
        "and Neumann conditions on the square, unless you give them",
        choices=tuple(MODELS), read=lambda name, _: model_name(name),
    )
    tol: float = option(
        1e-4, "number", Stage.NODES, "Tolerance",
        "the error allowed in a time step, relative to the largest value of each species",
        bounds=(1e-8, 0.1),
    )
    dt: float | None = option(
        None, "number", Stage.NODES, "Time step",
        "a fixed time step, in place of error control",
        read=lambda dt, _: number("dt", dt, 0, limits.STEPPED_TIME, above=True),
    )
    accuracy: float | None = option(
        None, "number", Stage.BASIS, "Accuracy",
        "the relative L² error to reach at the final time, from 1e-06: chooses the level and tol, "
        "starting from any that are given, and k unless it is given",
        bounds=(1e-6, 1),
    )
    estimate: bool = option(
        False, "flag", Stage.REPORT, "Estimate the error",
        "estimate the relative L² error at the final time, by further runs",
    )
# fmt: on


TIME_OPTIONS = options_of(TimeOptions)
_HELP = {
    "s": "the power, above 0 and up to 1",
    "level": "how often the coarse mesh is refined: by default until it resolves the run",
}
# The options that are passed on to a `Problem`.
SETTING_OPTIONS = {
    name: replace(each, help=_HELP.get(name, each.help))
    for name, each in POISSON_OPTIONS.items()
    if name in OPERATOR_OPTIONS or name in ("s", "g")
}
OPTIONS = {**SETTING_OPTIONS, **TIME_OPTIONS}

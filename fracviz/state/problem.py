"""The parameters that decide the problem, and the problem that they give."""

import re
from dataclasses import replace
from functools import lru_cache
from typing import Any

import param

import solver_core
from solver_core import Domain, InputError, Problem, limits
from solver_core.domains import BUILT_IN, MAX_LEVEL
from solver_core.inputs import read_parts
from solver_core.nodes import RULES
from solver_core.problems import Option
from solver_core.problems.poisson import OPTIONS, levels_of, most_unknowns

Vertices = tuple[tuple[float, float], ...]

HOUSE: Vertices = ((0.1, 0.1), (0.9, 0.1), (0.9, 0.55), (0.5, 0.9), (0.1, 0.55))

# The controls that tune a rule for the nodes.
TUNING = ("constant", "finite_elements", "decimate")
# The controls that are idle while an accuracy is set.
CHOSEN_BY_ACCURACY = ("k", "level", "refinement", "rule", "tol", *TUNING)
# The controls that are idle on a closed surface.
ON_THE_BOUNDARY = ("bc", "robin", "g", "edge", "insulated")


def parameter(option: Option) -> param.Parameter:
    """The state's parameter for an option of the solver. Formulas are kept as they were typed."""
    words: dict[str, Any] = {"label": option.label, "doc": option.sentence}
    if option.kind == "flag":
        return param.Boolean(option.default, **words)
    if option.kind == "word":
        objects = {choice.title(): choice for choice in option.choices}
        return param.Selector(default=option.default, objects=objects, **words)
    if option.kind in ("number", "whole"):
        kind: Any = param.Integer if option.kind == "whole" else param.Number
        return kind(option.default, bounds=option.bounds, **words)
    if isinstance(option.default, float):
        return param.ClassSelector(class_=(str, float), default=f"{option.default:g}", **words)
    return param.String(option.default or "", **words)


class ProblemOptions(param.Parameterized):
    """The solver's options whose range or default differs here, and the page's additions.

    Every other option of the solver is added below.
    """

    domain: param.Selector[str] = param.Selector(
        default="disc",
        objects={domain.title: name for name, domain in BUILT_IN.items()}
        | {"Drawn polygon": "polygon", "Uploaded mesh": "upload"},
        label="Domain",
    )
    s = param.Number(0.25, bounds=(0.01, 0.99), step=0.01, label="Fractional order $s$")
    r = param.Number(0.5, bounds=(0.1, 3), step=0.05, label="Regularity $r$ of $f$")
    k = param.Integer(1, bounds=(1, 3), label="Element order $k$")
    level = param.Integer(BUILT_IN["disc"].default_level, bounds=(0, MAX_LEVEL), label="Mesh level")
    accuracy = param.Number(
        None,
        bounds=(min(limits.DASHBOARD_ACCURACY.values()), 1),
        label="Accuracy",
        doc="The relative error to reach. The solver then chooses the mesh and the element order.",
    )

    rule: param.Selector[str] = param.Selector(
        default="paper", objects={name.title(): name for name in RULES}, label="Node rule"
    )
    constant = param.Number(
        None,
        bounds=(0.001, 100),
        label="Constant $c$",
        doc="A smaller constant asks for more nodes. Empty means the rule's own.",
    )
    finite_elements = param.Boolean(
        True,
        label="Finite element eigenvalues",
        doc="Off, the paper's rule uses Weyl's law for the lowest eigenvalues too.",
    )
    decimate = param.Boolean(
        True, label="Decimation", doc="Off, the paper's rule keeps every eigenvalue as a node."
    )
    polygon = param.Parameter(HOUSE, label="Polygon")
    upload = param.Parameter(None, precedence=-1, doc="An uploaded Domain. No link carries it.")

    tol: float | None
    f: str
    bc: str
    project: bool
    keep_cracks: bool
    refinement: str
    definition: str


FURTHER = {
    name: option
    for name, option in OPTIONS.items()
    if option.in_dashboard and name not in ProblemOptions.param
}
for _name, _option in FURTHER.items():
    ProblemOptions.param.add_parameter(_name, parameter(_option))

# The parameters that decide the problem. The others only decide how it is shown.
PROBLEM = tuple(name for name in ProblemOptions.param if name != "name")


def kinds(bc: str) -> set[str]:
    """The kinds of boundary condition that a text asks for."""
    parts = read_parts(bc.lower(), ";,")
    rest = () if any(tag is None for tag, _ in parts) else ("dirichlet",)
    return {*rest, *(kind for _, kind in parts)}


def levels(
    region: Domain, k: int, bc: str, refinement: str = "uniform", definition: str = "spectral"
) -> range:
    """The mesh levels that the dashboard offers."""
    return levels_of(
        region, k, refinement, bc == "dirichlet", dashboard=True, is_riesz=definition == "riesz"
    )


def least_accuracy(region: Domain, definition: str) -> float:
    """The finest accuracy that the dashboard offers."""
    riesz = definition == "riesz"
    return (limits.DASHBOARD_RIESZ_ACCURACY if riesz else limits.DASHBOARD_ACCURACY)[region.dim]


def region_of(domain: str, polygon: Vertices, upload: Domain | None) -> Domain:
    """The Domain that a name stands for: a built-in one, the drawn polygon or the upload."""
    if domain == "polygon":
        return _polygon(polygon)
    if domain != "upload":
        return BUILT_IN[domain]
    if upload is None:
        raise InputError("A link cannot carry a mesh file: upload it under “Your own problem”.")
    return upload


_polygon = lru_cache(maxsize=32)(solver_core.polygon)


def arguments(choices: dict[str, Any]) -> dict[str, Any]:
    """The arguments of `solve`, except the domain, for the values of `PROBLEM`.

    Controls that are empty or idle are left out. They keep their values for later.
    """
    given = {name: choices[name] for name in ("s", "r", "k", "level")}
    if choices["f"] or choices["domain"] not in BUILT_IN:
        del given["r"]
    is_papers = (choices["refinement"], choices["definition"]) == ("uniform", "spectral")
    if choices["tol"] is None and is_papers:
        usual: Any = RULES[choices["rule"]]
        tuning = {name: choices[name] for name in TUNING if hasattr(usual, name)}
        given["rule"] = replace(usual, **{n: v for n, v in tuning.items() if v is not None})
    for name, option in FURTHER.items():
        if (value := choices[name]) not in ("", ProblemOptions.param[name].default):
            given[name] = _number_or_text(value) if isinstance(option.default, float) else value
    if "robin" not in kinds(choices["bc"]):
        given.pop("robin", None)
    region = region_of(choices["domain"], choices["polygon"], choices["upload"])
    if region.is_closed and not region.inner_tags:
        given = {name: value for name, value in given.items() if name not in ON_THE_BOUNDARY}
    if choices["accuracy"] is not None:
        given = {name: value for name, value in given.items() if name not in CHOSEN_BY_ACCURACY}
        given["accuracy"] = choices["accuracy"]
    return given


@lru_cache(maxsize=64)
def problem_of(**choices: Any) -> Problem:
    """The problem for the values of `PROBLEM`. Raises InputError past the dashboard's limits."""
    region = region_of(choices["domain"], choices["polygon"], choices["upload"])
    level, k, family = choices["level"], choices["k"], choices["refinement"]
    allowed = levels(region, k, choices["bc"], family) if k in region.orders else None
    if allowed and level > allowed[-1]:
        raise InputError(
            f"level = {level} is past the dashboard's limit of "
            f"{most_unknowns(region.dim, k, family, True):,} unknowns for k = {k} in "
            f"{region.dim}D: use level {allowed[-1]} or lower."
        )
    least = least_accuracy(region, choices["definition"])
    if (choices["accuracy"] or 1) < least:
        raise InputError(
            f"In {region.dim}D the dashboard's limit for accuracy is {least:g}, or "
            f"{100 * least:g}%. The command fracviz solve goes further."
        )
    problem = Problem(region, **arguments(choices))
    problem.check_size(dashboard=True)
    return problem


def _number_or_text(value: float | str) -> float | str:
    """A number, which may have a decimal comma, or else the text of a formula."""
    is_number = isinstance(value, str) and re.fullmatch(r"\d+([.,]\d+)?", value)
    return float(str(value).replace(",", ".")) if is_number else value

"""The state itself."""

from dataclasses import replace
from functools import lru_cache
from itertools import count
from typing import Any

import param

import solver_core
from fracviz.state.display import DisplayOptions, check_step
from fracviz.state.study import StudyOptions
from fracviz.state.views import PLACES, ViewOptions
from solver_core import Problem, limits
from solver_core.domains import BUILT_IN, Domain
from solver_core.domains.domain import MAX_LEVEL
from solver_core.nodes import RULES
from solver_core.support.errors import InputError

Vertices = tuple[tuple[float, float], ...]

HOUSE: Vertices = ((0.1, 0.1), (0.9, 0.1), (0.9, 0.55), (0.5, 0.9), (0.1, 0.55))

# The parameters that decide the problem. The others only decide how it is shown.
PROBLEM = (
    *("domain", "s", "r", "k", "level", "polygon", "upload"),
    *("rule", "constant", "finite_elements", "decimate", "tol"),
    *("f", "bc", "kappa", "a", "robin", "project"),
)


class ProblemOptions(param.Parameterized):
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
    tol = param.Number(
        None,
        bounds=(1e-12, 0.5),
        label="Tolerance",
        doc="Instead of a rule, bound the error of every mode by this. Empty uses the rule.",
    )

    f = param.String("", label="Right-hand side $f$", doc="A formula in x, y and z, or a preset.")
    bc: param.Selector[str] = param.Selector(
        default="dirichlet",
        objects={"Dirichlet": "dirichlet", "Neumann": "neumann", "Robin": "robin"},
        label="Boundary condition",
    )
    kappa = param.Number(0, bounds=(0, None), label=r"Reaction $\kappa$")
    a = param.String("1", label="Diffusion $a$", doc="A positive number or formula.")
    robin = param.Number(1, bounds=(0, None), label=r"Robin coefficient $\gamma$")
    project = param.Boolean(False, label="Subtract the mean of $f$")
    polygon = param.Parameter(HOUSE, label="Polygon")
    upload = param.Parameter(None, precedence=-1, doc="An uploaded Domain. No link carries it.")


class State(StudyOptions, ViewOptions, DisplayOptions, ProblemOptions):
    """What one user has chosen. Use `change` to set values that might not fit together."""

    @property
    def problem(self) -> Problem:
        """The problem to solve. Cheap enough to ask for on every slider move."""
        return _problem(**self._choices())

    @property
    def region(self) -> Domain:
        """The chosen domain itself."""
        return _region(self.domain, self.polygon, self.upload)

    def change(self, **values: Any) -> None:
        """Set values at once, or raise InputError and set none.

        Unless they are given, k and the level move to what the domain allows.
        """
        choices = self._choices() | {name: values[name] for name in PROBLEM if name in values}
        region = _region(choices["domain"], choices["polygon"], choices["upload"])
        if "k" not in values:
            choices["k"] = min(choices["k"], region.orders[-1])
        if "level" not in values and choices["k"] in region.orders:
            if choices["domain"] != self.domain or choices["upload"] is not self.upload:
                choices["level"] = _opening_level(choices["domain"], region)
            if allowed := levels(region, choices["k"], choices["bc"]):
                choices["level"] = min(max(choices["level"], allowed[0]), allowed[-1])
        _problem(**choices)
        check_step(values.get("lesson", self.lesson), values.get("step", self.step))
        wanted = values | choices
        if choices["domain"] != self.domain or choices["upload"] is not self.upload:
            wanted = dict.fromkeys(PLACES) | wanted  # coordinates in another domain mean nothing
        self.param.update({name: new for name, new in wanted.items() if new != getattr(self, name)})

    def _choices(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in PROBLEM}


def levels(region: Domain, k: int, bc: str) -> range:
    """The mesh levels that the dashboard offers."""
    return region.levels(k, dashboard=True, dirichlet=bc == "dirichlet")


def _opening_level(domain: str, region: Domain) -> int:
    if domain in BUILT_IN:
        return region.default_level
    # The user's own mesh may be as coarse as its shape allows, which makes a poor picture.
    return next(level for level in count() if region.unknowns(level, 1) >= 1000)


def _region(domain: str, polygon: Vertices, upload: Domain | None) -> Domain:
    if domain == "polygon":
        return _polygon(polygon)
    if domain != "upload":
        return BUILT_IN[domain]
    if upload is None:
        raise InputError("A link cannot carry a mesh file: upload it under “Your own problem”.")
    return upload


_polygon = lru_cache(maxsize=32)(solver_core.polygon)


@lru_cache(maxsize=64)
def _problem(
    *,
    domain: str,
    polygon: Vertices,
    upload: Domain | None,
    rule: str,
    constant: float | None,
    finite_elements: bool,
    decimate: bool,
    tol: float | None,
    f: str,
    a: str,
    **rest: Any,
) -> Problem:
    tuning = {"constant": constant, "finite_elements": finite_elements, "decimate": decimate}
    usual: Any = RULES[rule]
    settings = {name: tuning[name] for name in vars(usual) if tuning.get(name) is not None}
    chosen = replace(usual, **settings)
    region = _region(domain, polygon, upload)
    level, k = rest["level"], rest["k"]
    if k in region.orders and (allowed := levels(region, k, rest["bc"])) and level > allowed[-1]:
        raise InputError(
            f"level = {level} is past the dashboard's limit of "
            f"{limits.unknowns(region.dim, k, dashboard=True):,} unknowns for k = {k} in "
            f"{region.dim}D: use level {allowed[-1]} or lower."
        )
    # Controls that are idle keep their values for later.
    if f or domain not in BUILT_IN:
        del rest["r"]
    if rest["bc"] != "robin":
        del rest["robin"]
    problem = Problem(
        region,
        rule=chosen if tol is None else None,
        tol=tol,
        f=f or None,
        a=a or 1,
        **rest,
    )
    problem.check_size(dashboard=True)
    return problem

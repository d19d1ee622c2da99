"""The whole state of the dashboard. The controls, the link and the script all derive from it.

To add an option, add one parameter to `State`: a Boolean, Integer, Number, String or Selector of
strings, with a `label` (which may hold `$TeX$`) and a `doc` (its tooltip). It then travels in the
link, and a view that names it in `controls` gets a control for it.
"""

from dataclasses import replace
from functools import lru_cache
from itertools import count
from typing import Any

import param

import solver_core
from fracviz.lessons import LESSONS
from fracviz.plots.study import LABELS
from solver_core import Problem, limits
from solver_core.domains import BUILT_IN, Domain
from solver_core.domains.domain import MAX_LEVEL
from solver_core.nodes import RULES
from solver_core.support.errors import InputError

Vertices = tuple[tuple[float, float], ...]

TABS = ("overview", "solution", "extension", "eigenvalues", "convergence", "solver", "study")
HOUSE: Vertices = ((0.1, 0.1), (0.9, 0.1), (0.9, 0.55), (0.5, 0.9), (0.1, 0.55))
_COLUMNS = {label: name for name, label in LABELS.items()}
_CUT = "Moves the cut: 0 is the centre of the domain, and −1 and 1 are its ends."

# The parameters that decide the problem. The others only decide how it is shown.
PROBLEM = (
    *("domain", "s", "r", "k", "level", "polygon", "upload"),
    *("rule", "constant", "finite_elements", "decimate", "tol"),
    *("f", "bc", "kappa", "a", "robin", "project"),
)


class State(param.Parameterized):
    """What one user has chosen. Use `change` to set values that might not fit together."""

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

    tab: param.Selector[str] = param.Selector(default="overview", objects=list(TABS))
    theme: param.Selector[str] = param.Selector(default="light", objects=["light", "dark"])
    presentation = param.Boolean(False, doc="Show one view, large.")
    focus = param.String("", doc="The key of the view to present or point out; else the first.")
    lesson: param.Selector[str] = param.Selector(default="", objects=["", *LESSONS])
    step = param.Integer(1, bounds=(1, None), doc="The step of the lesson, from 1.")

    # Options of single views follow.

    field: param.Selector[str] = param.Selector(
        default="u", objects={"$u$": "u", "$f$": "f", "$u$ − pinned": "difference"}, label="Show"
    )
    mesh = param.Boolean(False, label="Mesh")
    lock = param.Boolean(False, label="Lock range", doc="Keep the colours and the height scale.")
    pin = param.String("", doc="The settings of the pinned result, as the query of a link.")
    normalise = param.Boolean(False, label="Equal peaks", doc="Divide each curve by its peak.")
    mode: param.Selector[str] = param.Selector(
        default="slices",
        objects={"Slices": "slices", "Clip": "clip", "Isosurfaces": "isosurfaces"},
        label="Inside",
    )
    cut_x = param.Number(0, bounds=(-1, 1), step=0.02, label="Move $x_1$", doc=_CUT)
    cut_y = param.Number(0, bounds=(-1, 1), step=0.02, label="Move $x_2$", doc=_CUT)
    cut_z = param.Number(0, bounds=(-1, 1), step=0.02, label="Move $x_3$", doc=_CUT)
    iso = param.Number(
        0.3,
        bounds=(0.05, 0.95),
        step=0.05,
        label="Level",
        doc="The outermost isosurface, as a share of the largest value.",
    )
    volume: param.Selector[str] = param.Selector(
        default="cut", objects={"Sections": "cut", "Layers": "layers"}, label="Show"
    )
    kept = param.String("", doc="Convergence curves to compare with, as s,r,k,rule;s,r,k,rule;…")
    orthogonality = param.Boolean(False, label="Run the check")

    study_s = param.String("0.1:0.9:0.1", label="$s$")
    study_r = param.String("0.1:1.2:0.1", label="$r$")
    study_k = param.String("1", label="$k$")
    study_level = param.String("3:5", label="Levels")
    study_rule = param.String("greedy", label="Rules", doc="paper, greedy, or both: paper,greedy")
    study_x: param.Selector[str] = param.Selector(default="s", objects=_COLUMNS, label="against")
    study_y: param.Selector[str] = param.Selector(default="error", objects=_COLUMNS, label="Plot")
    study = param.Parameter(None, precedence=-1, doc="The rows of a study. No link carries them.")

    @property
    def problem(self) -> Problem:
        """The problem to solve. Cheap enough to ask for on every slider move."""
        return _problem(**self._choices())

    @property
    def region(self) -> Domain:
        """The chosen domain itself."""
        return _region(self.domain, self.polygon, self.upload)

    @property
    def font_scale(self) -> float:
        """The page's `--fv-font-scale`, for text that is drawn on a canvas."""
        return 1.35 if self.presentation else 1.0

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
        self.param.update({name: new for name, new in wanted.items() if new != getattr(self, name)})

    def _choices(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in PROBLEM}


def check_step(lesson: str, step: int) -> None:
    if lesson and not 1 <= step <= (steps := len(LESSONS[lesson].steps)):
        raise InputError(f"step must be from 1 to {steps} in the lesson {lesson!r}, not {step}.")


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

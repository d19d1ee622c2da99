"""The options of the Time tab, and the run that they give."""

from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import count
from math import ceil, floor, log2, log10
from typing import Any

import numpy as np
import param

from fracviz.scene.maps import middle
from fracviz.state.events import interfere, timeline
from solver_core import Domain, limits
from solver_core.fem import Space
from solver_core.problems.evolution import (
    MODELS,
    SETTING_OPTIONS,
    TIME_OPTIONS,
    Event,
    EvolutionProblem,
    model_options,
    moved,
)

# The boxes for formulas, with the option of `evolve` that each one stands for.
FORMULAS = {
    **{name: name for name in ("u0", "diffusion", "reaction_v", "reaction", "v0", "diffusion_v")},
    "source": "f",
}
_TOL = 1e-3
# A run with time steps may go on until this multiple of its span.
_HORIZON = 16
_FRAMES = 200


def _formula(name: str, doc: str) -> param.String:
    return param.String("", label=TIME_OPTIONS[FORMULAS[name]].label, doc=doc)


class TimeOptions(param.Parameterized):
    """The Time tab's parameters, in the order that links set them. Empty means the default."""

    model: param.Selector[str] = param.Selector(
        default="",
        objects={"None": ""} | {table["title"]: name for name, table in MODELS.items()},
        label="Model",
    )
    u0 = _formula("u0", "u at t = 0: a formula in x, y and z, or a preset such as checkerboard.")
    diffusion = _formula("diffusion", "A number, or a formula in s.")
    reaction_v = _formula("reaction_v", "A formula in u and v. It brings in a second species.")
    reaction = _formula("reaction", "A formula in u, and if need be v, x, y, z and t.")
    v0 = _formula("v0", "v at t = 0.")
    diffusion_v = _formula("diffusion_v", "A number, or a formula in s.")
    source = _formula("source", "A formula in x, y, z and t.")
    insulated = param.Boolean(
        True,
        label="Nothing crosses the boundary",
        doc="The Neumann condition of the models. Off, the one under “Your own problem” holds.",
    )
    until = param.Number(
        None, bounds=(1e-9, limits.STEPPED_TIME), label="Play until", doc="The end of the slider."
    )
    caputo = param.Number(
        1,
        bounds=(0.01, 1),
        step=0.01,
        label=r"Time order $\alpha$",
        doc="The order of the Caputo derivative in time. Below 1, u has a memory.",
    )
    t = param.Number(None, bounds=(0, limits.TIME), softbounds=(0, 4), step=0.02, label="Time $t$")
    events = param.String("", doc="The drops and the changes of s in a running model.")
    species: param.Selector[str] = param.Selector(
        default="u", objects={"$u$": "u", "$v$": "v"}, label="Show"
    )
    logarithmic = param.Boolean(True, label="Log scale")


# The parameters that decide the run, beside those of the operator.
RUN = ("model", *FORMULAS, "insulated", "until", "caputo", "events")


@dataclass(frozen=True)
class Run:
    """An evolution problem, with its s at t = 0, and the drops and changes of s that follow.

    `span` is the time that Play covers, and `arguments` are those of `evolve` for the problem.
    """

    problem: EvolutionProblem
    events: tuple[Event, ...]
    span: float
    arguments: dict[str, Any] = field(compare=False)

    @property
    def ordinary(self) -> "Run":
        """The run's twin under ordinary diffusion: the same start and drops, with s = α = 1."""
        drops = tuple(event for event in self.events if event.point)
        return replace(self, problem=self.problem.replace(s=1, caputo=1), events=drops)

    @property
    def tick(self) -> float:
        """The time between two frames: 1, 2 or 5 times a power of ten."""
        unit = 10.0 ** floor(log10(self.span / _FRAMES) + 1e-9)
        return float(
            f"{max(m for m in (1, 2, 5) if m * unit <= 1.001 * self.span / _FRAMES) * unit:g}"
        )

    def time(self, t: float | None) -> float:
        """The time to show for the parameter t. If t is not set, a good time to open with."""
        if self.problem.is_linear:
            return self.span / 4 if t is None else t
        return min(t or 0.0, self.problem.t)

    def end(self, t: float) -> float:
        """The end of the time axis: the span, doubled until it holds t."""
        return self.span * 2.0 ** ceil(log2(max(t / self.span, 1)))


def run_of(region: Domain, arguments: dict[str, Any], choices: dict[str, Any]) -> Run:
    """The run for the arguments of `solve` and the values of `RUN`."""
    shared = {name: value for name, value in arguments.items() if name in SETTING_OPTIONS}
    s, events = timeline(choices["events"], shared["s"], region.ambient_dim)
    own = {name: value for name, value in choices.items() if name != "events"}
    run = _run(region, tuple((shared | {"s": s}).items()), **own)
    if run.problem.is_linear and events:
        return run_of(region, arguments, choices | {"events": ""})
    return replace(run, events=events)


@lru_cache(maxsize=128)
def _run(region: Domain, shared: tuple[tuple[str, Any], ...], **choices: Any) -> Run:
    model = choices["model"]
    given = {
        "tol": _TOL,
        **presets(model, region, dict(shared).get("k", 1)),
        "bc": "dirichlet",
        **dict(shared),
    }
    if model and choices["insulated"]:
        given = {n: v for n, v in given.items() if n not in ("g", "robin")} | {"bc": "neumann"}
    given |= {option: choices[name] for name, option in FORMULAS.items() if choices[name]}
    given |= {"caputo": choices["caputo"], "model": model or None}
    span = choices["until"] or given["t"]
    problem = EvolutionProblem.of(
        region, **given | {"t": min(_HORIZON * span, limits.STEPPED_TIME)}
    )
    idle = ("model", "t", "tol" if problem.is_linear else "caputo")
    return Run(problem, (), span, {n: v for n, v in given.items() if n not in idle})


@lru_cache(maxsize=32)
def presets(model: str, region: Domain, k: int = 1) -> dict[str, Any]:
    """The options of `evolve` that a model sets. With none, a drop spreads from the middle."""
    if model:
        return model_options(model, region, k)
    size = np.ptp(region.mesh.points, axis=0).max()
    level = next(level for level in count() if region.unknowns(level, 1) >= 200)
    centre = middle(Space(region, level, 1)).round(3 - floor(log10(size)))
    squares = " + ".join(f"{moved(*each)}^2" for each in zip("xyz", centre, strict=False))
    width = size * (0.06 if region.ambient_dim < 3 else 0.12)  # two or more cells at first
    u0 = f"exp(-({squares})/{width:.3g}^2)"
    return {"u0": u0, "diffusion": f"{0.05 * size:.3g}^(2s)", "t": 4.0}


def consequences(state: Any, values: dict[str, Any], region: Domain) -> dict[str, Any]:
    """The other values that must change along with `values`, unless `values` sets them.

    A new model brings its s and its mesh. A run with steps goes on with a new s, and starts again
    after any other change.
    """
    changed = {name for name, value in values.items() if value != getattr(state, name)}
    model, in_sight = values.get("model", state.model), values.get("tab", state.tab) == "time"
    start: dict[str, Any] = {"t": None, "events": ""}
    if "model" in changed:
        start |= dict.fromkeys(FORMULAS, "") | {"until": None, "caputo": 1}
    if model and in_sight and changed & {"model", "domain", "upload", "polygon"}:
        k = min(values.get("k", state.k), region.orders[-1])
        own = model_options(model, region, k)
        most = limits.DASHBOARD_STEPPED_UNKNOWNS[region.dim]
        level = own["level"]
        while level and region.unknowns(level, k, dirichlet=False) > most:
            level -= 1
        start |= {"level": level} | ({"s": own["s"]} if "model" in changed else {})
    typed = {name: values.get(name, getattr(state, name)) for name in FORMULAS}
    steps = model or typed["reaction"] or typed["reaction_v"] or _is_timed(typed["source"], region)
    setup = {*RUN, *SETTING_OPTIONS, "upload", "polygon"} - {"s", "events"}
    if "model" in changed or (changed & setup and (steps or state.events)):
        return start
    if not (steps and "s" in changed) or values.keys() & start.keys():
        return {}
    if not in_sight:
        return start
    return {"events": interfere(state.events, state.t or 0.0, state.s, values["s"])}


def _is_timed(source: str, region: Domain) -> bool:
    try:
        return bool(source) and "t" in getattr(
            TIME_OPTIONS["f"].checked(source, region), "names", ()
        )
    except ValueError:  # It is refused where the run is made.
        return False

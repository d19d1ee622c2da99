"""The sidebar, the strip and the Download menu of the Time tab."""

from collections.abc import Iterator
from typing import Any

from fracviz.jobs import Job
from fracviz.state import State
from fracviz.state.time import FORMULAS, presets
from fracviz.views.equations import coefficients, conditions, latex, operator
from fracviz.views.subject import Subject
from fracviz.views.time import files
from fracviz.views.time.cards import RunView, checked_run
from solver_core.problems.evolution import SETTING_OPTIONS
from solver_core.support import unknown

FIGURES = {
    "unknowns": ("unknowns $n$", "Finite element unknowns of each species"),
    "t": ("time $t$", "The time that the figures and all pictures are for"),
    "steps": ("time steps", "The steps so far. The linear equation needs none."),
    "diffusion": ("diffusion $K$", "The diffusion coefficient of u at this s"),
    "ordinary_diffusion": (
        "ordinary $K$",
        "K is a formula in s, so the run with s = 1 has another",
    ),
    "mass": ("mass", "The integral of u"),
    "energy": (
        "energy",
        "K/2 ⟨Lˢu, u⟩ − ⟨f, u⟩ and, for one species, the potential of its reaction",
    ),
}
FILES = {
    "vtu": "This frame for ParaView",
    "npz": "This frame for NumPy",
    "zip": "Time series for ParaView",
    "py": "Python script",
}
_OF_V = ("v0", "diffusion_v")


def equation(state: State) -> list[str]:
    """The equation, line by line. s, α and t stay symbols, so that a drag typesets nothing."""
    problem = state.run.problem
    setting, rate = problem.setting, r"\partial_t^\alpha" if problem.is_linear else r"\partial_t"
    right = " + ".join(["f"] * bool(problem.f) + ["R"] * bool(problem.reaction)) or "0"
    lines = [rf"{rate} u + K{operator(setting)}^s\,u = {right}"]
    if problem.reaction_v is not None:
        lines.append(rf"\partial_t v + K_v{operator(setting)}^s\,v = R_v")
    lines += conditions(setting)
    named: dict[str, Any] = {"R": problem.reaction, "R_v": problem.reaction_v, "f": problem.f}
    named |= {"K": problem.diffusion} | ({"u_0": problem.u0} if state.u0 else {})
    lines += [f"{name} = {latex(given)}" for name, given in named.items() if given is not None]
    return lines + coefficients(setting)


class RunSummaryView(RunView):
    """The strip of the Time tab."""

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self._summary: dict[str, Any] = {}

    def draw_part(self, content: Any) -> None:
        self._summary = content

    def details(self) -> dict[str, Any]:
        return self._summary


def _download(state: State, extension: str) -> Job:
    if extension not in FILES:
        raise unknown("format", extension, FILES)
    if extension == "py":
        return Job(str.encode, files.script(state), keep=False)
    run = checked_run(state)
    if extension == "zip":
        return Job(files.series_file, run, run.time(state.t), keep=False, background=True)
    return Job(files.frame_file, run, run.time(state.t), extension, keep=False, background=True)


def _stem(state: State) -> str:
    name, t = state.model or "time", state.run.time(state.t)
    return f"{state.domain}-{name}-s{state.s:g}-t{t:g}-level{state.level}"


def _idle(state: State) -> Iterator[str]:
    if not state.model:
        yield "insulated"
    elif state.insulated:
        yield from ("bc", "g", "robin")
    if not (state.reaction_v or "reaction_v" in presets(state.model, state.region)):
        yield from (name for name in _OF_V if not getattr(state, name))


def _placeholders(state: State) -> dict[str, str]:
    usual = {"reaction": "such as u - u^3", "reaction_v": "none", "diffusion_v": "as for u"}
    own = usual | presets(state.model, state.region)
    return {name: own.get(option, "0") for name, option in FORMULAS.items()} | {
        "until": f"{own['t']:g}"
    }


SUBJECT = Subject(
    main=("domain", "model", "s", "k", "level"),
    equation=equation,
    summary=RunSummaryView,
    figures=FIGURES,
    files=FILES,
    download=_download,
    stem=_stem,
    shared=(*SETTING_OPTIONS, "polygon", "upload"),
    fold=(
        "Start, source and reaction",
        ("u0", "diffusion", "source", "reaction", "reaction_v", *_OF_V, "until", "insulated"),
    ),
    idle=_idle,
    placeholders=_placeholders,
    costly=lambda state: () if state.run.problem.is_linear else ("s",),
)

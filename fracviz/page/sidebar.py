"""What the sidebar shows for a state, beyond the values themselves."""

from functools import lru_cache
from typing import Any

from fracviz.state import State, levels
from solver_core.inputs.formula import parse_formula
from solver_core.problems.poisson.sources import PRESETS
from solver_core.support.errors import InputError

_CONDITIONS = {"dirichlet": "u", "neumann": r"\partial_n u", "robin": r"a\,\partial_n u + \gamma u"}


def sidebar(state: State) -> dict[str, Any]:
    """The sliders' ranges, the controls that have no effect, and the equation in TeX."""
    try:
        uses_r = state.problem.uses_r
    except InputError:
        return {}  # the cards say what is wrong
    region = state.region
    allowed = levels(region, state.k, state.bc) or [state.level]
    paper = state.rule == "paper" and state.tol is None
    applies = {
        "r": uses_r,
        "rule": state.tol is None,
        "constant": state.tol is None,
        "finite_elements": paper,
        "decimate": paper,
        "robin": state.bc == "robin",
        "project": state.bc == "neumann",
    }
    return {
        "ranges": {"k": [1, region.orders[-1]], "level": [allowed[0], allowed[-1]]},
        "idle": [name for name, used in applies.items() if not used],
        "upload": state.upload.name if state.upload else "",
        "equation": equation(state),
    }


def equation(state: State) -> list[str]:
    """The problem, line by line. s and r stay symbols, so that a drag typesets nothing."""
    uniform = state.a in ("", "1")
    diffusion = r"\Delta" if uniform else r"\nabla\cdot a\nabla"
    reaction = r"\kappa^2" if state.kappa else ""
    right = r"f - \bar f" if state.project and state.bc == "neumann" else "f"
    condition = _CONDITIONS[state.bc].removeprefix(r"a\," if uniform else "")
    constant = " = 1" if state.problem.uses_r and state.r == 0.5 else ""
    lines = [
        rf"({reaction}-{diffusion})^s\,u = {right} \quad\text{{in }}\Omega",
        rf"{condition} = 0 \quad\text{{on }}\partial\Omega",
        f"f = {_source(state.f) if state.f else state.region.source_latex}{constant}",
    ]
    return lines if uniform else [*lines, f"a = {_source(state.a)}"]


@lru_cache(maxsize=64)
def _source(text: str) -> str:
    preset = text.lower()
    return rf"\text{{{preset}}}" if preset in PRESETS else parse_formula(text).latex

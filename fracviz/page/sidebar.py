"""What the sidebar shows for a state, beyond the values themselves."""

from typing import Any

import numpy as np

from fracviz.state import State, levels
from fracviz.state.problem import kinds
from solver_core import InputError, Problem
from solver_core.inputs.fields import Field
from solver_core.inputs.formula import parse_formula
from solver_core.problems.poisson.sources import PRESETS

_CONDITIONS = {
    "dirichlet": "u",
    "neumann": r"a\,\partial_n u",
    "robin": r"a\,\partial_n u + \gamma u",
}


def sidebar(state: State) -> dict[str, Any]:
    """The sliders' ranges, the controls that have no effect, and the equation in TeX."""
    try:
        uses_r = state.problem.uses_r
    except InputError:
        return {}  # the cards say what is wrong
    region = state.region
    allowed = levels(region, state.k, state.bc, state.refinement) or [state.level]
    ruled = state.tol is None and state.refinement == "uniform"
    paper = state.rule == "paper" and ruled
    applies = {
        "r": uses_r,
        "rule": ruled,
        "constant": ruled,
        "finite_elements": paper,
        "decimate": paper,
        "robin": "robin" in kinds(state.bc),
        "project": "neumann" in kinds(state.bc),
    }
    return {
        "ranges": {"k": [1, region.orders[-1]], "level": [allowed[0], allowed[-1]]},
        "idle": [name for name, used in applies.items() if not used],
        "upload": state.upload.name if state.upload else "",
        "tags": [[tag, tag in region.tags] for tag in {**region.tags, **region.inner_tags}],
        "names": list(region.names),
        "equation": equation(state),
    }


def equation(state: State) -> list[str]:
    """The problem, line by line. s and r stay symbols, so that a drag typesets nothing."""
    problem = state.problem
    uniform = problem.a == 1
    diffusion = r"\Delta" if uniform else r"\nabla\cdot a\nabla"
    reaction = r"\kappa^2" if problem.kappa else ""
    floating = kinds(state.bc) == {"neumann"} and not problem.kappa
    right = r"f - \bar f" if problem.project and floating else "f"
    lines = [rf"({reaction}-{diffusion})^s\,u = {right} \quad\text{{in }}\Omega"]
    lines += [line.removeprefix(r"a\," if uniform else "") for line in _conditions(problem)]
    constant = " = 1" if problem.uses_r and problem.r == 0.5 else ""
    lines.append(f"f = {_latex(problem.f) if problem.f else state.region.source_latex}{constant}")
    if problem.g and not problem.g.parts:
        lines.append(f"g = {_latex(problem.g.rest)}")
    if not uniform:
        lines.append(f"a = {_latex(problem.a)}")
    if isinstance(problem.kappa, Field):
        lines.append(rf"\kappa = {_latex(problem.kappa)}")
    return lines


def _conditions(problem: Problem) -> list[str]:
    """One for each kind in use. Tags are the user's text, so the parts go by their kinds."""
    bc, right = problem.bc, "g" if problem.g else "0"
    chosen = dict(bc.parts)
    tags = problem.domain.tags
    covered = [tags[part] for part in chosen if isinstance(part, str) and part in tags]
    used = {*chosen.values(), *(() if covered and np.any(covered, axis=0).all() else (bc.rest,))}
    whole = len(used) == 1 and not chosen.keys() & problem.domain.inner_tags.keys()
    return [
        rf"{left} = {right} \quad\text{{on }}"
        + (r"\partial\Omega" if whole else rf"\Gamma_{kind[0].upper()}")
        for kind, left in _CONDITIONS.items()
        if kind in used
    ]


def _latex(given: Any) -> str:
    if isinstance(given, float):
        return parse_formula(f"{given:.15g}").latex
    return rf"\text{{{given.text}}}" if given.text in PRESETS else str(given.latex)

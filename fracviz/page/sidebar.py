"""What the sidebar shows for a state, beyond the values themselves."""

from typing import Any

from fracviz.state import State, levels
from fracviz.state.problem import CHOSEN_BY_ACCURACY, ON_THE_BOUNDARY, kinds
from fracviz.views.equations import coefficients, conditions, latex, operator
from solver_core import InputError

# The conditions under which constants solve the homogeneous problem.
_FLOATING = {"neumann", "periodic"}


def sidebar(state: State) -> dict[str, Any]:
    """The sliders' ranges, the controls that have no effect, and the names that the mesh has."""
    try:
        uses_r = state.problem.uses_r
    except InputError:
        return {}  # the cards say what is wrong
    region = state.region
    allowed = levels(region, state.k, state.bc, state.refinement, state.definition) or [state.level]
    ruled = state.tol is None and state.refinement == "uniform" and not state.problem.is_riesz
    paper = state.rule == "paper" and ruled
    applies = {
        "r": uses_r,
        "rule": ruled,
        "constant": ruled,
        "finite_elements": paper,
        "decimate": paper,
        "robin": "robin" in kinds(state.bc),
        "project": bool(kinds(state.bc) & _FLOATING) or region.is_closed,
        "accuracy": state.tab != "study",
    }
    if region.is_closed and not region.inner_tags:
        applies |= dict.fromkeys(ON_THE_BOUNDARY, False)
    if state.problem.accuracy:
        applies |= dict.fromkeys(CHOSEN_BY_ACCURACY, False)
    return {
        "ranges": {"k": [1, region.orders[-1]], "level": [allowed[0], allowed[-1]]},
        "idle": [name for name, used in applies.items() if not used],
        "upload": state.upload.name if state.upload else "",
        "tags": [[tag, tag in region.tags] for tag in {**region.tags, **region.inner_tags}],
        "names": list(region.names),
    }


def equation(state: State) -> list[str]:
    """The problem, line by line. s and r stay symbols, so that a drag typesets nothing."""
    problem = state.problem
    floating = (kinds(state.bc) <= _FLOATING or state.region.is_closed) and not problem.kappa
    right = r"f - \bar f" if problem.drops_mean and floating else "f"
    lines = [rf"{operator(problem)}^s\,u = {right} \quad\text{{in }}\Omega", *conditions(problem)]
    if problem.is_riesz:
        lines[1] = r"u = 0 \quad\text{outside }\Omega\quad\text{(Riesz)}"
    constant = " = 1" if problem.uses_r and problem.r == 0.5 and not state.region.is_closed else ""
    lines.append(f"f = {latex(problem.f) if problem.f else state.region.source_latex}{constant}")
    return lines + coefficients(problem)

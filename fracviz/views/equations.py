"""The parts of an equation that all tabs share, in TeX."""

from typing import Any

import numpy as np

from solver_core import Problem
from solver_core.inputs import Field, parse_formula
from solver_core.problems.poisson import PRESETS

_CONDITIONS = {
    "dirichlet": "u",
    "neumann": r"a\,\partial_n u",
    "robin": r"a\,\partial_n u + \gamma u",
}


def operator(problem: Problem) -> str:
    """The operator κ² − ∇·a∇ in brackets, without the terms that the problem lacks."""
    diffusion = r"\Delta" if problem.a == 1 else r"\nabla\cdot a\nabla"
    reaction = r"\kappa^2" if problem.kappa else ""
    return f"({reaction}-{diffusion})"


def conditions(problem: Problem) -> list[str]:
    """A line for each kind of boundary condition in use. It never quotes the user's tags."""
    bc, right = problem.bc, "g" if problem.g else "0"
    chosen = dict(bc.parts)
    tags = problem.domain.tags
    covered = [tags[part] for part in chosen if isinstance(part, str) and part in tags]
    used = {*chosen.values(), *(() if covered and np.any(covered, axis=0).all() else (bc.rest,))}
    whole = len(used) == 1 and not chosen.keys() & problem.domain.inner_tags.keys()
    if problem.domain.is_closed and not chosen:
        return []
    periodic = r"u \text{ periodic}" + r" \quad\text{on }\Gamma_P" * (not whole)
    return [periodic] * ("periodic" in used) + [
        left.removeprefix(r"a\," if problem.a == 1 else "")
        + rf" = {right} \quad\text{{on }}"
        + (r"\partial\Omega" if whole else rf"\Gamma_{kind[0].upper()}")
        for kind, left in _CONDITIONS.items()
        if kind in used
    ]


def coefficients(problem: Problem) -> list[str]:
    """A line for each of g, a and κ that needs one."""
    lines = []
    if problem.g and not problem.g.parts:
        lines.append(f"g = {latex(problem.g.rest)}")
    if problem.a != 1:
        lines.append(f"a = {latex(problem.a)}")
    if isinstance(problem.kappa, Field):
        lines.append(rf"\kappa = {latex(problem.kappa)}")
    return lines


def latex(given: Any) -> str:
    """A number, a formula or a preset as TeX."""
    if isinstance(given, float):
        return parse_formula(f"{given:.15g}").latex
    return rf"\text{{{given.text}}}" if given.text in PRESETS else str(given.latex)

"""The options of a problem. A new one is one more field here."""

# `option` makes a dataclass field.
# ruff: noqa: RUF009

from dataclasses import dataclass
from functools import partial

from ...domains import BUILT_IN, Domain
from ...domains.domain import MAX_LEVEL
from ...fem.boundary import KINDS, Boundary, BoundaryData
from ...fem.coefficients import diffusion, reaction, scalar
from ...inputs.fields import Field
from ...inputs.tensors import Tensor
from ...nodes import RULES, Rule
from ...support.checks import number, whole
from ...support.errors import InputError, unknown
from ..option import Stage, option, options_of
from .families import REFINEMENTS
from .sources import PRESETS, Eigenfunction, own_source

_LEAST_ACCURACY = 1e-6


def _rule(rule: object, _: Domain) -> Rule:
    if isinstance(rule, Rule):
        return rule
    if isinstance(rule, str) and rule in RULES:
        return RULES[rule]
    raise unknown("rule", rule, RULES)


def _source(f: object, domain: Domain) -> Field | Eigenfunction:
    return f if isinstance(f, Eigenfunction) else own_source(f, domain)


def _accuracy(accuracy: object, _: Domain) -> float:
    if isinstance(accuracy, float) and 0 < accuracy < _LEAST_ACCURACY:
        raise InputError(
            f"accuracy = {accuracy:g} is below round-off: its square is a difference of energies, "
            f"which have 13 digits. Give {_LEAST_ACCURACY:g} or more."
        )
    return number("accuracy", accuracy, _LEAST_ACCURACY, 1)


# fmt: off
@dataclass(frozen=True, init=False)
class Options:
    """Each field has the type of the value that is stored, once it has been read."""

    domain: Domain = option(
        "disc", "word", Stage.MESH, "Domain",
        f"one of {', '.join(BUILT_IN)}, or a mesh or outline file",
        read=lambda _, domain: domain,
    )
    s: float = option(
        0.5, "number", Stage.POWER, "Fractional order $s$",
        "the power, above 0 and up to 4",
        read=lambda s, _: number("s", s, 0, 4, above=True),
    )
    r: float = option(
        0.5, "number", Stage.BASIS, "Regularity $r$ of $f$",
        "the regularity of the paper's f, from 0.1 to 3; at 0.5, f = 1",
        bounds=(0.1, 3),
    )
    k: int = option(
        1, "whole", Stage.MESH, "Element order $k$",
        "the order of the elements: 1, 2 or, below 3D, 3",
        bounds=(1, 3), read=lambda k, domain: whole("k", k, domain.orders, f" in {domain.dim}D"),
    )
    # `Problem` checks it, since the levels on offer depend on k and the boundary conditions.
    level: int = option(
        None, "whole", Stage.MESH, "Mesh level",
        "how often the coarse mesh is refined: by default 3 to 7 times, and your own not at all",
        bounds=(0, MAX_LEVEL), read=lambda level, _: level,
    )
    rule: Rule | None = option(
        None, "word", Stage.NODES, "Node rule",
        f"what chooses the nodes: {' or '.join(RULES)}; by default greedy where the regularity of "
        "the solution is known, and elsewhere a tolerance that follows the mesh",
        choices=tuple(RULES), read=_rule,
    )
    tol: float | None = option(
        None, "number", Stage.NODES, "Tolerance",
        "in place of a rule, a bound for the relative error of every mode",
        bounds=(1e-12, 0.5),
    )
    f: Field | Eigenfunction | None = option(
        None, "formula", Stage.LOAD, "Right-hand side $f$",
        f"in place of the paper's f, a formula in x, y and z, or one of {', '.join(PRESETS)}",
        read=_source,
    )
    bc: Boundary = option(
        "dirichlet", "parts", Stage.MATRICES, "Boundary condition",
        f"one of {', '.join(KINDS)}; for a part, as in right=neumann",
        choices=KINDS, read=Boundary.of,
    )
    kappa: Field | float = option(
        0.0, "formula", Stage.BASIS, r"Screening $\kappa$",
        "κ of the operator κ² − ∇·a∇: a number or a formula, 0 or more",
        read=reaction,
    )
    a: Field | Tensor | float = option(
        1.0, "formula", Stage.MATRICES, "Conductivity $a$",
        "a positive number or formula, or a tensor such as [[1, 0], [0, 100]]",
        read=diffusion,
    )
    robin: float = option(
        1.0, "number", Stage.MATRICES, r"Robin coefficient $\gamma$",
        "γ of the condition a ∂u/∂n + γu = g",
        bounds=(1e-9, 1e12),
    )
    project: bool = option(
        False, "flag", Stage.REPORT, "Subtract the mean of $f$",
        "take the mean off f in a pure Neumann problem, which otherwise must have none",
    )
    g: BoundaryData | None = option(
        None, "parts", Stage.LOAD, "Boundary data $g$",
        "a formula for u, a ∂u/∂n or a ∂u/∂n + γu on the boundary, which is otherwise 0; for a "
        "part, as in right=y^2",
        read=BoundaryData.of,
    )
    exact: Field | None = option(
        None, "formula", Stage.REPORT, "Exact solution",
        "a formula for u, against which l2_error and max_error are measured",
        read=partial(scalar, "exact"), figures=("l2_error", "max_error"),
    )
    refinement: str = option(
        "uniform", "word", Stage.LOAD, "Mesh family",
        "uniform; graded towards the boundary and its corners; or adaptive, by the error estimate. "
        "At a level all three have about as many cells",
        choices=REFINEMENTS,
    )
    accuracy: float | None = option(
        None, "number", Stage.BASIS, "Accuracy",
        f"the relative error to reach, from {_LEAST_ACCURACY:g}: chooses the mesh, starting from "
        "the level if one is given, the tolerance and, unless it is given, k",
        read=_accuracy, figures=("estimate",),
    )
    estimate: bool = option(
        False, "flag", Stage.REPORT, "Estimate the error",
        "estimate the relative error, with an indicator for each cell",
        figures=("estimate",), in_dashboard=False,
    )
    keep_cracks: bool = option(
        False, "flag", Stage.MESH, "Keep cracks",
        "leave a mesh file's coincident nodes apart, so that a crack stays open",
    )
    definition: str = option(
        "spectral", "word", Stage.BASIS, "Fractional Laplacian",
        "spectral, the power of the operator on the domain; or riesz, the integral operator of the "
        "whole space with u = 0 outside the domain, for s below 1",
        choices=("spectral", "riesz"),
    )
# fmt: on


OPTIONS = options_of(Options)
# The options that describe the operator alone.
OPERATOR_OPTIONS = {
    name: each for name, each in OPTIONS.items() if each.stage <= Stage.MATRICES or name == "kappa"
}

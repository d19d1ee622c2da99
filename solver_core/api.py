"""The functions that users call."""

from collections.abc import Iterable
from typing import Any

from .analysis.convergence import Convergence, converge
from .operators.given import operator_of
from .operators.operator import Operator
from .problems.option import takes
from .problems.poisson.options import OPERATOR_OPTIONS, OPTIONS, Options
from .problems.poisson.pipeline import solve_problem
from .problems.poisson.problem import open_problem
from .problems.poisson.solution import Solution
from .support.checks import number
from .support.errors import InputError, unknown
from .support.progress import reporting


@takes(OPTIONS)
def solve(
    domain: Any = Options.domain,
    s: float = Options.s,
    r: float = Options.r,
    k: int | None = None,
    level: int | None = None,
    *,
    solver: str = "fused",
    **options: Any,
) -> Solution:
    """Solve (κ² − ∇·a∇)^s u = f, by default the fractional Poisson problem (−Δ)^s u = f.

    In Python, `domain` may also be a `Domain` or a scikit-fem, meshio or PyVista mesh, and `rule` a
    `GreedyRule` or `PaperRule`. A formula may be a function of the coordinate arrays, an array of
    nodal values or a mapping from regions. `bc` and `g` may be mappings from tags and from
    predicates of the coordinate arrays, in which later entries win.

    Parameters
    ----------
    {options}
    solver
        "fused" multigrid-CG; "pyamg", its slower check; or "reduced", which builds a reduced basis
        and then gives every further s on the same mesh and f without a solve.

    Raises
    ------
    InputError
        If an argument cannot be used or the problem is past a limit.
    ConvergenceError
        If an iteration does not reach its tolerance.

    Examples
    --------
    >>> u = solve("disc", s=0.25, r=0.5, k=1, level=6)
    >>> u.n, round(u.error, 3), round(u([0, 0]), 3)
    (8065, 0.037, 0.749)

    References
    ----------
    M. Ainsworth and C. Glusa, "Hybrid Finite Element - Spectral Method for the Fractional
    Laplacian: Approximation Theory and Efficient Solver".
    """
    problem = open_problem(domain, s=s, r=r, k=k, level=level, **options)
    with reporting():
        return solve_problem(problem, solver)


@takes(OPERATOR_OPTIONS)
def operator(
    domain: Any = None,
    k: int = 1,
    level: int | None = None,
    *,
    stiffness: Any = None,
    mass: Any = None,
    fixed: Any = None,
    **options: Any,
) -> Operator:
    """The operator κ² − ∇·a∇ on a domain, or M⁻¹S for matrices from anywhere.

    Parameters
    ----------
    {options}
    stiffness, mass
        In place of a domain, symmetric SciPy matrices. `mass` must be positive definite, and is the
        identity by default. `stiffness` may be singular only for vectors that are constant on a
        connected piece, or as a normalised graph Laplacian is. Of the options, only a number
        `kappa` applies.
    fixed
        With matrices, the indices or a mask of the unknowns that a Dirichlet condition holds at 0.
        By default these are the rows of `stiffness` that were set to the identity or penalised.

    Examples
    --------
    >>> L = operator("square", k=2, level=4)
    >>> (L.eigenpairs(3)[0] / 3.14159**2).round(2)
    array([2., 5., 5.])
    """
    if stiffness is None and mass is None and fixed is None:
        for name in options.keys() - OPERATOR_OPTIONS.keys():
            raise unknown("option of an operator", name, OPERATOR_OPTIONS)
        domain = Options.domain if domain is None else domain
        return open_problem(domain, k=k, level=level, **options).operator()
    if stiffness is None:
        name = "fixed" if mass is None else "mass"
        raise InputError(f"{name} is given without stiffness: give both.")
    kappa = number("kappa", options.pop("kappa", 0.0), 0, 1e12)
    given = {"domain": domain is not None, "k": k != 1, "level": level is not None}
    for name in (*(name for name in given if given[name]), *options):
        raise InputError(f"{name} does not go with stiffness and mass: give a domain or matrices.")
    return operator_of(stiffness, mass, fixed, kappa**2)


def sweep(domain: Any, s: Iterable[float], **options: Any) -> list[Solution]:
    """Solve for each of the values `s` from one reduced basis. The options are those of `solve`.

    >>> [round(u.u_max, 3) for u in sweep("square", [0.25, 0.5, 0.75], level=6)]
    [0.552, 0.29, 0.148]
    """
    first = open_problem(domain, **options)
    problems = [first.replace(s=value) for value in s]
    return [solve_problem(problem, "reduced") for problem in problems]


def convergence(domain: Any = "disc", **options: Any) -> Convergence:
    """The errors and rates on every level up to `level`. The options are those of `solve`.

    >>> convergence("disc", s=0.75, r=2, level=5).rates[-1].round(1).item()
    1.0
    """
    *_, result = converge(open_problem(domain, **options))
    return result

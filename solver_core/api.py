"""The functions that users call."""

from collections.abc import Iterable
from os import PathLike
from typing import Any

from .analysis.convergence import Convergence, converge
from .domains import Domain, find_domain
from .nodes import Rule
from .operators.given import GivenMatrices
from .operators.operator import Operator
from .problems.poisson.pipeline import solve_problem
from .problems.poisson.problem import Conditions, Function, Problem
from .problems.poisson.solution import Solution
from .support.checks import number
from .support.errors import InputError, unknown


def solve(
    domain: str | PathLike[str] | Domain = "disc",
    s: float = 0.5,
    r: float = 0.5,
    k: int = 1,
    level: int | None = None,
    *,
    rule: str | Rule | None = None,
    tol: float | None = None,
    f: Function | None = None,
    bc: Conditions = "dirichlet",
    kappa: float = 0.0,
    a: Function = 1.0,
    robin: float = 1.0,
    project: bool = False,
    solver: str = "fused",
) -> Solution:
    """Solve (κ² − ∇·a∇)^s u = f, by default the fractional Poisson problem (−Δ)^s u = f.

    Parameters
    ----------
    domain
        "interval", "disc", "square", "cube", "lshape", "annulus" or "ball"; the path of a mesh or
        vertex file; or a `Domain`.
    s
        The power, above 0 and up to 4.
    r
        The regularity of the paper's right-hand side, from 0.1 to 3. At 0.5, f = 1.
    k
        The order of the elements: 1, 2 or, below 3D, 3.
    level
        How often the coarse mesh is refined. By default 0 for the user's own, and a few thousand
        unknowns at most for a built-in domain.
    rule
        What chooses the nodes λ̃: "greedy", "paper", or a `GreedyRule` or `PaperRule`. By default
        greedy where the regularity of the solution is known, and `tol=1e-6` elsewhere.
    tol
        In place of a rule, a bound for |1 − λ^s R(λ)| over the whole discrete spectrum.
    f
        In place of the paper's: a formula in x, y and z; "constant", "checkerboard", "bump" or
        "eigenfunction"; or a function of the coordinate arrays.
    bc
        "dirichlet", "neumann" or "robin", all homogeneous. Or a mapping to these from tags and
        from predicates of the coordinate arrays; later entries win, and the rest is Dirichlet.
    kappa, a
        κ ≥ 0, and the positive coefficient as a number, a formula or a function.
    robin
        γ in a ∂u/∂n + γ u = 0.
    project
        Take the mean off f in a pure Neumann problem, which otherwise must have none.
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
    problem = Problem(
        find_domain(domain), s, r, k, level,
        rule=rule, tol=tol, f=f, bc=bc, kappa=kappa, a=a, robin=robin, project=project,
    )  # fmt: skip
    return solve_problem(problem, solver)


def operator(
    domain: Any = None,
    k: int = 1,
    level: int | None = None,
    *,
    stiffness: Any = None,
    mass: Any = None,
    **options: Any,
) -> Operator:
    """The operator κ² − ∇·a∇ on a domain, or M⁻¹S for matrices from anywhere.

    Parameters
    ----------
    domain, k, level, **options
        Those of `solve` that describe the operator: `bc`, `kappa`, `a` and `robin` among them.
    stiffness, mass
        In place of a domain, symmetric SciPy matrices. `mass` must be positive definite, and is the
        identity by default. `stiffness` may be singular only for vectors that are constant on a
        connected piece, as a graph Laplacian is. Of the options, only a number `kappa` applies.

    Examples
    --------
    >>> L = operator("square", k=2, level=4)
    >>> (L.eigenpairs(3)[0] / 3.14159**2).round(2)
    array([2., 5., 5.])
    """
    if stiffness is None and mass is None:
        for name in options.keys() - {"bc", "kappa", "a", "robin"}:
            raise unknown("option of an operator", name, ("bc", "kappa", "a", "robin"))
        domain = find_domain("disc" if domain is None else domain)
        return Problem(domain, k=k, level=level, **options).operator()
    if stiffness is None:
        raise InputError("mass is given without stiffness: give both.")
    kappa = number("kappa", options.pop("kappa", 0.0), 0, 1e12)
    given = {"domain": domain is not None, "k": k != 1, "level": level is not None}
    for name in (*(name for name in given if given[name]), *options):
        raise InputError(f"{name} does not go with stiffness and mass: give a domain or matrices.")
    return Operator(GivenMatrices(stiffness, mass), kappa**2)


def sweep(
    domain: str | PathLike[str] | Domain, s: Iterable[float], **options: Any
) -> list[Solution]:
    """Solve for each of the values `s` from one reduced basis. The options are those of `solve`.

    >>> [round(u.u_max, 3) for u in sweep("square", [0.25, 0.5, 0.75], level=6)]
    [0.552, 0.29, 0.148]
    """
    first = Problem(find_domain(domain), **options)
    problems = [first.replace(s=value) for value in s]
    return [solve_problem(problem, "reduced") for problem in problems]


def convergence(domain: str | PathLike[str] | Domain = "disc", **options: Any) -> Convergence:
    """The errors and rates on every level up to `level`. The options are those of `solve`.

    >>> convergence("disc", s=0.75, r=2, level=5).rates[-1].round(1).item()
    1.0
    """
    *_, result = converge(Problem(find_domain(domain), **options))
    return result

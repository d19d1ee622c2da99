"""The functions that users call to solve the fractional Poisson problem, or to get its operator."""

from collections.abc import Iterable
from typing import Any

from .analysis.convergence import Convergence, converge
from .nodes import Rule
from .operators.given import operator_of
from .operators.operator import Operator
from .problems.poisson.options import OPERATOR_OPTIONS, Options
from .problems.poisson.pipeline import solve_problem
from .problems.poisson.problem import open_problem
from .problems.poisson.solution import Solution
from .support.checks import known_keywords, number
from .support.errors import InputError
from .support.progress import reporting


def solve(
    domain: Any = "disc",
    s: float = 0.5,
    r: float = 0.5,
    k: int | None = None,
    level: int | None = None,
    *,
    solver: str = "fused",
    rule: str | Rule | None = None,
    tol: float | None = None,
    f: Any = None,
    bc: Any = "dirichlet",
    kappa: Any = 0.0,
    a: Any = 1.0,
    robin: float = 1.0,
    project: bool = False,
    g: Any = None,
    exact: Any = None,
    refinement: str = "uniform",
    accuracy: float | None = None,
    estimate: bool = False,
    keep_cracks: bool = False,
    definition: str = "spectral",
) -> Solution:
    """Solve (κ² − ∇·a∇)^s u = f, by default the fractional Poisson problem (−Δ)^s u = f.

    A *formula* below is text in x, y and z, such as "sin(pi x) y^2". In its place you may give a
    function of the coordinate arrays, an array of nodal values, or a mapping from the names of a
    mesh file's regions.

    Parameters
    ----------
    domain
        One of "interval", "disc", "square", "cube", "lshape", "annulus", "islands", "ball",
        "sphere" and "torus", the path of a mesh or outline file, a `Domain`, or a mesh of
        scikit-fem, meshio or PyVista.
    s
        The power of the operator, above 0 and up to 4.
    r
        The regularity of the paper's right-hand side f = w^(r − 1/2), from 0.1 to 3, where w
        vanishes on the boundary of a built-in domain. The default gives f = 1.
    k
        The order of the elements: 1, 2 or, below 3D, 3. It is 1 unless `accuracy` chooses it,
        which in the plane may also take 5.
    level
        How often the coarse mesh is refined. By default a built-in domain is refined 3 to 7 times,
        and your own mesh not at all.
    solver
        "fused" is CG with multigrid on all shifted systems at once, and "pyamg" is its slower
        check. "reduced" builds a reduced basis, which then gives every further s on the same mesh
        and f without a solve.
    rule
        What chooses the nodes of the rational approximation of λ^(−s): "greedy", "paper", a
        `GreedyRule` or a `PaperRule`. The default is "greedy" where the regularity of the solution
        is known, and elsewhere a tolerance that follows the mesh.
    tol
        In place of a rule, a bound for the relative error of every mode, from 1e-12 to 0.5.
    f
        The right-hand side, in place of the paper's: a formula, or one of "constant",
        "checkerboard", "bump" and "eigenfunction".
    bc
        The boundary condition: "dirichlet", "neumann", "robin" or "periodic". For conditions by
        part, write "neumann; left=dirichlet", or give a mapping whose keys are tags or predicates
        of the coordinate arrays. Later entries win.
    kappa
        κ, 0 or more: a number or a formula.
    a
        The diffusion coefficient: a positive number or formula, or a tensor such as
        `[[1, 0], [0, 100]]`.
    robin
        γ of the Robin condition a ∂u/∂n + γu = g.
    project
        Whether to take the mean off f in a pure Neumann problem, where f must otherwise have none.
    g
        The boundary data: a formula for u, a ∂u/∂n or a ∂u/∂n + γu, as the condition demands. It
        is 0 by default, and may be given by part as `bc` may.
    exact
        A formula for u, against which the result's `l2_error` and `max_error` are measured.
    refinement
        The family of meshes: "uniform", "graded" towards the boundary and its corners, or
        "adaptive" by the error estimate. At one level all three have about as many cells.
    accuracy
        The relative error to reach, from 1e-6. It chooses the mesh, starting from `level` if that
        is given, and also `tol` and `k` unless they are given.
    estimate
        Whether to estimate the relative error at once, with an indicator for each cell.
    keep_cracks
        Whether to leave a mesh file's coincident nodes apart, so that a crack stays open.
    definition
        "spectral", the power of the operator on the domain; or "riesz", the integral fractional
        Laplacian with u = 0 outside the domain. That takes s below 1, and no `bc`, `g`, `kappa` or
        `a`. Of the solids, it takes the cube and the ball.

    Returns
    -------
    Solution
        The finite element solution, which can be called at points, with the figures of the solve.

    Raises
    ------
    InputError
        If an argument cannot be used or the problem is past a limit.
    ConvergenceError
        If an iteration does not reach its tolerance.

    Examples
    --------
    >>> u = fracviz.solve("disc", s=0.25, r=0.5, k=1, level=6)
    >>> u.n, round(u.error, 3), round(u([0, 0]), 3)
    (8065, 0.037, 0.749)

    References
    ----------
    M. Ainsworth and C. Glusa, "Hybrid Finite Element - Spectral Method for the Fractional
    Laplacian: Approximation Theory and Efficient Solver".
    """
    options = dict(locals())
    del options["solver"]
    problem = open_problem(**options)
    with reporting():
        return solve_problem(problem, solver)


@known_keywords
def operator(
    domain: Any = None,
    k: int = 1,
    level: int | None = None,
    *,
    stiffness: Any = None,
    mass: Any = None,
    fixed: Any = None,
    bc: Any = "dirichlet",
    kappa: Any = 0.0,
    a: Any = 1.0,
    robin: float = 1.0,
    keep_cracks: bool = False,
) -> Operator:
    """Make the operator κ² − ∇·a∇ on a domain, or the operator M⁻¹S of your own matrices.

    Parameters
    ----------
    domain
        The name of a built-in domain, the path of a mesh or outline file, a `Domain`, or a mesh of
        scikit-fem, meshio or PyVista. Without matrices, the default is "disc".
    k
        The order of the elements: 1, 2 or, below 3D, 3.
    level
        How often the coarse mesh is refined. By default a built-in domain is refined 3 to 7 times,
        and your own mesh not at all.
    stiffness
        In place of a domain, the symmetric SciPy matrix S. It may be singular only for vectors
        that are constant on a connected piece, or as a normalised graph Laplacian is.
    mass
        With `stiffness`, the symmetric positive definite matrix M. The default is the identity.
    fixed
        With matrices, the indices or a mask of the unknowns that a Dirichlet condition holds at 0.
        By default these are the rows of `stiffness` that were set to the identity or penalised.
    bc
        The boundary condition: "dirichlet", "neumann", "robin" or "periodic". It may be given by
        part as in `solve`.
    kappa
        κ, 0 or more: a number or, on a domain, a formula.
    a
        The diffusion coefficient: a positive number or formula, or a tensor.
    robin
        γ of the Robin condition a ∂u/∂n + γu = 0.
    keep_cracks
        Whether to leave a mesh file's coincident nodes apart, so that a crack stays open.

    Returns
    -------
    Operator
        The operator, which applies its powers and other functions to vectors.

    Raises
    ------
    InputError
        If an argument cannot be used, or if matrices come with an argument that needs a domain.

    Examples
    --------
    >>> L = fracviz.operator("square", k=2, level=4)
    >>> (L.eigenpairs(3)[0] / 3.14159**2).round(2)
    array([2., 5., 5.])
    """
    options = {name: value for name, value in locals().items() if name in OPERATOR_OPTIONS}
    if stiffness is None and mass is None and fixed is None:
        options["domain"] = Options.domain if domain is None else domain
        return open_problem(**options).operator()
    if stiffness is None:
        name = "fixed" if mass is None else "mass"
        raise InputError(f"{name} is given without stiffness: give both.")
    kappa = number("kappa", options.pop("kappa"), 0, 1e12)
    for name, value in options.items():
        default = None if name == "domain" else OPERATOR_OPTIONS[name].default
        if not isinstance(value, str | int | float | None) or value != default:
            raise InputError(
                f"{name} does not go with stiffness and mass: give a domain or matrices."
            )
    return operator_of(stiffness, mass, fixed, kappa**2)


def sweep(domain: Any, s: Iterable[float], **options: Any) -> list[Solution]:
    """Solve one problem for many powers s, from one reduced basis.

    The Riesz operator has no basis: its solves share only their meshes and matrices.

    Parameters
    ----------
    domain
        Any domain that `solve` takes.
    s
        The powers, each above 0 and up to 4.
    **options
        Further arguments of `solve`, apart from `solver`.

    Returns
    -------
    list of Solution
        A solution for each power, in the order given.

    Examples
    --------
    >>> [round(u.u_max, 3) for u in fracviz.sweep("square", [0.25, 0.5, 0.75], level=6)]
    [0.552, 0.29, 0.148]
    """
    first = open_problem(domain, **options)
    problems = [first.replace(s=value) for value in s]
    return [solve_problem(problem, "reduced") for problem in problems]


def convergence(domain: Any = "disc", **options: Any) -> Convergence:
    """Solve one problem on every level up to `level`, and measure the errors and their rates.

    Parameters
    ----------
    domain
        Any domain that `solve` takes.
    **options
        Further arguments of `solve`, apart from `solver`.

    Returns
    -------
    Convergence
        Arrays such as `n`, `h`, `errors` and `rates`, with an entry for each level.

    Examples
    --------
    >>> fracviz.convergence("disc", s=0.75, r=2, level=5).rates[-1].round(1).item()
    1.0
    """
    *_, result = converge(open_problem(domain, **options))
    return result

"""The function that users call for a problem in time."""

from os import PathLike
from typing import Any

from ...domains import find_domain
from ...support.checks import known_keywords
from ...support.files import check_target
from ..poisson.options import Options
from .delivery import Watcher
from .given import domain_of
from .models import DOMAIN
from .options import OPTIONS
from .problem import EvolutionProblem
from .run import FRAMES, Evolution, run
from .series import Series


@known_keywords
def evolve(
    domain: Any = None,
    s: float | None = None,
    *,
    out: str | PathLike[str] | None = None,
    on_frame: Watcher | None = None,
    frames: int = FRAMES,
    progress: bool = False,
    k: int | None = None,
    level: int | None = None,
    bc: Any = None,
    kappa: Any = None,
    a: Any = None,
    robin: float | None = None,
    g: Any = None,
    keep_cracks: bool | None = None,
    u0: Any = None,
    t: float | None = None,
    diffusion: float | str | None = None,
    f: Any = None,
    caputo: float | None = None,
    reaction: Any = None,
    reaction_v: Any = None,
    v0: Any = None,
    diffusion_v: float | str | None = None,
    model: str | None = None,
    tol: float | None = None,
    dt: float | None = None,
    accuracy: float | None = None,
    estimate: bool | None = None,
) -> Evolution:
    """Solve ∂_t^α u + K L^s u = f + R(u) from u0 up to the time t, where L is κ² − ∇·a∇.

    With no reaction, and f fixed in time, there are no time steps: a reduced basis gives every t,
    s, K and α. Otherwise a method of second order takes steps under error control. With no `level`,
    the mesh is refined until it resolves the run. A run that may be wrong says so in its `notes`.

    In Python, data may be given in every way that `solve` takes. A function gets t, u and v through
    arguments of those names, as in `f=lambda x, y, t: x * t` and `reaction=lambda u: u - u**3`.
    `u0` may also be a `Solution`, an `Evolution` or one of its frames, from any mesh.

    Parameters
    ----------
    domain
        Any domain that `solve` takes. The default is the domain of `u0` if that is a result, the
        square for a `model`, and otherwise the disc.
    s
        The power of the operator, above 0 and up to 1. The default is 0.5.
    u0
        u at t = 0: a formula, or one of "constant", "checkerboard", "bump" and "eigenfunction".
        The default is 0 if `f` or `g` is given, and otherwise "bump".
    t
        The final time. The default is 0.1.
    diffusion
        K: a number, 0 or more, or a formula in s. The default is 1.
    f
        The source: a formula in x, y, z and t, or a name as for `u0`. The default is 0.
    caputo
        The order α of the derivative in time, above 0 and up to 1. The default is 1.
    reaction
        R as a formula in u, and if need be v, x, y, z and t.
    reaction_v
        The reaction of a second species v, which has u's boundary conditions with zero data.
    v0
        v at t = 0. The default is 0.
    diffusion_v
        K for v. The default is `diffusion`.
    model
        "allen-cahn", "fitzhugh-nagumo" or "gray-scott". A model sets the reactions, K, the start,
        t, s = 0.75, the mesh and Neumann conditions, unless you give them.
    k
        The order of the elements: 1, 2 or, below 3D, 3. It is 1 unless `accuracy` or a `model`
        chooses it.
    level
        How often the coarse mesh is refined.
    bc
        The boundary condition: "dirichlet", which is the default, "neumann", "robin" or
        "periodic". It may be given by part as in `solve`.
    g
        The boundary data, as in `solve`. They may depend on t.
    kappa
        κ: a number or a formula. The default is 0.
    a
        The diffusion coefficient of L: a positive number or formula, or a tensor. The default is 1.
    robin
        The coefficient of u in the Robin condition. The default is 1.
    keep_cracks
        Whether to leave a mesh file's coincident nodes apart, so that a crack stays open.
    tol
        The error allowed in a time step, relative to the largest value of each species. The
        default is 1e-4.
    dt
        A fixed time step, in place of error control.
    accuracy
        The relative L² error to reach at the final time, from 1e-6. It chooses `level` and `tol`,
        starting from any that are given, and `k` unless that is given.
    estimate
        Whether to estimate the relative L² error at the final time at once, by further runs.
    out
        A .pvd file for ParaView, to which the frames go.
    on_frame
        A function that is called with each `Frame`: as it comes if a `level` or a `model` fixes
        the mesh, and otherwise once the mesh is chosen.
    frames
        How many frames there are, evenly spaced from 0 to t.
    progress
        Whether to show a bar on standard error if the run is long.

    Returns
    -------
    Evolution
        The run, which can be called at any point and time.

    Raises
    ------
    InputError
        If an argument cannot be used or the run is past a limit.
    StoppedEarly
        If the solution blows up. The error has the `time`, and the `evolution` up to then.

    Examples
    --------
    >>> u = fracviz.evolve("square", s=0.5, u0="sin(pi x) sin(pi y)", t=0.1, k=2, level=4)
    >>> round(u([0.5, 0.5]), 3), round(u([0.5, 0.5], t=0.2), 3)
    (0.641, 0.411)
    """
    problem = open_evolution(**{name: value for name, value in locals().items() if name in OPTIONS})
    write = None if out is None else Series(check_target(out, (".pvd",))).add
    return run(problem, write, on_frame, frames, progress)


def open_evolution(domain: Any = None, **options: Any) -> EvolutionProblem:
    """A problem whose domain may be a path. Never call this on text from a web page."""
    if domain is None:
        domain = domain_of(options.get("u0")) or (
            DOMAIN if options.get("model") else Options.domain
        )
    return EvolutionProblem.of(find_domain(domain, bool(options.get("keep_cracks"))), **options)

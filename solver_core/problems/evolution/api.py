"""The function that users call for a problem in time."""

from os import PathLike
from typing import Any

from ...domains import find_domain
from ...support.files import check_target
from ..option import takes
from ..poisson.options import Options
from .delivery import Watcher
from .given import domain_of
from .models import DOMAIN
from .options import OPTIONS
from .problem import EvolutionProblem
from .run import FRAMES, Evolution, run
from .series import Series


@takes(OPTIONS)
def evolve(
    domain: Any = None,
    s: float | None = None,
    *,
    out: str | PathLike[str] | None = None,
    on_frame: Watcher | None = None,
    frames: int = FRAMES,
    progress: bool = False,
    **options: Any,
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
    {options}
    out
        A .pvd file for ParaView, to which the frames go.
    on_frame
        A function that is called with each `Frame`: as it comes if a `level` or a `model` fixes
        the mesh, and otherwise once the mesh is chosen.
    frames
        How many frames there are, evenly spaced from 0 to t.
    progress
        Show a bar on standard error if the run is long.

    Raises
    ------
    InputError
        If an argument cannot be used or the run is past a limit.
    StoppedEarly
        If the solution blows up. The error has the `time`, and the `evolution` up to then.

    Examples
    --------
    >>> u = evolve("square", s=0.5, u0="sin(pi x) sin(pi y)", t=0.1, k=2, level=4)
    >>> round(u([0.5, 0.5]), 3), round(u([0.5, 0.5], t=0.2), 3)
    (0.641, 0.411)
    """
    problem = open_evolution(domain, s=s, **options)
    write = None if out is None else Series(check_target(out, (".pvd",))).add
    return run(problem, write, on_frame, frames, progress)


def open_evolution(domain: Any = None, **options: Any) -> EvolutionProblem:
    """A problem whose domain may be a path. Never call this on text from a web page."""
    if domain is None:
        domain = domain_of(options.get("u0")) or (
            DOMAIN if options.get("model") else Options.domain
        )
    return EvolutionProblem.of(find_domain(domain, bool(options.get("keep_cracks"))), **options)

"""The function that users call for a random field."""

from typing import Any

from solver_core.domains import find_domain
from solver_core.support.checks import known_keywords

from .field import MaternField
from .model import Model


@known_keywords
def matern(
    domain: Any = "disc",
    nu: float | None = None,
    range: Any = None,
    *,
    sigma: Any = 1.0,
    k: int = 1,
    level: int | None = None,
    bc: Any = "robin",
    a: Any = 1.0,
    robin: float | None = None,
    keep_cracks: bool = False,
) -> MaternField:
    """Make a Matérn random field, the solution of (κ² − ∇·a∇)^s (τu) = white noise.

    `nu` and `range` are required. The convention is rSPDE's, and τ is such that the standard
    deviation is `sigma`. A formula may be given in every way that `solve` takes.

    Parameters
    ----------
    domain
        Any domain that `solve` takes.
    nu
        The smoothness ν = 2s − d/2, above 0 and up to 8 − d/2.
    range
        The distance √(8ν)/κ, at which the correlation is about 0.14: a number or a formula.
    sigma
        The standard deviation far from the boundary: a number or a formula.
    k
        The order of the elements: 1, 2 or, below 3D, 3.
    level
        How often the coarse mesh is refined. By default it is refined until it resolves the range.
    bc
        The boundary condition: "robin", which distorts the variance least, "neumann", "dirichlet"
        or "periodic". It may be given by part as in `solve`, and parts left out are Robin.
    a
        A positive formula or a tensor such as `[[4, 0], [0, 1]]`, which stretches the range by its
        square root.
    robin
        γ of the Robin condition a ∂u/∂n + γu = 0. By default it follows ν and the range.
    keep_cracks
        Whether to leave a mesh file's coincident nodes apart, so that a crack stays open.

    Returns
    -------
    MaternField
        The field, which gives samples, covariances and variances, and kriges observations.

    Raises
    ------
    InputError
        If an argument cannot be used or the mesh is past a limit.

    Examples
    --------
    >>> field = fracviz.matern("square", nu=1.5, range=0.25, level=6)
    >>> field.sample(seed=1, count=3).shape
    (3, 4225)
    >>> round(field.covariance([0.5, 0.5])([0.75, 0.5]), 2)
    0.14
    """
    domain = find_domain(domain, bool(keep_cracks))
    return MaternField(Model.of(**locals()))

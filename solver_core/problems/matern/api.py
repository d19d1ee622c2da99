"""The function that users call for a random field."""

from typing import Any

from solver_core.domains import find_domain
from solver_core.problems.option import takes
from solver_core.support.errors import unknown

from .field import MaternField
from .model import Model
from .options import OPTIONS


@takes(OPTIONS)
def matern(domain: Any = "disc", nu: Any = None, range: Any = None, **options: Any) -> MaternField:
    """A Matérn field: the solution of (κ² − ∇·a∇)^s (τu) = white noise. Give `nu` and `range`.

    The convention is rSPDE's, and τ is such that the standard deviation is `sigma`. In Python, a
    formula may be given in every way that `solve` takes.

    Parameters
    ----------
    {options}

    Examples
    --------
    >>> field = matern("square", nu=1.5, range=0.25, level=6)
    >>> field.sample(seed=1, count=3).shape
    (3, 4225)
    >>> round(field.covariance([0.5, 0.5])([0.75, 0.5]), 2)
    0.14
    """
    for name in options.keys() - OPTIONS.keys():
        raise unknown("option of a field", name, OPTIONS)
    domain = find_domain(domain, bool(options.get("keep_cracks")))
    return MaternField(Model.of(domain, nu, range, **options))

"""The range, σ and a of a field, each of which may vary over the domain."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from solver_core.domains import Domain
from solver_core.fem.coefficients import scalar
from solver_core.fem.sampling import ByRegion, Nodal, values_at
from solver_core.fem.space import Space
from solver_core.inputs.fields import Field
from solver_core.inputs.tensors import Tensor
from solver_core.support.arrays import Floats
from solver_core.support.cache import cached
from solver_core.support.checks import number
from solver_core.support.errors import InputError


def positive(role: str, given: Any, domain: Domain, low: float, high: float) -> float | Field:
    """A number from `low` to `high`, or anything that may stand for a function on the domain."""
    if (np.isscalar(given) and not isinstance(given, str)) or given is None:
        return number(role, given, low, high)
    field = scalar(role, given, domain)
    if not field.is_constant:
        return field
    return number(role, float(field(domain.mesh.points[:1].T)[0]), low, high)


def at_nodes(given: float | Field, space: Space) -> Floats:
    """A coefficient's value at every node, or one value for all. It must be positive."""
    if not isinstance(given, Field):
        return np.array([given])
    values = values_at(given, space, None, space.points.T)
    if (bad := values <= 0).any():
        raise InputError(
            f"{given} is {values[bad][0]:.4g} at {given.place(space.points.T, bad)}: it must be "
            "positive all over the domain."
        )
    return values


def quotient(top: float, field: Field) -> Field:
    """`top` / `field`, as the coefficient κ."""
    function: Any = field.function
    if isinstance(function, Nodal):
        own = function.at_vertices
        function = Nodal(top / function.values, None if own is None else top / own)
    elif isinstance(function, ByRegion):
        function = ByRegion(tuple((name, quotient(top, part)) for name, part in function.parts))
    else:
        function = partial(_divide, top, function)
    return replace(field, role="√(8ν)/range", text=None, key=(top, field.key), function=function)


def _divide(top: float, function: Any, *coordinates: Floats, **named: Any) -> Floats:
    with np.errstate(divide="ignore"):
        return top / np.asarray(function(*coordinates, **named), dtype=float)


@dataclass(frozen=True, eq=False)
class Stretch:
    """How the coefficient a stretches the field: along each eigenvector, by √eigenvalue.

    `volume` is √det a at every node, or one value for all. `least` is the smallest stretch
    anywhere, and `typical` the mean of a as a matrix.
    """

    volume: Floats
    least: float
    typical: Floats
    dim: int

    @classmethod
    def of(cls, a: float | Field, space: Space) -> "Stretch":
        if not isinstance(a, Field):
            return cls._of_scalar(np.array([a]), space)
        return cached(("stretch", space.key, a.key), lambda: cls._of_field(a, space))

    @classmethod
    def _of_field(cls, a: Field, space: Space) -> "Stretch":
        values = values_at(a, space, None, space.points[: 1 if a.is_constant else None].T)
        if not isinstance(a, Tensor):
            return cls._of_scalar(values, space)
        roots = np.sqrt(np.linalg.eigvalsh(values.T).clip(min=0))
        return cls(roots.prod(axis=1), float(roots.min()), values.mean(axis=2), space.dim)

    @classmethod
    def _of_scalar(cls, values: Floats, space: Space) -> "Stretch":
        # Assembly refuses values below 0, and names the place.
        roots = np.sqrt(values.clip(min=0))
        typical = np.mean(roots**2) * np.eye(space.ambient_dim)
        return cls(roots**space.dim, float(roots.min()), typical, space.dim)

    @property
    def contrast(self) -> float:
        """The ratio of the greatest to the least stretch over the domain, as a geometric mean."""
        ratio = self.volume.max() / max(self.volume.min(), 1e-100)
        return float(ratio ** (1 / self.dim))

    @property
    def mean(self) -> float:
        """The geometric mean of the typical stretches."""
        return float(np.sqrt(np.exp(np.log(np.linalg.eigvalsh(self.typical)).mean())))

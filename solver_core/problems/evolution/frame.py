"""The solution at one time."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from numpy.typing import ArrayLike

from ...fem.space import Space
from ...support.arrays import Floats
from ...support.errors import unknown
from ..points import evaluate_at
from .check import Verdict
from .given import OnMesh
from .medium import Medium


@dataclass(frozen=True, eq=False, repr=False)
class Frame(OnMesh):
    """u, and any second species, at the time `t`. Call it to evaluate them at points.

    Attributes
    ----------
    fields
        "u", and "v" if there is one, with a value at each of `points`.
    """

    t: float
    fields: dict[str, Floats]
    _medium: Medium
    _energy: Callable[[], float]
    _verdict: Callable[[], Verdict]

    @property
    def space(self) -> Space:
        return self._medium.space

    @property
    def points(self) -> Floats:
        return self.space.points

    @property
    def n(self) -> int:
        """The number of unknowns of each species."""
        return self._medium.matrices.n

    @property
    def values(self) -> Floats:
        """The values of u at `points`."""
        return self.fields["u"]

    @property
    def mass(self) -> float:
        """∫ u."""
        return float((self._medium.weights * self.values).sum())

    @cached_property
    def energy(self) -> float:
        """K/2 ⟨L^s u, u⟩ − ⟨f, u⟩ and, for one species, ∫ W(u) with W′ = −R and W(0) = 0."""
        return self._energy()

    @cached_property
    def verdict(self) -> Verdict:
        """Rough errors of the run up to this time, from the cheap check that every run gets."""
        return self._verdict()

    @property
    def notes(self) -> tuple[str, ...]:
        """Why this frame may be wrong, in sentences. A frame that passes the check has none."""
        return self.verdict.notes

    def __call__(
        self, points: ArrayLike, *, species: str = "u", outside: float | None = None
    ) -> Any:
        """The value at one point, as a float, or at an array of them with the coordinates last.

        A point outside the domain is an error, unless `outside` gives a value for it.
        """
        if species not in self.fields:
            raise unknown("species", species, self.fields)
        domain = self._medium.setting.domain
        return evaluate_at(domain, self.space, self.fields[species], points, outside)

    def __repr__(self) -> str:
        return f"<Frame of {' and '.join(self.fields)} at t={self.t:g}>"

"""Functions of position that the user gives, as a formula or as a callable."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any
from uuid import uuid4

import numpy as np

from ..support.arrays import Floats, Mask
from ..support.errors import InputError, quoted
from .formula import parse_formula

# Beyond this, products of two values could overflow.
_LARGEST = 1e100


@dataclass(frozen=True)
class Field:
    """A function of the coordinate arrays. `role` names it in messages; `text` is what was typed.

    A callable may answer differently next time, so each gets a cache key of its own.
    """

    role: str
    text: str | None
    key: Hashable
    function: Callable[..., Any] = field(compare=False, repr=False)

    @classmethod
    def of(cls, role: str, given: object, dim: int) -> "Field":
        if isinstance(given, Field):
            return given
        if callable(given):
            return cls(role, None, uuid4(), given)
        formula = parse_formula(str(given))
        if extra := sorted(formula.variables - set("xyz"[:dim])):
            raise InputError(
                f"{role} = {quoted(given)} uses {extra[0]}, but this domain has only "
                f"{', '.join('xyz'[:dim])}."
            )
        return cls(role, str(given), str(given), formula)

    def __str__(self) -> str:
        return self.role if self.text is None else f"{self.role} = {quoted(self.text)}"

    def __call__(self, coordinates: Floats) -> Floats:
        """The values at points whose coordinates come first: (d, ...)."""
        try:
            with np.errstate(all="ignore"):
                values = np.asarray(self.function(*coordinates))
            return np.broadcast_to(values.astype(float, casting="same_kind"), coordinates.shape[1:])
        except InputError:
            raise
        except (TypeError, ValueError) as error:
            arguments = ", ".join("xyz"[: len(coordinates)])
            raise InputError(
                f"{self} must take the arrays {arguments} and return real numbers of their shape: "
                f"{quoted(error, 120)}"
            ) from error

    def finite(self, coordinates: Floats) -> Floats:
        values = self(coordinates)
        self._refuse(coordinates, ~(np.abs(values) < _LARGEST))
        return values

    def check(self, points: Floats) -> None:
        """Refuse a pole at a node. NaN is let through: x log x and sin(x)/x have a limit there."""
        self._refuse(points.T, np.abs(self(points.T)) >= _LARGEST)

    @staticmethod
    def place(coordinates: Floats, where: Mask) -> str:
        return "(" + ", ".join(f"{x:.4g}" for x in coordinates[:, where][:, 0]) + ")"

    def _refuse(self, coordinates: Floats, bad: Mask) -> None:
        if bad.any():
            raise InputError(
                f"{self} is not finite at {self.place(coordinates, bad)}: it must be a real number "
                f"below {_LARGEST:g} in size all over the domain."
            )

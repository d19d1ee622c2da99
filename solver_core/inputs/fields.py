"""Functions of position that the user gives, as a formula or as a callable."""

from collections.abc import Callable, Collection, Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any
from uuid import uuid4

import numpy as np
from numpy.typing import ArrayLike

from ..support.arrays import Floats, Mask
from ..support.errors import InputError, quoted
from .expression.deltas import example, has_delta, split
from .expression.tree import Node
from .formula import Formula, parse_formula
from .functions import PythonFunction

# Beyond this, products of two values could overflow.
_LARGEST = 1e100

Named = Mapping[str, ArrayLike]


def place_text(point: Floats) -> str:
    """A point as text for a message. Large coordinates, as on maps, keep one decimal."""
    return (
        "(" + ", ".join(f"{x:.4g}" if abs(x) < 1e3 else f"{round(x, 1):.12g}" for x in point) + ")"
    )


@dataclass(frozen=True)
class Field:
    """A function of the coordinate arrays. `role` names it in messages; `text` is what was typed.

    A callable may return other values next time, so each gets a cache key of its own. `names` are
    the variables that it uses beside the coordinates, whose values a call must give in `named`.
    """

    role: str
    text: str | None
    key: Hashable
    function: Callable[..., Any] = field(compare=False, repr=False)
    names: frozenset[str] = frozenset()

    @classmethod
    def of(
        cls,
        role: str,
        given: object,
        dim: int,
        names: Collection[str] = (),
        *,
        deltas: bool = False,
    ) -> "Field":
        """Read a number, a formula or a callable, which may use the extra variables in `names`.

        Point sources are refused unless `deltas` is true.
        """
        if isinstance(given, Field):
            return given
        if callable(given):
            function = PythonFunction.of(role, given, names)
            return cls(role, None, uuid4(), function, function.names)
        formula = parse_formula(str(given), names)
        if extra := sorted(formula.variables - set("xyz"[:dim])):
            axis = "xyz".index(extra[0])
            raise InputError(
                f"{role} = {quoted(given)} uses {extra[0]}, but this domain has only "
                f"{', '.join('xyz'[:dim])}. (x[{axis}] and x{axis + 1} are {extra[0]}.)"
            )
        for term in split(formula.tree)[1]:
            if not deltas:
                raise InputError(f"{role} = {quoted(given)} cannot hold delta: only a source can.")
            if len(term.arguments) != dim:
                raise InputError(
                    f"A point source in {dim}D is written {example(dim)}, but {role} = "
                    f"{quoted(given)} has a delta in {len(term.arguments)} of {dim} coordinates."
                    + " Sources on lines and planes are not supported."
                    * (len(term.arguments) < dim)
                )
            if not formula.names:
                term.place(dim, {})
        return cls(role, str(given), str(given), formula, formula.names)

    @property
    def formula(self) -> Formula | None:
        return self.function if isinstance(self.function, Formula) else None

    @property
    def latex(self) -> str | None:
        return None if self.formula is None else self.formula.latex

    @property
    def description(self) -> str:
        """The text that was typed or, for a Python object, a word for its kind."""
        return self.text or getattr(self.function, "description", "callable")

    @property
    def is_constant(self) -> bool:
        return self.formula is not None and not (self.formula.variables or self.names)

    @property
    def has_deltas(self) -> bool:
        return self.formula is not None and has_delta(self.formula.tree)

    @property
    def regular(self) -> "Field | None":
        """The field less its point sources, or None if nothing is left."""
        if self.formula is None:
            return self
        tree = split(self.formula.tree)[0]
        return None if tree is None else self.part(tree)

    def part(self, tree: Node) -> "Field":
        """The field for a subtree of this field's formula. Messages still quote the whole."""
        formula = Formula(self.text or "", tree)
        return Field(self.role, self.text, (self.key, tree), formula, formula.names)

    def __str__(self) -> str:
        return self.role if self.text is None else f"{self.role} = {quoted(self.text)}"

    def __call__(self, coordinates: Floats, named: Named | None = None) -> Floats:
        """The values at points whose coordinates come first: (d, ...)."""
        if not self.names:
            return np.asarray(self.function(*coordinates), dtype=float)
        return np.asarray(self.function(*coordinates, named=named or {}), dtype=float)

    def finite(self, coordinates: Floats, named: Named | None = None) -> Floats:
        values = self(coordinates, named)
        self._refuse(coordinates, ~(np.abs(values) < _LARGEST))
        return values

    def check(self, points: Floats, named: Named | None = None) -> None:
        """Refuse a pole at a node. NaN is let through: x log x and sin(x)/x have a limit there."""
        self.refuse_poles(points.T, self(points.T, named))

    def refuse_poles(self, coordinates: Floats, values: Floats) -> None:
        self._refuse(coordinates, np.abs(values) >= _LARGEST)

    @staticmethod
    def place(coordinates: Floats, where: Mask) -> str:
        return place_text(coordinates[:, where][:, 0])

    def _refuse(self, coordinates: Floats, bad: Mask) -> None:
        if bad.any():
            entries = bad.reshape(-1, *coordinates.shape[1:])  # a tensor has several
            bad = np.logical_or.reduce(entries)
            raise InputError(
                f"{self} is not finite at {self.place(coordinates, bad)}: it must be a real number "
                f"below {_LARGEST:g} in size all over the domain."
            )

"""Typed formulas in x, y and z. They are parsed here, and never run as Python."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from .. import limits
from ..support.arrays import Floats
from ..support.errors import InputError, quoted
from .expression.evaluate import evaluate
from .expression.latex import typeset
from .expression.names import COORDINATES
from .expression.parser import parse
from .expression.tree import Name, Node, Symbol, walk


@dataclass(frozen=True)
class Formula:
    """A function of position, made by `parse_formula`. Formulas with equal text are equal.

    Attributes
    ----------
    text
        What the user typed, on one line.
    variables
        Those of "x", "y" and "z" that it uses.
    names
        The further variables that it uses.
    """

    text: str
    tree: Node = field(compare=False, repr=False)

    @cached_property
    def variables(self) -> frozenset[str]:
        symbols = (node.name for node in walk(self.tree) if isinstance(node, Symbol))
        return frozenset(symbols).intersection(COORDINATES)

    @cached_property
    def names(self) -> frozenset[str]:
        return frozenset(node.name for node in walk(self.tree) if isinstance(node, Name))

    @property
    def latex(self) -> str:
        """The formula as it was understood. Of the user's text it holds only letters and digits."""
        return typeset(self.tree)

    def __call__(
        self, *coordinates: ArrayLike, named: Mapping[str, ArrayLike] | None = None
    ) -> Floats:
        """The values at points given as one to three arrays. They may be infinite or NaN."""
        arrays = [np.asarray(coordinate, dtype=float) for coordinate in coordinates]
        given = dict(zip(COORDINATES[: len(arrays)], arrays, strict=True))
        if missing := sorted(self.variables - given.keys()):
            raise InputError(
                f"The formula {quoted(self.text)} uses {' and '.join(missing)}, "
                f"but a {len(given)}D domain has only {' and '.join(given)}."
            )
        named = named or {}
        if missing := sorted(self.names - named.keys()):
            raise InputError(f"The formula {quoted(self.text)} needs {quoted(missing[0])}.")
        values: dict[Node, Floats] = {Symbol(name): array for name, array in given.items()}
        values |= {Name(name): np.asarray(named[name], dtype=float) for name in self.names}
        shape = np.broadcast_shapes(*(array.shape for array in values.values()))
        with np.errstate(all="ignore"):
            return np.full(shape, evaluate(self.tree, values), dtype=float)


def parse_formula(text: str, names: Collection[str] = ()) -> Formula:
    """Read a formula as people type it, in the coordinates and any further `names`.

    Examples
    --------
    >>> parse_formula("2x(1 − x)")([0.0, 0.5])
    array([0. , 0.5])
    """
    if len(text) > limits.FORMULA_CHARACTERS:
        raise InputError(
            f"The formula has {len(text):,} characters; the limit is {limits.FORMULA_CHARACTERS:,}."
        )
    return Formula(" ".join(text.split()), parse(text, names))

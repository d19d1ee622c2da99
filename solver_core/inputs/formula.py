"""Typed formulas in x, y and z. They are parsed here, and never run as Python."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from solver_core import limits
from solver_core.inputs.expression.evaluate import evaluate
from solver_core.inputs.expression.latex import typeset
from solver_core.inputs.expression.names import COORDINATES
from solver_core.inputs.expression.parser import parse
from solver_core.inputs.expression.tree import Node
from solver_core.support.arrays import Floats
from solver_core.support.errors import InputError, quoted


@dataclass(frozen=True)
class Formula:
    """A function of position, made by `parse_formula`. Formulas with equal text are equal.

    Attributes
    ----------
    text
        What the user typed, on one line.
    variables
        Those of "x", "y" and "z" that it uses.
    """

    text: str
    variables: frozenset[str] = field(compare=False, repr=False)
    _tree: Node = field(compare=False, repr=False)

    @property
    def latex(self) -> str:
        """The formula as it was understood. It holds none of the user's own characters."""
        return typeset(self._tree)

    def __call__(self, *coordinates: ArrayLike) -> Floats:
        """The values at points given as one to three arrays. They may be infinite or NaN."""
        arrays = [np.asarray(coordinate, dtype=float) for coordinate in coordinates]
        given = dict(zip(COORDINATES[: len(arrays)], arrays, strict=True))
        if missing := sorted(self.variables - given.keys()):
            raise InputError(
                f"The formula {quoted(self.text)} uses {' and '.join(missing)}, "
                f"but a {len(given)}D domain has only {' and '.join(given)}."
            )
        with np.errstate(all="ignore"):
            return np.full(arrays[0].shape, evaluate(self._tree, given), dtype=float)


def parse_formula(text: str) -> Formula:
    """Read a formula as people type it.

    Examples
    --------
    >>> parse_formula("2x(1 − x)")([0.0, 0.5])
    array([0. , 0.5])
    """
    if len(text) > limits.FORMULA_CHARACTERS:
        raise InputError(
            f"The formula has {len(text):,} characters; the limit is {limits.FORMULA_CHARACTERS:,}."
        )
    tree, variables = parse(text)
    return Formula(" ".join(text.split()), variables, tree)

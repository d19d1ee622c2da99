"""Tensors and arrays of nodal values as values of a grid, which must be hashable."""

from collections.abc import Sequence
from dataclasses import dataclass
from hashlib import sha256
from numbers import Real
from typing import Any, ClassVar

import numpy as np

from ..inputs.tensors import Tensor
from ..support.arrays import Floats
from ..support.checks import is_array
from ..support.errors import InputError, quoted


@dataclass(frozen=True)
class Values:
    """An array that cannot change. NumPy reads it as one, and its text is a digest."""

    content: bytes
    ndim: ClassVar[int] = 1

    @property
    def name(self) -> str:
        return "array"

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Floats:
        return np.frombuffer(self.content).astype(dtype or float)

    def __str__(self) -> str:
        return f"array {sha256(self.content).hexdigest()}"


def is_tensor(given: Any) -> bool:
    """Whether a nested sequence is one tensor, and not a list of values to vary."""
    return (
        is_array(given)
        and 0 < len(given) <= 3
        and all(is_array(row) and not any(map(is_array, row)) for row in given)
        and all(len(row) <= 3 for row in given)
    )


def frozen(name: str, given: Any) -> str | Tensor | Values:
    """A hashable form of a tensor or of nodal values. A tensor with no function becomes text."""
    if is_tensor(given):
        rows: Sequence[Sequence[Any]] = [list(row) for row in given]
        if any(callable(entry) for row in rows for entry in row):
            return Tensor.of_rows(name, rows, len(rows), ())
        return f"[[{'], ['.join(', '.join(map(_typed, row)) for row in rows)}]]"
    try:
        values = np.asarray(given).astype(float, casting="same_kind")
    except (TypeError, ValueError):
        values = np.empty((0, 0))
    if not values.size or values.size != len(values):
        raise InputError(
            f"{name} = {quoted(given)} is neither a tensor nor an array of nodal values."
        )
    return Values(values.tobytes())


def _typed(entry: object) -> str:
    return repr(float(entry)).removesuffix(".0") if isinstance(entry, Real) else str(entry)

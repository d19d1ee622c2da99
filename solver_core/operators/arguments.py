"""Checking the vectors and functions that users hand to an `Operator`."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.sparse.linalg import LinearOperator

from ..support.arrays import Floats
from ..support.errors import InputError, quoted
from .functions import Function

# A linear map of one vector.
Action = Callable[[Floats], Floats]


class CheckedOperator(LinearOperator):
    """A SciPy operator that checks its vectors, so that a wrong one raises an `InputError`."""

    def __init__(self, n: int, act: Action, transposed: Action) -> None:
        super().__init__(float, (n, n))
        self._act, self._transposed = act, transposed

    def dot(self, x: Any) -> Any:
        if isinstance(x, LinearOperator) or np.isscalar(x):
            return super().dot(x)
        return self._matvec(x)

    def _matvec(self, x: Any) -> Floats:
        return by_column(self.shape[0], x, self._act)

    def _rmatvec(self, x: Any) -> Floats:
        return by_column(self.shape[0], x, self._transposed)

    matvec = matmat = _matmat = _matvec
    rmatvec = rmatmat = _rmatmat = _rmatvec


def by_column(n: int, given: Any, act: Action) -> Floats:
    """Check a vector or an array, and apply `act` to each real or imaginary part of a column."""
    try:
        array = np.asarray(given)
    except ValueError:
        array = np.array(None)
    if array.dtype.kind not in "biufc":
        raise InputError(f"The vector {quoted(given)} is not an array of numbers.")
    if array.ndim not in (1, 2) or len(array) != n:
        raise InputError(
            f"The vector has the shape {array.shape}, but the operator has {n:,} unknowns: give "
            "one value for each, or columns of that length."
        )
    if not np.isfinite(array).all():
        row = np.argwhere(~np.isfinite(array))[0, 0]
        raise InputError(f"The vector has NaN or an infinite value at index {row}.")
    if array.dtype.kind == "c":
        return by_column(n, array.real, act) + 1j * by_column(n, array.imag, act)
    result = np.empty(array.shape)
    for column, out in zip(array.reshape(n, -1).T, result.reshape(n, -1).T, strict=True):
        out[:] = act(column.astype(float))
    return result


def checked_values(function: Function, eigenvalues: Floats) -> Floats:
    """The values of a user's function, which must be a finite real number at each eigenvalue."""
    try:
        with np.errstate(all="ignore"):
            values = np.asarray(function(eigenvalues.copy())).astype(float, casting="same_kind")
        if values.shape not in ((), eigenvalues.shape):
            raise ValueError(f"it returned the shape {values.shape} for {eigenvalues.shape}")
    except (TypeError, ValueError) as error:
        raise InputError(
            "The function must take an array of eigenvalues and return a real number for each: "
            f"{quoted(error, 120)}"
        ) from error
    values = np.broadcast_to(values, eigenvalues.shape)
    if not np.isfinite(values).all():
        where = eigenvalues[~np.isfinite(values)][0]
        raise InputError(f"The function is not finite at λ = {where:.4g}, within the spectrum.")
    return values

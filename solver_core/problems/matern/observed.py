"""Observations of a field, and the checks on them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg.lapack import dpotrf

from solver_core import limits
from solver_core.support.arrays import Floats
from solver_core.support.checks import number
from solver_core.support.errors import InputError, quoted

# Each variance is raised by this share, so that round-off cannot make a covariance indefinite.
JITTER = 1e-12


def by_index(index: int) -> str:
    return f"The observation at index {index}"


@dataclass(frozen=True, eq=False)
class Observed:
    """`values` at `points` (count, d), with errors whose standard deviations are `noise`.

    `name` gives the words that begin a message about the observation at an index.
    """

    points: Floats
    values: Floats
    noise: Floats
    name: Callable[[int], str]

    @classmethod
    def of(
        cls,
        dim: int,
        points: ArrayLike,
        values: ArrayLike,
        noise: ArrayLike,
        name: Callable[[int], str],
    ) -> "Observed":
        """Check the shapes of a user's arrays, and that their numbers are finite."""
        at, found, errors = _arrays(dim, points, values, noise)
        faults = {
            "has a coordinate that is missing or not finite": ~(np.abs(at) < 1e100).all(axis=1),
            "has a value that is missing or not finite": ~(np.abs(found) < 1e100),
            "needs a noise that is a number from 0 up": ~((errors >= 0) & (errors < 1e100)),
        }
        for fault, where in faults.items():
            if where.any():
                raise InputError(f"{name(int(where.argmax()))} {fault}.")
        return cls(at, found, errors, name)

    def __len__(self) -> int:
        return len(self.values)

    def describe(self, index: int) -> str:
        """An observation's name and place, as the subject of a sentence."""
        return f"{self.name(index)}, ({', '.join(f'{x:.10g}' for x in self.points[index])}),"

    def check_distinct(self) -> None:
        """Refuse different values at one point, unless noise can explain them."""
        exact = np.flatnonzero(self.noise == 0)
        _, first, group = np.unique(self.points[exact], True, True, axis=0)
        differs = self.values[exact] != self.values[exact][first[group.ravel()]]
        if differs.any():
            raise self.redundant(int(exact[differs.argmax()]))

    def cholesky(self, covariance: Floats) -> Floats:
        """The lower Cholesky factor of the observations' covariance, which it overwrites."""
        covariance.flat[:: len(self) + 1] *= 1 + JITTER
        factor, failed = dpotrf(covariance.T, lower=False, overwrite_a=True)
        if failed:
            raise self.redundant(failed - 1)
        return factor.T

    def redundant(self, index: int) -> InputError:
        """The error for an observation that the others leave no freedom to take its value."""
        return InputError(
            f"{self.describe(index)} is too close to others for a field this smooth to take its "
            "value. Give more noise, or drop it. Unless it repeats a point, a lower nu helps too."
        )


def _arrays(dim: int, points: Any, values: Any, noise: Any) -> tuple[Floats, Floats, Floats]:
    at, found, errors = (
        real_array(*each) for each in (("points", points), ("values", values), ("noise", noise))
    )
    if at.ndim < 2 and (dim == 1 or at.size == dim):
        at = at.reshape(-1, dim)
    if not at.size:
        raise InputError("There are no observations: give at least one point and its value.")
    if at.ndim != 2 or at.shape[1] != dim:
        raise InputError(f"points has the shape {at.shape}, but must be (count, {dim}) in {dim}D.")
    if len(at) > limits.OBSERVATIONS:
        raise InputError(
            f"There are {len(at):,} observations; the limit is {limits.OBSERVATIONS:,}."
        )
    if found.size != len(at) or found.squeeze().ndim > 1:
        raise InputError(f"values has the shape {found.shape}, but there are {len(at):,} points.")
    if errors.size == 1:
        errors = np.full(len(at), number("noise", errors.item(), 0, 1e99))
    if errors.size != len(at):
        raise InputError(f"noise needs one number, or one for each of the {len(at):,} points.")
    return at, found.ravel(), errors.ravel()


def real_array(name: str, given: Any) -> Floats:
    """A copy of a user's array, with NaN where an entry is masked."""
    try:
        if np.iscomplexobj(given):
            raise TypeError
        return np.ma.filled(np.ma.array(given, dtype=float, copy=True), np.nan)
    except (TypeError, ValueError):
        raise InputError(f"{name} = {quoted(given)} is not made of real numbers.") from None

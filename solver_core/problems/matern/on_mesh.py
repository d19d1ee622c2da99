"""Observations of a field, checked against its mesh."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg.lapack import dpotrf
from scipy.sparse import csr_array, diags_array

from solver_core import limits
from solver_core.fem.points import shape_matrix
from solver_core.support.arrays import Floats
from solver_core.support.checks import number
from solver_core.support.errors import InputError, quoted

from .model import Model

# A variance that the observations before it cut to this share is round-off.
_LEAST_SHARE = 1e-13


def by_index(index: int) -> str:
    return f"The observation at index {index}"


@dataclass(frozen=True, eq=False)
class Observed:
    """`values` = `mean` + `reading` @ unknowns + errors with the standard deviations `noise`.

    `name` begins a message about the observation at an index.
    """

    points: Floats
    values: Floats
    noise: Floats
    mean: float
    reading: csr_array
    name: Callable[[int], str]

    @classmethod
    def of(
        cls,
        model: Model,
        points: ArrayLike,
        values: ArrayLike,
        noise: ArrayLike,
        mean: float,
        name: Callable[[int], str],
    ) -> "Observed":
        at, found, errors = _arrays(model.space.dim, points, values, noise)
        faults = {
            "has a coordinate that is missing or not finite": ~(np.abs(at) < 1e100).all(axis=1),
            "has a value that is missing or not finite": ~(np.abs(found) < 1e100),
            "needs a noise that is a number from 0 up": ~((errors >= 0) & (errors < 1e100)),
        }
        for fault, where in faults.items():
            if where.any():
                raise InputError(f"{name(int(where.argmax()))} {fault}.")
        space = model.space
        if (outside := np.isnan(space.evaluate(np.zeros(space.numbering.count), at))).any():
            first, others = int(outside.argmax()), int(outside.sum()) - 1
            corners = space.domain.mesh.points
            box = " × ".join(map("[{:.7g}, {:.7g}]".format, corners.min(0), corners.max(0)))
            raise InputError(
                f"{name(first)}, {_place(at[first])}, is outside the domain, which lies within "
                f"{box}." + f" So {'are' if others > 1 else 'is'} {others:,} more." * bool(others)
            )
        shapes = shape_matrix(space, at)[:, model.mesh_matrices.free]
        reading = shapes @ diags_array(np.array(model.scale))
        observed = cls(at, found, errors, number("mean", mean, -1e100, 1e100), reading, name)
        observed._check_independent(shapes)
        return observed

    def __len__(self) -> int:
        return len(self.values)

    def cholesky(self, covariance: Floats) -> Floats:
        """The lower factor of a covariance of the observations, in the place of its lower half."""
        variances = covariance.diagonal().copy()
        factor, failed = dpotrf(covariance.T, lower=False, overwrite_a=True)
        lost = ~(factor.diagonal() ** 2 > _LEAST_SHARE * variances)
        if failed:
            lost[failed - 1] = True
        if lost.any():
            raise self.redundant(int(lost.argmax()))
        return factor.T

    def redundant(self, index: int) -> InputError:
        return InputError(
            f"{self.name(index)}, {_place(self.points[index])}, is too close to others for this "
            "mesh and smoothness: they leave the field no freedom there. Give more noise, or drop "
            "it. Unless it repeats a point, a higher level or a lower nu may help too."
        )

    def _check_independent(self, shapes: csr_array) -> None:
        """Find exact values that no function on the mesh can take, before any solve."""
        exact = self.noise == 0
        if not exact.any():
            return
        if (fixed := exact & (abs(shapes).sum(axis=1) < 1e-9)).any():
            first = int(fixed.argmax())
            raise InputError(
                f"{self.name(first)}, {_place(self.points[first])}, is where a Dirichlet condition "
                "fixes the field. Give noise above 0, or another boundary condition."
            )
        self.cholesky((shapes @ shapes.T + diags_array(1.0 * ~exact)).toarray())


def _arrays(dim: int, points: Any, values: Any, noise: Any) -> tuple[Floats, Floats, Floats]:
    at, found, errors = (
        _numbers(*each) for each in (("points", points), ("values", values), ("noise", noise))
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


def _numbers(name: str, given: Any) -> Floats:
    try:
        if np.iscomplexobj(given):
            raise TypeError
        return np.ma.filled(np.ma.array(given, dtype=float, copy=True), np.nan)
    except (TypeError, ValueError):
        raise InputError(f"{name} = {quoted(given)} is not made of real numbers.") from None


def _place(point: Floats) -> str:
    return f"({', '.join(f'{x:.10g}' for x in point)})"

"""Observations of a field, checked against its mesh."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg.lapack import dpotrf
from scipy.sparse import csr_array, diags_array

from solver_core.fem.points import shape_matrix
from solver_core.problems.stations import tidy_stations
from solver_core.support.arrays import Floats
from solver_core.support.checks import number
from solver_core.support.errors import InputError

from .model import Model

# A variance that the observations before it cut to this share is round-off.
_LEAST_SHARE = 1e-13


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
    notes: tuple[str, ...]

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
        space = model.space
        tidy = tidy_stations(points, values, noise, space, name)
        at, mean = tidy.points, number("mean", mean, -1e100, 1e100)
        shapes = shape_matrix(space, at)[:, model.mesh_matrices.free]
        reading = shapes @ diags_array(np.array(model.scale))
        observed = cls(at, tidy.values, tidy.noise, mean, reading, tidy.name, tidy.notes)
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


def _place(point: Floats) -> str:
    return f"({', '.join(f'{x:.10g}' for x in point)})"

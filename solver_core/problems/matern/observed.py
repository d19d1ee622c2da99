"""Observations of a field, and the checks on them."""

import numpy as np
from scipy.linalg.lapack import dpotrf

from solver_core.problems.stations import Stations
from solver_core.support.arrays import Floats
from solver_core.support.errors import InputError

# Round-off can make the covariance of close stations indefinite. Its variances are raised by the
# first of these shares that cures it.
_JITTERS = (1e-12, 1e-10, 1e-8, 1e-6)


def cholesky(covariance: Floats) -> tuple[Floats, int]:
    """The lower Cholesky factor, and 0 or else the number of the row at which it failed."""
    for jitter in _JITTERS:
        matrix = np.array(covariance.T, order="F")
        np.einsum("ii->i", matrix)[:] *= 1 + jitter
        factor, failed = dpotrf(matrix, lower=True, overwrite_a=True)
        if not failed:
            break
    return factor, failed


class Observed(Stations):
    """Stations as kriging uses them. Their `notes` say how they were tidied."""

    @classmethod
    def of(cls, stations: Stations) -> "Observed":
        """The observations that `tidy_stations` has checked."""
        return cls(**vars(stations))

    def __getstate__(self) -> dict[str, object]:
        """A pickle holds the stations' names, since a user's function for them may not pickle."""
        names = {index: self.given_name(index) for index in self.kept.tolist()}
        return vars(self) | {"given_name": names.get}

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
        """The lower Cholesky factor of the observations' covariance matrix."""
        factor, failed = cholesky(covariance)
        if failed:
            raise self.redundant(failed - 1)
        return factor

    def redundant(self, index: int) -> InputError:
        """The error for an observation that the others leave no freedom to take its value."""
        return InputError(
            f"{self.describe(index)} is too close to others for a field this smooth to take its "
            "value. Give more noise, or drop it. Unless it repeats a point, a lower nu helps too."
        )

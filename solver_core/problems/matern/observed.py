"""Observations of a field, and the checks on them."""

import numpy as np
from scipy.linalg.lapack import dpotrf

from solver_core.problems.stations import Stations
from solver_core.support.arrays import Floats
from solver_core.support.errors import InputError

# Each variance is raised by this share, so that round-off cannot make a covariance indefinite.
JITTER = 1e-12


class Observed(Stations):
    """Stations as kriging uses them. Their `notes` say how they were tidied."""

    @classmethod
    def of(cls, stations: Stations) -> "Observed":
        """The observations that `tidy_stations` has checked."""
        return cls(**vars(stations))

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

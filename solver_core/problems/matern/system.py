"""The dense linear algebra of kriging, whatever the covariance is."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg.lapack import dpotrf, dtrtri, dtrtrs

from solver_core.problems.stations import Stations
from solver_core.support.arrays import Floats
from solver_core.support.errors import InputError

# Round-off can make the covariance of close stations indefinite. Its variances are raised by the
# first of these shares that cures it.
_JITTERS = (1e-12, 1e-10, 1e-8, 1e-6)


def cholesky(covariance: Floats, noise: float | Floats) -> tuple[Floats, int]:
    """The lower factor of `covariance` + diag(noise²), and 0 or the row at which it failed."""
    for jitter in _JITTERS:
        matrix = np.array(covariance.T, order="F")
        np.fill_diagonal(matrix, (covariance.diagonal() + noise**2) * (1 + jitter))
        factor, failed = dpotrf(matrix, lower=True, overwrite_a=True)
        if not failed:
            break
    return factor, failed


def checked_cholesky(covariance: Floats, noise: Floats, stations: Stations) -> Floats:
    """The factor that `cholesky` gives. A failure is refused with the name of its station."""
    factor, failed = cholesky(covariance, noise)
    if failed:
        raise too_close(stations, failed - 1)
    return factor


def check_distinct(stations: Stations) -> None:
    """Refuse different values at one point, unless noise can explain them."""
    exact = np.flatnonzero(stations.noise == 0)
    _, first, group = np.unique(stations.points[exact], True, True, axis=0)
    differs = stations.values[exact] != stations.values[exact][first[group.ravel()]]
    if differs.any():
        raise too_close(stations, int(exact[differs.argmax()]))


def too_close(stations: Stations, index: int) -> InputError:
    """The error for a station whose neighbours leave the field no freedom to take its value."""
    return InputError(
        f"{stations.describe(index)} is too close to others for a field this smooth to take its "
        "value. Give more noise, or drop it. Unless it repeats a point, a lower nu helps too."
    )


@dataclass(frozen=True, eq=False)
class System:
    """Generalised least squares for data with the covariance K = L Lᵀ and the trend F β.

    `factor` is L, and `design` is F, which has no columns if the mean is known.
    """

    factor: Floats
    design: Floats

    def whiten(self, columns: Floats) -> Floats:
        """L⁻¹ times a vector or matrix."""
        return dtrtrs(self.factor, columns, lower=True)[0]

    @cached_property
    def _trend(self) -> tuple[Floats, Floats]:
        """Q and R⁻¹ of the factorisation L⁻¹F = Q R."""
        if not self.design.size:
            return self.design, np.empty((0, 0))
        basis, triangle = np.linalg.qr(self.whiten(self.design))
        return basis, np.linalg.inv(triangle)

    @property
    def coefficient_covariance(self) -> Floats:
        """(Fᵀ K⁻¹ F)⁻¹, the covariance of the estimate of β."""
        return self._trend[1] @ self._trend[1].T

    def split(self, data: Floats) -> tuple[Floats, Floats]:
        """The estimate of β, and the whitened residual L⁻¹(data − F β)."""
        (basis, inverse), white = self._trend, self.whiten(data)
        shares = basis.T @ white
        return inverse @ shares, white - basis @ shares

    def solve(self, data: Floats) -> tuple[Floats, Floats]:
        """The estimate of β, and the kriging weights K⁻¹(data − F β)."""
        coefficients, white = self.split(data)
        return coefficients, dtrtrs(self.factor, white, lower=True, trans=1)[0]

    def explained(self, covariances: Floats, terms: Floats) -> Floats:
        """The variance that the data remove at some points, less what the unknown trend adds.

        A row of `covariances` is a point's with the stations, and one of `terms` its row of F.
        """
        (basis, inverse), white = self._trend, self.whiten(covariances.T).T
        missed = terms @ inverse - white @ basis
        return np.einsum("ij,ij->i", white, white) - np.einsum("ij,ij->i", missed, missed)

    def leave_one_out(self, data: Floats) -> tuple[Floats, Floats]:
        """The residuals of predicting each datum from the others, and their deviations."""
        inverse = dtrtri(self.factor, lower=True)[0]
        whole = np.einsum("ij,ij->j", inverse, inverse)
        precisions = whole - ((self._trend[0].T @ inverse) ** 2).sum(axis=0)
        precisions[precisions < 1e-12 * whole] = np.nan
        return self.solve(data)[1] / precisions, precisions**-0.5

"""The dense linear algebra of kriging, whatever the covariance is."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg.lapack import dtrtri, dtrtrs

from solver_core.support.arrays import Floats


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

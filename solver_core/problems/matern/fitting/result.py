"""What a fit gives."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from solver_core.problems.matern.kriging import Kriging
from solver_core.support.arrays import Floats


@dataclass(frozen=True, eq=False, repr=False)
class LeaveOneOut:
    """How well the other stations predict each station, with the fitted covariance.

    Attributes
    ----------
    residuals
        Each value less its prediction from all the other values.
    std
        The standard deviation that the model gives each residual, noise included.
    """

    residuals: Floats
    std: Floats

    @property
    def rmse(self) -> float:
        """The root mean square of the residuals."""
        return float(np.sqrt(np.nanmean(self.residuals**2)))

    @property
    def bias(self) -> float:
        """The mean of the residuals."""
        return float(np.nanmean(self.residuals))

    @property
    def standardised_rmse(self) -> float:
        """The root mean square of `residuals / std`, which is near 1 if `std` can be trusted."""
        return float(np.sqrt(np.nanmean((self.residuals / self.std) ** 2)))

    @property
    def coverage(self) -> float:
        """The share of the values that lie within their 95% prediction interval."""
        scores = np.abs(self.residuals / self.std)
        return float(np.mean(scores[~np.isnan(scores)] <= 1.959964))

    def summary(self) -> dict[str, float]:
        """The four figures, by name."""
        names = "rmse", "bias", "standardised_rmse", "coverage"
        return {name: getattr(self, name) for name in names}

    def __repr__(self) -> str:
        figures = (f"{name}={value:.3g}" for name, value in self.summary().items())
        return f"<LeaveOneOut: {', '.join(figures)}>"


@dataclass(frozen=True, eq=False, repr=False)
class MaternFit:
    """A Matérn field fitted to observations, which `fit_matern` returns.

    Attributes
    ----------
    range, sigma, nu
        The field's parameters, as `matern` takes them.
    noise
        The standard deviation of the observations' errors. It is an array if one was given.
    coefficients
        The trend's coefficients: the constant first, then one for each coordinate or covariate.
    log_likelihood
        The natural logarithm of the values' Gaussian density at the maximum.
    standard_errors
        By the names "range", "sigma", "noise", "nu" and "coefficients". A parameter that was
        held fixed has 0.
    leave_one_out
        The errors of predicting each station from the others.
    notes
        Sentences on what the data do not determine, and on anything else that needs care.
    kriging
        The field given the observations. Its `std()` includes the uncertainty of the trend.

    Examples
    --------
    >>> x = np.linspace(0, 10, 41)
    >>> fit = fracviz.fit_matern(x, np.sin(x) + 0.1 * np.cos(40 * x**2), nu=2.5)
    >>> fit.nu, round(fit.summary()["noise"], 1)
    (2.5, 0.1)
    """

    range: float
    sigma: float
    noise: float | Floats
    nu: float
    coefficients: Floats
    log_likelihood: float
    standard_errors: Mapping[str, Any]
    leave_one_out: LeaveOneOut
    notes: tuple[str, ...]
    kriging: Kriging

    def summary(self) -> dict[str, Any]:
        """All but `kriging` and the single residuals, as values that JSON can hold."""
        names = "range", "sigma", "noise", "nu", "coefficients", "log_likelihood"
        errors = {name: np.asarray(each).tolist() for name, each in self.standard_errors.items()}
        return {name: np.asarray(getattr(self, name)).tolist() for name in names} | {
            "standard_errors": errors,
            "leave_one_out": self.leave_one_out.summary(),
            "notes": list(self.notes),
        }

    def __repr__(self) -> str:
        noise = "as given" if np.ndim(self.noise) else f"{self.noise:.4g}"
        head = (
            f"<MaternFit: nu={self.nu:.4g}, range={self.range:.5g}, sigma={self.sigma:.4g}, "
            f"noise={noise}, log_likelihood={self.log_likelihood:.3f}>"
        )
        return "\n".join([head, *(f"Note: {note}" for note in self.notes)])

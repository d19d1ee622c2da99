"""The function that users call to fit a field to observations."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from solver_core.domains import find_domain
from solver_core.problems.matern.doubts import field_doubts
from solver_core.problems.matern.kriging import Kriging
from solver_core.problems.matern.on_domain import DomainKriging
from solver_core.problems.matern.system import check_distinct
from solver_core.problems.matern.trend import Trend
from solver_core.problems.matern.unbounded import Unbounded
from solver_core.problems.stations import Stations, by_index, tidy_stations
from solver_core.support.arrays import Floats
from solver_core.support.checks import number
from solver_core.support.errors import InputError, quoted
from solver_core.support.progress import report
from solver_core.support.threads import serial_blas

from .domain import refit
from .likelihood import Likelihood
from .result import LeaveOneOut, MaternFit
from .search import Bounds, Search
from .uncertainty import doubts, standard_errors, widened_by_profile

# The bounds of a fitted ν, and the ν from which its search starts.
_NUS, _FIRST_NU = (0.1, 5.0), 1.0
# The longest range that is tried, in diameters of the set of stations.
_LONGEST = 30


@serial_blas
def fit_matern(
    points: ArrayLike,
    values: ArrayLike,
    domain: Any = None,
    nu: float | None = 0.5,
    trend: str | ArrayLike = "constant",
    *,
    range: float | None = None,
    sigma: float | None = None,
    noise: ArrayLike | None = None,
    level: int | None = None,
    progress: Callable[[str], None] | None = None,
    name: Callable[[int], str] = by_index,
) -> MaternFit:
    """Fit a trend, a Matérn field and independent noise to observations, by maximum likelihood.

    Parameters
    ----------
    points, values
        The stations, as an array (count, d) with d from 1 to 3, and the value at each. A
        DataFrame's columns are found by name. Untidy rows are mended or left out, with notes.
    domain
        Any domain that `matern` takes. The covariance is then the domain's own, and does not cross
        land. By default there is no boundary, and the covariance is Matérn's formula.
    nu
        The smoothness. None fits it too, between 0.1 and 5.
    trend
        "constant", "linear" in the coordinates, or an array of covariates with a row for each
        station. A constant is added to the covariates unless they hold one.
    range, sigma, noise
        Any that is given is held fixed. `noise` is the standard deviation of the values' errors:
        one number, or one for each station.
    level
        The level of the domain's mesh. By default the mesh resolves the fitted range.
    progress
        A function that is called with a line of text after each trial of a range or ν.
    name
        A function from a station's index to the words with which messages name the station.

    Returns
    -------
    MaternFit
        The parameters with their standard errors, leave-one-out errors, notes, and `kriging`.

    Examples
    --------
    >>> x = np.linspace(0, 10, 41)
    >>> fit = fracviz.fit_matern(x, np.sin(x) + 0.1 * np.cos(40 * x**2), nu=2.5)
    >>> round(fit.noise, 1), round(fit.kriging.mean()(1.6), 1)
    (0.1, 1.0)
    """
    if progress is not None and not callable(progress):
        raise InputError(f"progress = {quoted(progress)} is not a function, such as print.")
    if domain is not None:
        domain = find_domain(domain, False)
    elif level is not None:
        raise InputError("level goes with a domain: without one there is no mesh.")
    observed = tidy_stations(points, values, 0.0 if noise is None else noise, domain, name)
    dim = domain.dim if domain else observed.points.shape[1]
    terms = Trend.of(trend, observed)
    nus = _NUS if nu is None else (number("nu", nu, 0, 8 - dim / 2, above=True),) * 2
    ranges = _ranges(observed.points, range)
    free = sum(each is None for each in (range, sigma, noise, nu))
    likelihood = _likelihood(observed, terms, sigma, noise, free)

    def formula(reach: float, nu: float) -> Floats:
        return Unbounded(observed.points, nu, reach).among()

    search = Search(likelihood, formula, ranges, nus, progress or report)
    best = search.scan(_FIRST_NU if nu is None else nus[0])
    search.climb(best.range, best.nu, 1e-5 if domain is None else 0.05)
    if domain is not None:
        search, model, resolution = refit(search, domain, level, observed)
    best = search.best
    observed = replace(observed, noise=np.broadcast_to(best.estimate.noise, len(observed)))
    if domain is None:
        covariance = Unbounded(observed.points, best.nu, best.range, best.estimate.sigma)
        return _result(search, Kriging(covariance, observed, terms), terms, ())
    kriging = DomainKriging(model, observed, terms, resolution)
    return _result(search, kriging, terms, (*domain.notes, *field_doubts(model, samples=False)))


def _ranges(stations: Floats, given: float | None) -> Bounds:
    """The bounds of the range: from uncorrelated neighbours to far beyond the whole survey."""
    if given is not None:
        return (number("range", given, 1e-100, 1e100),) * 2
    distinct = np.unique(stations, axis=0)
    if len(distinct) < 2:
        raise InputError("All stations are at one point, so no range can be fitted.")
    gaps = KDTree(distinct).query(distinct, [2])[0]
    diameter = float(np.linalg.norm(np.ptp(distinct, axis=0)))
    return max(float(np.quantile(gaps, 0.25)) / 2, 1e-5 * diameter), _LONGEST * diameter


def _likelihood(observed: Stations, trend: Trend, sigma: Any, noise: Any, free: int) -> Likelihood:
    """The likelihood, if the observations are enough to fit the trend and `free` parameters."""
    values, design = observed.values, trend.design
    if len(values) < (least := design.shape[1] + free + 1):
        raise InputError(
            f"{len(values)} observations are too few for this fit, which needs {least} or more."
        )
    rest = values - design @ np.linalg.lstsq(design, values)[0]
    if sigma is None and np.abs(rest).max() <= 1e-12 * np.abs(values).max():
        raise InputError("The values do not vary about the trend, so there is no field to fit.")
    if sigma is not None:
        sigma = number("sigma", sigma, 1e-50, 1e50)
    if noise is not None:
        check_distinct(observed)
        noise = observed.noise if np.size(noise) > 1 else float(observed.noise[0])
    return Likelihood(values, design, sigma, noise)


def _result(search: Search, kriging: Kriging, trend: Trend, notes: tuple[str, ...]) -> MaternFit:
    """The best trial of the search, with its standard errors and all notes."""
    best, system, values = search.best, kriging.system, search.likelihood.values
    errors = standard_errors(search, system)
    if isinstance(kriging, DomainKriging):
        errors = widened_by_profile(search, errors)
    variances = np.diag(trend.mixing @ system.coefficient_covariance @ trend.mixing.T)
    return MaternFit(
        range=best.range,
        sigma=best.estimate.sigma,
        noise=best.estimate.noise,
        nu=best.nu,
        coefficients=trend.mixing @ system.split(values)[0],
        log_likelihood=best.estimate.log_likelihood,
        standard_errors=errors | {"coefficients": np.sqrt(variances)},
        leave_one_out=LeaveOneOut(*system.leave_one_out(values)),
        notes=(*doubts(search, errors), *kriging.notes, *notes),
        kriging=kriging,
    )

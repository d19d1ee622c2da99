"""A field given observations, and its predictions as functions of the place."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from solver_core.problems.points import as_points
from solver_core.problems.stations import Stations
from solver_core.support.arrays import Floats, Mask
from solver_core.support.cache import PickledWithoutCaches
from solver_core.support.errors import InputError
from solver_core.support.threads import serial_blas

from .noise import Seed
from .prior import SAMPLE_TOL
from .system import System, check_distinct, checked_cholesky, too_close
from .trend import Trend

# The share of the largest value by which round-off may make the mean miss an observation.
_WORST_MISS = 0.01
_NO_NODES = (
    "Kriging with no domain has no nodes, so it has no `values` and no samples. Call the mean or "
    "std at points of your own, or give fit_matern a domain."
)


class Kriging(PickledWithoutCaches):
    """A Matérn field given observations. Get one from `MaternField.condition` or `fit_matern`.

    With the stations' covariance matrix K, noise included, and their covariances c with a point,
    the mean there is the trend plus cᵀK⁻¹(values − trend), and the variance falls by cᵀK⁻¹c.
    Nothing is solved until it is asked for.

    Attributes
    ----------
    points
        The nodes at which `values` and samples are given. Only kriging on a domain has them.
    notes
        Sentences on how the observations were tidied, and on what may make the results wrong.

    Examples
    --------
    >>> field = fracviz.matern("interval", nu=1.5, range=0.3)
    >>> kriging = field.condition([0.25, 0.75], [1.0, -1.0])
    >>> round(kriging.mean()(0.25), 3), kriging.std()(0.3) < kriging.std()(0.5)
    (1.0, True)
    """

    def __init__(self, covariance: Any, observed: Stations, trend: Trend) -> None:
        """`covariance` is an `Unbounded`, or for `DomainKriging` a `Split`."""
        check_distinct(observed)
        self._covariance, self._observed, self._trend = covariance, observed, trend

    @property
    def points(self) -> Floats:
        raise InputError(_NO_NODES)

    @property
    def notes(self) -> tuple[str, ...]:
        return self._observed.notes

    @serial_blas
    def mean(self) -> "Prediction":
        """The kriging mean, which is the best prediction of the field. Call it at any points."""
        self._solution  # noqa: B018  # observations that contradict one another are refused here
        return Prediction(self)

    def std(self) -> "Uncertainty":
        """The standard deviation of the field about the mean. Call it at any points.

        It includes the uncertainty of a fitted trend, but not the noise of a new observation.
        """
        return Uncertainty(self)

    @serial_blas
    def sample(
        self,
        seed: Seed = None,
        count: int = 1,
        *,
        tol: float = SAMPLE_TOL,
        solver: str = "fused",
        covariates: ArrayLike | None = None,
    ) -> Floats:
        """Conditional samples (count, points), whose mean and spread are `mean()` and `std()`.

        They are made from the white noise that `MaternField.sample` takes for the `seed`, and also
        hold the variance that is finer than the mesh. `tol` and `solver` are checked but have no
        effect. A trend that is made of `covariates` needs their values at `points`.
        """
        return self._samples(seed, count, tol, solver, self._trend.at(self.points, covariates))

    def __repr__(self) -> str:
        return f"<Kriging with no boundary from {len(self._observed):,} observations>"

    @cached_property
    def system(self) -> System:
        """The factorised covariance matrix of the observations."""
        factor = checked_cholesky(self._covariance.among(), self._observed.noise, self._observed)
        return System(factor, self._trend.design)

    @cached_property
    def _solution(self) -> tuple[Floats, Floats, Any]:
        """The trend's coefficients, the stations' weights, and the covariance's response."""
        observed, covariance = self._observed, self._covariance
        data = observed.values - self._trend.known
        coefficients, weights = self._solve(data)
        response = covariance.response(weights)
        found = covariance.combined(weights, response, covariance.probes(observed.points))
        missed = found + observed.noise**2 * weights + self._trend.design @ coefficients - data
        if not np.abs(missed).max() <= _WORST_MISS * np.abs(data).max():
            raise too_close(observed, int(np.abs(missed).argmax()))
        return coefficients, weights, response

    def _solve(self, data: Floats) -> tuple[Floats, Floats]:
        """The trend's coefficients and the stations' weights for these data."""
        return self.system.solve(data)

    def _read(self, points: ArrayLike) -> Floats:
        """A user's points as an array with the coordinates last."""
        return as_points(points, self._observed.points.shape[1])

    def _inside(self, points: Floats, strict: bool) -> Mask:
        """Which points are in the domain. With `strict`, any other is refused."""
        return np.ones(len(points), dtype=bool)

    def _mean_at(self, points: Floats, terms: Floats) -> Floats:
        (coefficients, weights, response), covariance = self._solution, self._covariance
        field = covariance.combined(weights, response, covariance.probes(points))
        return self._trend.known + terms @ coefficients + field

    def _std_at(self, points: Floats, terms: Floats) -> Floats:
        system, probes = self.system, self._covariance.probes(points)
        variances = self._covariance.variance(probes)
        for rows, block in self._covariance.towards(probes):
            variances[rows] -= system.explained(block, terms[rows])
        return np.sqrt(variances.clip(min=0))

    def _std_error(self) -> tuple[float, int]:
        """The absolute error of the standard deviation, and how many samples estimate it."""
        return 0.0, 0

    def _samples(self, seed: Seed, count: int, tol: float, solver: str, terms: Floats) -> Floats:
        raise InputError(_NO_NODES)


class Prediction:
    """A kriging mean. Call it to evaluate it at points, or take its `values` at the nodes."""

    def __init__(self, kriging: Kriging) -> None:
        self._kriging = kriging

    @property
    def points(self) -> Floats:
        """The nodes of the field's mesh."""
        return self._kriging.points

    @cached_property
    @serial_blas
    def values(self) -> Floats:
        """The values at `points`."""
        return self._at(self.points, self._kriging._trend.at(self.points))

    @serial_blas
    def __call__(
        self, points: ArrayLike, *, outside: float | None = None, covariates: Any = None
    ) -> Any:
        """The value at one point, as a float, or at an array of them with the coordinates last.

        The result is computed at the points themselves, and is no interpolation of `values`. A
        point outside the domain is an error, unless `outside` gives a value for it. A trend that
        is made of `covariates` needs their values at the points, with a column for each.
        """
        kriging = self._kriging
        at = kriging._read(points)
        flat = at.reshape(-1, at.shape[-1])
        terms, inside = kriging._trend.at(flat, covariates), kriging._inside(flat, outside is None)
        found = np.full(len(flat), np.nan if outside is None else outside, dtype=float)
        if inside.any():
            found[inside] = self._at(flat[inside], terms[inside])
        return found.reshape(at.shape[:-1]) if at.ndim > 1 else float(found[0])

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Floats:
        return np.array(self.values, dtype=dtype, copy=copy)

    def __repr__(self) -> str:
        return f"<The mean of {repr(self._kriging)[1:]}"

    def _at(self, points: Floats, terms: Floats) -> Floats:
        return self._kriging._mean_at(points, terms)


class Uncertainty(Prediction):
    """A kriging standard deviation. Call it at points, or take its `values` at the nodes."""

    @property
    def error(self) -> float:
        """An estimate of the largest absolute error, away from the boundary."""
        return self._kriging._std_error()[0]

    @property
    def samples(self) -> int:
        """How many samples the values are estimated from, or 0 if they are computed."""
        return self._kriging._std_error()[1]

    @property
    def accuracy(self) -> str:
        """The `error` in a sentence."""
        error, samples = self._kriging._std_error()
        if samples:
            return (
                f"Estimated from {samples:,} samples, with a standard error of up to {error:.2g}."
            )
        if error:
            return f"Right to about {error:.1g} away from the boundary."
        return "Exact, by Matérn's formula."

    def __repr__(self) -> str:
        return f"<The standard deviation of {repr(self._kriging)[1:]}"

    def _at(self, points: Floats, terms: Floats) -> Floats:
        return self._kriging._std_at(points, terms)

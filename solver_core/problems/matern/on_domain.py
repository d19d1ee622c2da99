"""Kriging with the covariance of a domain."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse.linalg import LinearOperator, cg

from solver_core.problems.points import outside_error, points_on
from solver_core.problems.stations import Stations
from solver_core.support.arrays import Floats, Mask
from solver_core.support.errors import InputError
from solver_core.support.progress import counted
from solver_core.support.threads import serial_blas

from .doubts import kriging_doubts
from .kriging import Kriging
from .model import Model
from .noise import Seed, stream
from .prior import checked_draws
from .split.covariance import Probes, Split
from .split.fractions import TOLERANCE
from .split.resolution import Resolution, Resolver
from .split.seams import periods
from .system import check_distinct
from .trend import Trend
from .variance import SAMPLES

# CG takes about as long as the covariance matrix of so many stations: with factors, and without.
_FEW_FACTORED, _FEW = 300, 20
_RESIDUAL = 1e-7


class DomainKriging(Kriging):
    """Kriging of the field `model`, whose results are given at the nodes of the field's mesh.

    The covariance may be computed on another mesh, which is chosen unless a `resolution` is given.
    """

    def __init__(
        self, model: Model, observed: Stations, trend: Trend, resolution: Resolution | None = None
    ) -> None:
        check_distinct(observed)
        _check_free(model, observed)
        periods(model.mesh_matrices)  # refuses links that are no translations
        self._model, self._observed, self._trend = model, observed, trend
        self._given = resolution

    @property
    def points(self) -> Floats:
        return self._model.space.points

    @cached_property
    @serial_blas
    def notes(self) -> tuple[str, ...]:
        observed, resolver = self._observed, self._resolver
        doubts = kriging_doubts(self._model, self._resolution, resolver, observed, self._trend)
        return (*observed.notes, *doubts)

    def __repr__(self) -> str:
        name = self._model.domain.name
        return f"<Kriging on {name!r} from {len(self._observed):,} observations>"

    @cached_property
    def _resolver(self) -> Resolver:
        return Resolver(self._model, self._observed)

    @cached_property
    def _resolution(self) -> Resolution:
        return self._given or self._resolver.choose()

    @cached_property
    def _covariance(self) -> Split:
        return Split(self._resolution.model, self._resolution.time, self._observed.points)

    def _solve(self, data: Floats, loads: int = 1) -> tuple[Floats, Floats]:
        """Solve for the weights by CG, with Matérn's formula as the preconditioner.

        The dense covariance matrix is used instead if the number of `loads` to come repays it.
        """
        count, covariance, noise = len(data), self._covariance, self._observed.noise
        few = _FEW_FACTORED if covariance.smooth.factors else _FEW
        if count > few * loads and self._trend.kind == "known":
            acts = (lambda x: covariance.times(x) + noise**2 * x), self._resolver.solve
            matrix, guess = (LinearOperator((count, count), act, dtype=float) for act in acts)
            steps = counted(None, "mean: iteration")
            weights, failed = cg(
                matrix, data, rtol=_RESIDUAL, maxiter=200, M=guess, callback=lambda _: next(steps)
            )
            if not failed:
                return np.empty(0), weights
        return self.system.solve(data)

    def _read(self, points: ArrayLike) -> Floats:
        return points_on(self._model.domain, points)

    def _inside(self, points: Floats, strict: bool) -> Mask:
        inside = self._model.space.contains(points)
        if strict and not inside.all():
            raise outside_error(points[~inside][0], self._model.domain)
        return inside

    def _std_at(self, points: Floats, terms: Floats) -> Floats:
        if self._covariance.has_variance:
            return super()._std_at(points, terms)
        # On a mesh too large to factorise, every call draws the same samples anew.
        squares = np.zeros(len(points))
        for deviation in self._deviations(0, SAMPLES, self._covariance.probes(points), terms):
            squares += deviation**2
        return np.sqrt(squares / SAMPLES)

    @serial_blas
    def _std_error(self) -> tuple[float, int]:
        sigma = float(self._model.sigmas.max())
        if self._covariance.has_variance:
            return sigma * min(self._resolution.error + TOLERANCE, 1), 0
        return sigma / float(np.sqrt(2 * SAMPLES)), SAMPLES

    def _samples(self, seed: Seed, count: int, tol: float, solver: str, terms: Floats) -> Floats:
        number, count, _ = checked_draws(self._model, seed, count, tol, solver)
        samples = np.tile(self._mean_at(self.points, terms), (count, 1))
        deviations = self._deviations(number, count, self._covariance.probes(self.points), terms)
        for sample, deviation in zip(samples, deviations, strict=True):
            sample += deviation
        return samples

    def _deviations(self, seed: int, count: int, probes: Probes, terms: Floats) -> Iterator[Floats]:
        """Conditional samples less the mean. Each is a plain sample less its own kriging mean."""
        covariance, noise = self._covariance, self._observed.noise
        for index in counted(count, "samples"):
            data, plain = covariance.draw(seed, index, self._model.space.k, probes)
            data += noise * stream(seed, index, 1).standard_normal(len(data))
            coefficients, weights = self._solve(data, count)
            kriged = covariance.combined(weights, covariance.response(weights), probes)
            yield plain - kriged - terms @ coefficients


def _check_free(model: Model, observed: Stations) -> None:
    """Refuse an exact value where a Dirichlet condition leaves the field no freedom."""
    free = model.mesh_matrices.spread(np.ones(model.mesh_matrices.n))
    fixed = (observed.noise == 0) & (np.abs(model.space.evaluate(free, observed.points)) < 1e-9)
    if fixed.any():
        raise InputError(
            f"{observed.describe(int(fixed.argmax()))} is where a Dirichlet condition fixes the "
            "field. Give noise above 0, or another boundary condition."
        )

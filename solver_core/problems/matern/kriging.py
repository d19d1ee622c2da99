"""A field given observations. Only matrices of the observations' size are dense.

With the covariance C of the unknowns, the matrix H that reads the observations off them, and
K = H C Hᵀ + diag(noise²), data y move the unknowns by C Hᵀ K⁻¹ y. A conditional sample is a plain
one, moved by what it misses of the data.
"""

from collections.abc import Iterator
from functools import cached_property, partial

import numpy as np
from scipy.linalg import cho_solve, solve_triangular
from scipy.sparse.linalg import LinearOperator, cg
from scipy.spatial.distance import cdist

from solver_core.fem.mesh import chunks
from solver_core.support.arrays import Floats
from solver_core.support.threads import serial_blas

from .formulas import correlation
from .noise import stream
from .on_mesh import Observed
from .prior import COVARIANCE_TOL, SAMPLE_TOL, Prior, checked_draws, stacked
from .progress import counted
from .results import MeshFunction, Spread
from .variance import SAMPLES, Moments, diagonal, exact_moments, products, sampled_moments

# Up to so many observations, the covariance with each is kept. CG takes about as many products.
_FEW = 32
# Beyond so many products with C, a factorisation pays.
_OFTEN = 12
_RESIDUAL, _WORST_RESIDUAL = 1e-9, 1e-5


class Kriging:
    """A Matérn field given observations. Get one from `condition`. Nothing is solved until asked.

    `notes` say if the values do not suit the field's mean and σ.
    """

    def __init__(self, prior: Prior, observed: Observed) -> None:
        self._prior, self._model, self._observed = prior, prior.model, observed
        self.notes = (*observed.notes, *self._doubts())

    @property
    def points(self) -> Floats:
        return self._model.space.points

    @serial_blas
    def mean(self) -> MeshFunction:
        """The kriging mean: the best prediction of the field."""
        values = self._model.values(self._mean) + self._observed.mean
        return MeshFunction(self._model.domain, self._model.space, values)

    @serial_blas
    def std(self) -> Spread:
        """The standard deviation of the field about that mean, without the observations' noise.

        It takes two solves for each observation, and is exact where `variance` is.
        """
        model, before = self._model, exact_moments(self._model, COVARIANCE_TOL)
        if before is None:
            draw = partial(self._deviation, 0, SAMPLE_TOL, "fused", True)
            return sampled_moments(model, draw, SAMPLES).spread(model, 0.5)

        upper = self._factor.T

        def explained(index: int) -> Floats:
            unit = np.eye(1, len(upper), index)[0]
            return self._response(solve_triangular(upper, unit, check_finite=False))

        gained = products(model, explained, len(upper), "standard deviation")
        errors = before.errors + 2 * COVARIANCE_TOL * diagonal(model, before.entries)
        return Moments(before.entries - gained, errors).spread(model, 0.5)

    @serial_blas
    def sample(
        self,
        seed: int | None = None,
        count: int = 1,
        *,
        tol: float = SAMPLE_TOL,
        solver: str = "fused",
    ) -> Floats:
        """Conditional samples (count, points), from the noise of `MaternField.sample`."""
        seed, count, tol = checked_draws(self._model, seed, count, tol, solver)
        draw = partial(self._deviation, seed, tol, solver, len(self._observed) <= _FEW * count)
        mean = self.mean().values
        samples = stacked(self._model, draw, count)
        samples += mean
        return samples

    def __repr__(self) -> str:
        name = self._model.domain.name
        return f"<Kriging on {name!r} from {len(self._observed):,} observations>"

    @cached_property
    def _mean(self) -> Floats:
        observed = self._observed
        steps = counted(None, "mean: iteration")
        return self._move(observed.values - observed.mean, len(observed) <= _FEW, steps)

    def _deviation(self, seed: int, tol: float, solver: str, direct: bool, index: int) -> Floats:
        """A conditional sample less the mean."""
        observed, plain = self._observed, self._prior.draw(seed, index, tol, solver)
        errors = observed.noise * stream(seed, index, 1).standard_normal(len(observed))
        return plain - self._move(observed.reading @ plain + errors, direct)

    def _move(self, data: Floats, direct: bool, steps: Iterator[int] | None = None) -> Floats:
        """C Hᵀ K⁻¹ data: by the factor of K if `direct`, and also if CG is no faster."""
        observed, count = self._observed, len(self._observed)
        if not direct:
            matrix, guess = (
                LinearOperator((count, count), act, dtype=float)
                for act in (self._times, partial(_solve, self._formula_factor))
            )
            weights, failed = cg(
                matrix,
                data,
                rtol=_RESIDUAL,
                maxiter=count,
                M=guess,
                callback=lambda _: steps and next(steps),
            )
        if direct or failed:
            weights = _solve(self._factor, data)
        move = self._response(weights)
        missed = np.abs(observed.reading @ move + observed.noise**2 * weights - data)
        if not missed.max() <= _WORST_RESIDUAL * np.abs(data).max():
            raise observed.redundant(int(np.abs(weights).argmax()))
        return move

    def _times(self, weights: Floats) -> Floats:
        """K weights."""
        observed = self._observed
        return observed.reading @ self._response(weights) + observed.noise**2 * weights

    def _response(self, weights: Floats) -> Floats:
        """C Hᵀ weights."""
        if len(self._observed) <= _FEW:
            return weights @ self._covariances
        return self._prior.covariance(weights @ self._observed.reading, often=True)

    @cached_property
    def _covariances(self) -> Floats:
        reading, often = self._observed.reading, len(self._observed) > _OFTEN
        rows = np.empty(reading.shape)
        for index in counted(len(rows), "observations"):
            rows[index] = self._prior.covariance(reading[[index]].toarray()[0], often=often)
        return rows

    @cached_property
    def _factor(self) -> Floats:
        count = len(self._observed)
        matrix = np.empty((count, count))
        for index in range(count) if count <= _FEW else counted(count, "observations"):
            matrix[index] = self._times(np.eye(1, count, index)[0])
        return self._observed.cholesky(matrix)

    @cached_property
    def _formula_factor(self) -> Floats:
        """That of K as Matérn's formula has it, which is near enough to precondition CG."""
        model, observed, sigmas = self._model, self._observed, self._sigmas
        shrink = np.linalg.inv(np.linalg.cholesky(model.stretch.typical)) / np.median(model.ranges)
        at, matrix = observed.points @ shrink.T, np.zeros((len(observed), len(observed)))
        for part in chunks(len(at), len(at)):
            before = slice(part.stop)
            matrix[part, before] = correlation(model.nu, cdist(at[part], at[before]))
            matrix[part, before] *= np.outer(sigmas[part], sigmas[before])
        matrix[np.diag_indices(len(at))] += observed.noise**2 + 1e-10 * sigmas**2
        return observed.cholesky(matrix)

    @cached_property
    def _sigmas(self) -> Floats:
        sigmas, points = self._model.sigmas, self._observed.points
        if len(sigmas) == 1:
            return np.repeat(sigmas, len(points))
        return np.abs(self._model.space.evaluate(sigmas, points))

    def _doubts(self) -> tuple[str, ...]:
        observed = self._observed
        scores = (observed.values - observed.mean) / np.hypot(self._sigmas, observed.noise)
        if (size := np.sqrt(np.mean(scores**2))) <= 3:
            return ()
        return (
            f"The values lie {size:.3g} standard deviations from the field's mean of "
            f"{observed.mean:g}, to which the prediction returns away from them. They average "
            f"{observed.values.mean():.4g} ± {observed.values.std():.2g}: set mean and "
            "sigma to suit.",
        )


def _solve(factor: Floats, data: Floats) -> Floats:
    return cho_solve((factor.T, False), data, check_finite=False)

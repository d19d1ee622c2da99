"""A Matérn field on a mesh."""

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from solver_core import limits
from solver_core.fem.points import shape_matrix
from solver_core.problems.points import as_points
from solver_core.problems.stations import by_index
from solver_core.support.arrays import Floats, Indices
from solver_core.support.checks import number, whole
from solver_core.support.errors import InputError
from solver_core.support.threads import serial_blas

from .kriging import Kriging
from .model import Model
from .on_mesh import Observed
from .prior import SAMPLE_TOL, Prior, checked_draws, stacked
from .results import MeshFunction, Spread
from .variance import SAMPLES, exact_moments, sampled_moments


class MaternField:
    """A Gaussian field of mean 0. Get one from `solver_core.matern`.

    Attributes
    ----------
    points, cells
        The nodes at which samples have their values, and simplices between them for plotting.
    level
        That of the mesh.
    notes
        What keeps the field from being Matérn's, or was assumed of the domain, in sentences.
    """

    def __init__(self, model: Model) -> None:
        self.model, self._prior = model, Prior(model)
        self.notes = (*model.domain.notes, *model.notes())

    @property
    def points(self) -> Floats:
        return self.model.space.points

    @property
    def cells(self) -> Indices:
        return self.model.space.linear_cells()

    @property
    def level(self) -> int:
        return self.model.problem.level

    @serial_blas
    def sample(
        self,
        seed: int | None = None,
        count: int = 1,
        *,
        tol: float = SAMPLE_TOL,
        solver: str = "fused",
    ) -> Floats:
        """Independent samples, as an array (count, points).

        Parameters
        ----------
        seed
            A whole number that stands for the white noise, whatever ν, the range, the level and
            `count` are. By default the noise is new each time.
        tol
            The relative error allowed in the standard deviation of any mode.
        solver
            "fused" solves for each sample. "reduced" builds a basis for each, and then gives the
            same seed with any other ν and range at once, to about a thousandth of σ.
        """
        seed, count, tol = checked_draws(self.model, seed, count, tol, solver)
        return stacked(self.model, partial(self._prior.draw, seed, tol=tol, solver=solver), count)

    @serial_blas
    def covariance(self, point: ArrayLike) -> MeshFunction:
        """The covariance of the field at `point` with the field everywhere."""
        model = self.model
        at = as_points(point, model.space.dim).reshape(-1, model.space.dim)
        if len(at) != 1:
            raise InputError(f"covariance takes one point, not {len(at):,}.")
        load = shape_matrix(model.space, at).toarray()[0, model.mesh_matrices.free] * model.scale
        return MeshFunction(model.domain, model.space, model.values(self._prior.covariance(load)))

    @serial_blas
    def variance(self, *, tol: float = 1e-6, samples: int | None = None) -> Spread:
        """The marginal variance, with its `error`.

        It is exact to about the relative error `tol` where the mesh allows a factorisation.
        Elsewhere, or if `samples` is given, it is estimated from so many samples, by default 400.
        """
        tol, moments = number("tol", tol, 1e-12, 0.1), None
        if samples is None:
            moments = exact_moments(self.model, tol)
        else:
            samples = whole("samples", samples, range(2, limits.SAMPLES + 1))
        draw = partial(self._prior.draw, 0)
        moments = moments or sampled_moments(self.model, draw, samples or SAMPLES)
        return moments.spread(self.model, 1.0)

    @serial_blas
    def condition(
        self,
        points: ArrayLike,
        values: ArrayLike,
        noise: ArrayLike = 0.0,
        *,
        mean: float = 0.0,
        name: Callable[[int], str] = by_index,
    ) -> Kriging:
        """The field plus a known constant `mean`, given its `values` at `points` (count, d).

        `noise` is the standard deviation of the values' independent errors: one for all, or one
        for each. At 0, the result passes through the values. Messages call the observation at
        an index by its `name`.
        """
        return Kriging(self._prior, Observed.of(self.model, points, values, noise, mean, name))

    def interpolate(self, values: ArrayLike) -> MeshFunction:
        """Values at `points`, such as one sample, as a function that can be evaluated anywhere."""
        given = np.array(values)
        if given.dtype.kind not in "iuf" or given.size != len(self.points):
            raise InputError(
                f"Give one number for each of the field's {len(self.points):,} points."
            )
        return MeshFunction(self.model.domain, self.model.space, given.astype(float).ravel())

    def __repr__(self) -> str:
        model = self.model
        size = f"{model.range:g}" if isinstance(model.range, float) else "varying"
        return (
            f"<MaternField on {model.domain.name!r}: nu={model.nu:g}, range={size}, "
            f"level={self.level}, {len(self.points):,} points>"
        )

"""A Matérn field on a mesh."""

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from solver_core import limits
from solver_core.fem.points import shape_matrix
from solver_core.problems.points import points_on
from solver_core.problems.stations import by_index, tidy_stations
from solver_core.support.arrays import Floats, Indices
from solver_core.support.checks import number, whole
from solver_core.support.errors import InputError
from solver_core.support.progress import counted
from solver_core.support.threads import serial_blas

from .doubts import field_doubts
from .kriging import Kriging
from .model import Model
from .noise import Seed
from .on_domain import DomainKriging
from .prior import SAMPLE_TOL, Prior, checked_draws
from .results import MeshFunction, Spread
from .trend import Trend
from .variance import SAMPLES, can_invert, exact_variance, sampled_variance


class MaternField:
    """The Gaussian random field of mean 0 that `matern` returns.

    Attributes
    ----------
    points, cells
        The nodes at which samples have their values, and simplices between them for plotting.
    level
        How often the domain's coarse mesh was refined.
    notes
        What keeps the field from being Matérn's, or was assumed of the domain, in sentences.

    Examples
    --------
    >>> field = fracviz.matern("interval", nu=1.5, range=0.2, sigma=2)
    >>> round(field.variance()(0.5), 1)
    4.0
    >>> sample = field.interpolate(field.sample(seed=1))
    """

    def __init__(self, model: Model) -> None:
        self.model, self._prior = model, Prior(model)
        self.notes = (*model.domain.notes, *field_doubts(model))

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
        seed: Seed = None,
        count: int = 1,
        *,
        tol: float = SAMPLE_TOL,
        solver: str = "fused",
    ) -> Floats:
        """Draw `count` independent samples.

        Parameters
        ----------
        seed
            A whole number that stands for the white noise, whatever ν, the range, the level and
            `count` are. A NumPy Generator supplies such a number, and moves on. By default the
            noise is new each time.
        tol
            The relative error allowed in the standard deviation of any mode.
        solver
            "fused" solves for each sample. "reduced" builds a basis for each, and then gives the
            same seed with any other ν and range at once, to about a thousandth of σ.

        Returns
        -------
        ndarray
            A row for each sample, with its values at `points`.
        """
        seed, count, tol = checked_draws(self.model, seed, count, tol, solver)
        samples = np.empty((count, len(self.points)))
        for index in counted(count, "samples"):
            samples[index] = self.model.values(self._prior.draw(seed, index, tol, solver))
        return samples

    @serial_blas
    def covariance(self, point: ArrayLike) -> MeshFunction:
        """Compute the covariance of the field at one `point` with the field everywhere.

        Returns
        -------
        MeshFunction
            A function to call at points like a `Solution`. Its `values` are those at the nodes.
        """
        model = self.model
        at = points_on(model.domain, point).reshape(-1, model.domain.ambient_dim)
        if len(at) != 1:
            raise InputError(f"covariance takes one point, not {len(at):,}.")
        load = model.mesh_matrices.gather(shape_matrix(model.space, at).toarray()[0]) * model.scale
        return MeshFunction(model.domain, model.space, model.values(self._prior.covariance(load)))

    @serial_blas
    def variance(self, *, tol: float = 1e-6, samples: int | None = None) -> Spread:
        """Compute the marginal variance of the field.

        It is exact to about the relative error `tol` where the mesh allows a factorisation.
        Elsewhere, or if `samples` is given, it is estimated from `samples` samples, by default 400.

        Returns
        -------
        Spread
            A function to call at points like a `Solution`. It has nodal `values`, their largest
            absolute `error`, and `accuracy` in words.
        """
        tol, model = number("tol", tol, 1e-12, 0.1), self.model
        if samples is None and can_invert(model):
            return exact_variance(model, tol)
        count = whole(
            "samples", SAMPLES if samples is None else samples, range(2, limits.SAMPLES + 1)
        )
        return sampled_variance(model, partial(self._prior.draw, 0), count)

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
        """Simple kriging: the field plus a known constant `mean`, given observations of it.

        Parameters
        ----------
        points, values
            The stations, as an array (count, d) or a DataFrame, and the value at each. The stations
            may be much closer together than the nodes. On the sphere, two columns are the longitude
            and the latitude in degrees.
        noise
            The standard deviation of the values' independent errors: one number, or one for each
            station. At 0, the kriging mean passes through the values.
        name
            A function from a station's index to the words with which messages name the station.

        Returns
        -------
        Kriging
            It has `mean()`, `std()`, `sample()` and `notes`.
        """
        observed = tidy_stations(points, values, noise, self.model.space, name)
        trend = Trend.fixed(number("mean", mean, -1e100, 1e100), len(observed))
        return DomainKriging(self.model, observed, trend)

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

"""A fit's mean and standard deviation on a regular grid."""

from dataclasses import dataclass
from math import copysign, cos, radians

import numpy as np

from solver_core import limits
from solver_core.problems.matern.fitting.result import MaternFit
from solver_core.problems.stations import nearest_inside
from solver_core.support.arrays import Floats, Mask
from solver_core.support.checks import whole
from solver_core.support.errors import InputError

from .survey import Survey

# The cells along the grid's longest side, by dimension.
CELLS = {1: 1_000, 2: 200, 3: 40}
# With no domain, the grid reaches this share of the stations' extent beyond them.
_MARGIN = 0.05


@dataclass(frozen=True, eq=False)
class Grid:
    """Equal cells from the corner `low` on, with `steps` and `counts` in the order x, y, z."""

    low: Floats
    steps: Floats
    counts: tuple[int, ...]

    @classmethod
    def over(cls, survey: Survey, cells: int | None = None) -> "Grid":
        """A grid over the domain or the stations, with `cells` along its longest side.

        The cells are square on the ground, also where the map is in degrees.
        """
        dim = survey.places.shape[1]
        most = round(limits.MAP_CELLS ** (1 / dim))
        cells = CELLS[dim] if cells is None else whole("grid", cells, range(2, most + 1))
        corners = survey.places if survey.shore is None else survey.shore.reshape(-1, dim)
        low, high, lengths = corners.min(axis=0), corners.max(axis=0), np.ones(dim)
        if survey.domain is not None and survey.domain.is_surface:
            return cls._over_the_globe(survey, cells)
        if survey.in_degrees:
            if pole := _pole_within(survey):
                low, high = np.minimum(low, [-180, pole]), np.maximum(high, [180, pole])
            lengths[0] = max(cos(radians((low[1] + high[1]) / 2)), 0.05)
        if survey.shore is None:
            margin = _MARGIN * ((high - low) * lengths).max() / lengths
            low, high = low - margin, high + margin
        if not (high > low).any():
            raise InputError("All stations are at one point, so a map needs --domain.")
        steps = ((high - low) * lengths).max() / cells / lengths
        counts = np.ceil((high - low) / steps - 1e-9)
        low, high = (low + high - counts * steps) / 2, (low + high + counts * steps) / 2
        if survey.in_degrees:
            low[1], high[1] = max(low[1], -90), min(high[1], 90)
            if high[0] - low[0] > 360:
                low[0], high[0] = -180, 180
        return cls(low, (high - low) / counts, tuple(counts.astype(int).tolist()))

    @classmethod
    def _over_the_globe(cls, survey: Survey, cells: int) -> "Grid":
        if not survey.in_degrees:
            raise InputError(
                "A surface has no grid for --out. Give the fitted parameters to fracviz sample "
                "--observations, which saves the mean and std at the nodes."
            )
        counts = cells, max(cells // 2, 2)
        return cls(np.array([-180.0, -90.0]), np.array([360, 180]) / counts, counts)

    @property
    def high(self) -> Floats:
        return self.low + self.steps * self.counts

    @property
    def centres(self) -> Floats:
        """The cells' centres, as an array (…, ny, nx, d) in which x varies fastest."""
        indices = np.moveaxis(np.indices(self.counts[::-1])[::-1], 0, -1)
        return self.low + (indices + 0.5) * self.steps


def _pole_within(survey: Survey) -> float:
    """The latitude of a pole that lies in the domain, or 0. The shore does not bound it."""
    if survey.domain is None or survey.projection is None:
        return 0.0
    pole = copysign(90, survey.projection.lat)
    gaps = nearest_inside(survey.projection(np.array([[0, pole]])), survey.domain)[1]
    return 0.0 if gaps.any() else pole


@dataclass(frozen=True, eq=False)
class KrigedMap:
    """`mean` and `std` at the centres of a grid's cells. Both are NaN outside the domain."""

    survey: Survey
    grid: Grid
    mean: Floats
    std: Floats

    @classmethod
    def of(cls, survey: Survey, fit: MaternFit, grid: Grid, trend: str) -> "KrigedMap":
        """The map of a `fit` to the survey, whose `trend` is "constant" or "linear"."""
        centres = grid.centres
        flat = centres.reshape(-1, centres.shape[-1])
        at, covariates = survey.measured(flat), survey.covariates(trend, flat)
        functions = fit.kriging.mean(), fit.kriging.std()
        mean, std = (
            each(at, outside=np.nan, covariates=covariates).reshape(centres.shape[:-1])
            for each in functions
        )
        if np.isnan(mean).all():
            raise InputError("No cell of the grid has its centre in the domain: raise --grid.")
        if functions[1].samples:
            survey = survey.noting(f"The map's std is not exact. {functions[1].accuracy}")
        return cls(survey, grid, mean, std)

    @property
    def inside(self) -> Mask:
        return ~np.isnan(self.mean)

"""The mean of a field before any observation: known, or a linear model that the data decide."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from solver_core.inputs.arrays import real_array
from solver_core.problems.stations import Stations
from solver_core.support.arrays import Floats
from solver_core.support.errors import InputError, unknown

TRENDS = ("constant", "linear")


@dataclass(frozen=True, eq=False)
class Trend:
    """`known` + a combination of terms, whose coefficients are unknown.

    The `kind` is "known", which has no terms, "constant", "linear" or "covariates". The terms are
    1, unless covariates already hold a constant, and then the coordinates or the covariates.
    Computations use the terms times `mixing`, which are centred and scaled: map coordinates in
    the millions would otherwise cost digits. `design` holds the mixed terms at the stations.
    """

    kind: str
    design: Floats
    mixing: Floats
    known: float = 0.0
    intercept: bool = True

    @classmethod
    def fixed(cls, mean: float, count: int) -> "Trend":
        """A known mean, for `count` stations."""
        return cls("known", np.empty((count, 0)), np.empty((0, 0)), mean, intercept=False)

    @classmethod
    def of(cls, trend: Any, stations: Stations) -> "Trend":
        """The trend that the argument of `fit_matern` describes."""
        if isinstance(trend, str):
            if trend not in TRENDS:
                raise unknown("trend", trend, TRENDS)
            kind, columns = trend, stations.points[:, : None if trend == "linear" else 0]
        else:
            kind, columns = "covariates", _covariates("trend", trend, stations.given)[stations.kept]
            if not np.isfinite(columns).all():
                raise InputError("trend has a covariate that is missing or not finite.")
        ones, spreads = np.ones((len(columns), 1)), columns.std(axis=0)
        sizes = np.abs(columns).max(axis=0).clip(min=1e-300)
        gap = ones - columns / sizes @ np.linalg.lstsq(columns / sizes, ones)[0]
        intercept = kind != "covariates" or bool(np.abs(gap).max() > 1e-10)
        mixing = np.diag(1 / sizes)
        if intercept:
            spreads = np.where(spreads > 1e-13 * sizes, spreads, np.inf)
            mixing = np.diag(np.r_[1, 1 / spreads])
            mixing[0, 1:] = -columns.mean(axis=0) / spreads
        design = (np.c_[ones, columns] if intercept else columns) @ mixing
        if np.linalg.matrix_rank(design, rtol=1e-8) < design.shape[1]:
            raise InputError(
                "The stations lie on one line or plane, so they determine no linear trend."
                if kind == "linear"
                else "The covariates are linearly dependent: leave out any that the others repeat."
            )
        return cls(kind, design, mixing, intercept=intercept)

    def at(self, points: Floats, covariates: Any = None) -> Floats:
        """The mixed terms at points (P, d), as an array (P, terms)."""
        wanted = len(self.mixing) - self.intercept
        if self.kind != "covariates":
            if covariates is not None:
                raise InputError("covariates are not allowed here: the trend was given none.")
            columns = points[:, :wanted]
        elif covariates is None:
            raise InputError(
                "The trend is made of covariates: give their values at the points, as in "
                "mean(points, covariates=...)."
            )
        else:
            columns = _covariates("covariates", covariates, len(points), wanted)
        return (np.c_[np.ones(len(points)), columns] if self.intercept else columns) @ self.mixing


def _covariates(name: str, given: Any, count: int, width: int | None = None) -> Floats:
    """An array (count, width), which may have any width if none is given."""
    array = real_array(name, given)
    if width is None:
        width = array.shape[1] if array.ndim == 2 else 1
    if not width or array.size != count * width or (width > 1 and array.shape[-1] != width):
        raise InputError(
            f"{name} has the shape {array.shape}, but needs a row for each of the {count:,} "
            "points, and a column for each covariate."
        )
    return array.reshape(count, width)

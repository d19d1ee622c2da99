"""The short part of the covariance, which holds the detail that is finer than the mesh."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from math import sqrt

import numpy as np
from scipy.sparse import coo_array, csr_array, diags_array
from scipy.spatial import KDTree
from scipy.special import gamma, gammainc

from solver_core.fem.mesh import chunks
from solver_core.problems.matern.model import Model
from solver_core.problems.matern.radial import RadialTable
from solver_core.support.arrays import Floats, Indices

from .seams import image_shifts, periods, repeating
from .shores import patches, reflection

# Beyond this distance, in units of √t₀, the correlation is below 1e-12.
_REACH = 10.0
# A sample is a sum of so many plane waves.
_WAVES = 256


@dataclass(frozen=True, eq=False)
class Sites:
    """Points as the short part sees them.

    `places` are their coordinates in the metric of the coefficient a, in units of √t₀. A row of
    `shares` spreads a point's standard deviation over independent patches of the domain.
    """

    places: Floats
    shares: csr_array

    def __len__(self) -> int:
        return len(self.places)

    def __getitem__(self, rows: slice | Indices) -> "Sites":
        return Sites(self.places[rows], self.shares[rows])

    @property
    def variances(self) -> Floats:
        return (self.shares * self.shares).sum(axis=1)


class Short:
    """The covariance σ² κ^(2ν)/Γ(ν) ∫ t^(ν−1) exp(−tκ² − r²/4t) dt over t from 0 to `time`.

    The formula knows no boundary, so it is multiplied by two factors that keep it positive
    definite: the variance that a wall reflects, and an overlap of patches that is 0 across land.
    On a surface r is the chord, and across periodic sides the formula is summed over the images.
    """

    def __init__(self, model: Model, time: float) -> None:
        self._model, self._time = model, time
        self._decay = time * model.kappa**2

    def sites(self, points: Floats, shapes: csr_array) -> Sites:
        """Points (P, d), at which the nodes' shape functions have the values `shapes`."""
        variances, shares = shapes @ self._variances, shapes @ self._patches
        sizes = np.sqrt(variances.clip(min=0) / (shares * shares).sum(axis=1))
        return Sites(self._places(points), diags_array(sizes).tocsr() @ shares)

    def between(self, left: Sites, right: Sites) -> Iterator[tuple[slice, coo_array]]:
        """Slices of `left`, each with its covariances with `right`."""
        table, count = _correlation(self._model.nu, self._decay), len(right)
        shifts = image_shifts(self._periods, _REACH)
        tree = KDTree((right.places + shifts[:, None]).reshape(len(shifts) * count, -1))
        for part in chunks(len(left), 1 + len(right) // 16):
            own = left[part]
            found = KDTree(own.places, balanced_tree=False).sparse_distance_matrix(
                tree, _REACH, output_type="ndarray"
            )
            i, j = found["i"], found["j"] % count
            if own.shares.shape[1] == 1:
                overlaps = own.shares.toarray()[i, 0] * right.shares.toarray()[j, 0]
            else:
                overlaps = (own.shares[i] * right.shares[j]).sum(axis=1)
            block = coo_array((overlaps * table(found["v"]), (i, j)), (len(own), count))
            if len(shifts) > 1:
                block.sum_duplicates()
            yield part, block

    def draw(self, generator: np.random.Generator, *groups: Sites) -> list[Floats]:
        """One sample at each group of sites, as a sum of waves whose frequencies are random.

        Over many samples the covariance is exact. From ν = 1/2 on, the frequencies do not depend
        on ν or the range, so a seed's detail stays in place while a slider moves.
        """
        nu, dim, count = self._model.nu, self._model.space.ambient_dim, self._patches.shape[1]
        exponent = min(nu, 0.5)
        times = ((np.arange(_WAVES) + 1 - generator.random(_WAVES)) / _WAVES) ** (1 / exponent)
        powers = times ** (nu - exponent) * np.exp(-(times - times.min()) * self._decay)
        turns = generator.standard_normal((dim, _WAVES)) / np.sqrt(8 * np.pi**2 * times.clip(1e-18))
        turns, starts = repeating(turns, self._periods), generator.random(_WAVES)
        sizes = generator.choice([-1, 1], (count, _WAVES)) * np.sqrt(2 * powers / powers.sum())

        def at(sites: Sites) -> Floats:
            phases = sites.places @ turns + starts
            # The cosine is ten times as fast in single precision.
            waves = np.cos((phases - np.rint(phases)).astype(np.float32) * np.float32(2 * np.pi))
            return np.einsum("ij,ij->i", sites.shares @ sizes, waves)

        return [
            np.concatenate([at(sites[part]) for part in chunks(len(sites), _WAVES)])
            for sites in groups
        ]

    @cached_property
    def _variances(self) -> Floats:
        model, nu = self._model, self._model.nu
        free_space = model.sigmas**2 * gammainc(nu, self._time * 8 * nu / model.ranges**2)
        free_space = free_space / model.surplus
        # The mean of √(πt)/2 over the heat times: how far from a wall its image adds variance.
        zeroth, half = (gamma(each) * gammainc(each, self._decay) for each in (nu, nu + 0.5))
        return free_space * reflection(model, sqrt(np.pi) / 2 * half / zeroth / model.kappa)

    @cached_property
    def _patches(self) -> csr_array:
        space = self._model.space
        return patches(space, self._places(space.points))

    @cached_property
    def _periods(self) -> Floats:
        steps = periods(self._model.mesh_matrices)
        return self._places(steps) - self._places(0 * steps)

    def _places(self, points: Floats) -> Floats:
        return self._model.stretched(points) / sqrt(self._time)


@lru_cache(maxsize=16)
def _correlation(nu: float, decay: float) -> RadialTable:
    """The short part's correlation by the distance in units of √t₀, for κ²t₀ = `decay`."""
    # Gauss's rule on panels of log(t/t₀). Shorter times matter at the distance 0 alone.
    (at, weights), panels = np.polynomial.legendre.leggauss(8), 50
    times = np.exp(-(np.arange(panels)[:, None] + (1 + at) / 2)).ravel()
    weights = np.tile(weights / 2, panels) * times**nu * np.exp(-decay * times)
    weights /= weights.sum() + np.exp(-panels * nu) / nu

    def integral(distances: Floats) -> Floats:
        return np.exp(np.outer(distances**2, -0.25 / times).clip(min=-100)) @ weights

    return RadialTable(integral, 1.0, 1e-9, _REACH)

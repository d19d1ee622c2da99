"""Refining ahead of the solves, by a model of where the error will be.

The squared error of a cell of width h is about h^(d + 2k) times a density. That grows towards a
wall like distance^(2s − 2k), and towards a corner of exponent α like distance^(2α − 2 − 2k).
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.spatial import KDTree

from ..support.arrays import Floats, Indices
from .bulges import bulges
from .corners import find_corners
from .draft import Draft
from .layers import pieces_of

# The share of the cells that a round may mark, and of the budget that may be left or passed.
_MARKED = 0.2
_SLACK = 0.05
# The weight of the gap at a curve, against that of the density.
_GAP = 400


@dataclass(frozen=True)
class Forecast:
    """The error model for elements of order k and the power s. `size` is the unit of length."""

    k: int
    s: float
    size: float

    @classmethod
    def of(cls, start: Draft, s: float) -> Self:
        """The model whose unit of length is the domain's greatest thickness between walls."""
        points, walled = start.mesh.points, start.on_wall
        size = np.ptp(points, axis=0).max()
        if walled.any() and not walled.all():
            size = min(size, 2 * KDTree(points[walled]).query(points)[0].max())
        return cls(start.uniform.space.k, s, float(size))

    def errors(self, draft: Draft) -> Floats:
        """The squared error of each cell of the base, up to a common factor."""
        points, k, dim = draft.base.mesh.points / self.size, self.k, draft.origin.dim
        centres, widths = points[draft.mesh.cells.corners].mean(axis=1), draft.widths / self.size
        # The lowest modes give every cell about the density at a quarter of the size from a wall.
        density = np.full(len(widths), 0.25 ** (2 * self.s - 2 * k))
        if draft.on_wall.any():
            # With its layers, a cell at the wall is about as good as the one behind it.
            distances = np.maximum(KDTree(points[draft.on_wall]).query(centres)[0], 1.4 * widths)
            density += distances ** (2 * self.s - 2 * k)
        corners = find_corners(draft.space, draft.walls)
        exponents = np.minimum(corners.exponents, self.s + 2 - draft.on_wall[corners.vertices])
        # A weak corner must not hide a strong one that is further off.
        for group in (exponents < 0.9, exponents >= 0.9):
            if group.any():
                distances, nearest = KDTree(points[corners.vertices[group]]).query(centres)
                powers = 2 * exponents[group][nearest] - 2 - 2 * k
                density += corners.strengths[group][nearest] * distances**powers
        errors = density * widths ** (dim + 2 * k)
        if k == 1:
            # Straight cells lose the energy between themselves and a curve.
            bent, heights = bulges(draft.space)
            errors[bent] += _GAP / dim**2 * heights / self.size * widths[bent] ** (dim - 1)
        return errors

    def refine(
        self, draft: Draft, layers: int, budget: float, measured: Floats | None, goal: float = 0.0
    ) -> tuple[Draft, float]:
        """Bisect the cells with the most error for their cost, until there are `budget` cells.

        The count includes the `layers` that will be cut. If errors were `measured` on the cells of
        the draft, the model is rescaled to match each of them. Refinement stops early once the
        expected sum of the errors meets the `goal`. Returns the new draft and that sum.
        """
        modelled = self.errors(draft)
        scales = np.ones(len(modelled)) if measured is None else measured / modelled
        while True:
            expected, costs = scales * modelled, _costs(draft, layers)
            room, excess = budget - costs.sum(), expected.sum() - goal
            divisible = draft.widths > 10 * draft.thinnest
            worth = expected / costs * divisible
            if room < _SLACK * budget or excess <= 0 or not worth.any():
                return draft, float(expected.sum())
            order = np.argsort(-worth, kind="stable")[: np.count_nonzero(worth)]
            gains = expected[order].cumsum() * (1 - 4 ** (-self.k / draft.origin.dim))
            count = 1 + min(
                int(_MARKED * len(order)),
                int(np.searchsorted(costs[order].cumsum(), room / 3)),
                int(np.searchsorted(gains, excess)),
            )
            # Cells of equal worth go together, which keeps symmetry, unless that breaks the budget.
            marked = np.flatnonzero(worth >= worth[order[count - 1]] * (1 - 1e-6))
            while True:
                finer, parents = draft.bisected(self._times(worth, marked, draft.origin.dim))
                if _costs(finer, layers).sum() <= (1 + _SLACK) * budget:
                    break
                if not (count := count // 2):
                    return draft, float(expected.sum())
                marked = order[:count]
            draft, scales, modelled = finer, scales[parents], self.errors(finer)

    def _times(self, worth: Floats, marked: Indices, dim: int) -> Indices:
        """How often to bisect each marked cell to bring its worth below the least marked one."""
        times = np.zeros(len(worth), dtype=int)
        lead = np.log2(worth[marked] / worth[marked].min())
        times[marked] = np.minimum(1 + lead // (1 + 2 * self.k / dim), max(dim, 2))
        return times


def _costs(draft: Draft, layers: int) -> Indices:
    return pieces_of(draft.mesh.cells.corners, draft.on_wall, layers)

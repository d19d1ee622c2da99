"""The motions that carry one side of a domain onto another, as periodic conditions need them."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..support.arrays import Floats, Indices

# The tag of all the sides that a file's periodic links join.
LINKED = "linked"


@dataclass(frozen=True, eq=False)
class Link:
    """The map x ↦ `matrix` x + `offset`, which carries the `sides` onto their partners.

    A reader gives the sides by their vertices (F, d), and a domain by a mask of boundary facets.
    """

    sides: NDArray[Any]
    matrix: Floats
    offset: Floats

    def move(self, points: Floats) -> Floats:
        """The images of points whose coordinates come last."""
        return points @ self.matrix.T + self.offset


def box_links(points: Floats, facets: Indices) -> tuple[Link, ...]:
    """The translations across the bounding box, each from the boundary facets on its lower face."""
    low, extents, axes = points.min(axis=0), np.ptp(points, axis=0), np.eye(points.shape[1])
    on_faces = (points - low <= 1e-7 * extents)[facets].all(axis=1).T
    return tuple(
        Link(sides, axes, extent * axis)
        for sides, extent, axis in zip(on_faces, extents, axes, strict=True)
        if sides.any()
    )

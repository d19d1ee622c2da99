"""Triangles to draw, with the linear map that gives their values from a field's."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from scipy import sparse

from solver_core.support import Floats, Indices


def _no_lines() -> Indices:
    return np.empty((0, 2), dtype=np.intp)


@dataclass(frozen=True, eq=False)
class Patch:
    """Triangles to draw. Their points lie in the unit box, where float32 is always enough."""

    points: Floats  # (P, 3)
    triangles: Indices  # (T, 3)
    weights: sparse.csr_array  # the values at the points are `weights @ field`
    edges: Indices = field(default_factory=_no_lines)  # of the mesh, drawn on request
    rim: Indices = field(default_factory=_no_lines)  # lines that are always drawn

    def with_rim(self) -> "Patch":
        """The patch with a line round it."""
        sides = np.sort(triangle_sides(self.triangles), axis=1).astype(np.int64)
        codes = sides[:, 0] * len(self.points) + sides[:, 1]
        _, first, counts = np.unique(codes, return_index=True, return_counts=True)
        return replace(self, rim=sides[first[counts == 1]])

    def rim_only(self) -> "Patch":
        """The line round the patch, with nothing inside."""
        rim = self.with_rim().rim
        used, renumbered = np.unique(rim, return_inverse=True)
        nothing = self.triangles[:0]
        return Patch(self.points[used], nothing, self.weights[used], rim=renumbered.reshape(-1, 2))


def triangle_sides(triangles: Indices) -> Indices:
    """The three sides of each triangle in turn."""
    return triangles[:, [[0, 1], [1, 2], [2, 0]]].reshape(-1, 2)


def join(patches: Sequence[Patch]) -> Patch:
    """One patch from several that draw on the same field."""
    starts = np.cumsum([0, *(len(patch.points) for patch in patches[:-1])])

    def renumbered(name: str) -> Indices:
        return np.vstack([getattr(p, name) + at for p, at in zip(patches, starts, strict=True)])

    return Patch(
        np.vstack([patch.points for patch in patches]),
        renumbered("triangles"),
        sparse.vstack([patch.weights for patch in patches], format="csr"),
        renumbered("edges"),
        renumbered("rim"),
    )


def padded(points: Floats) -> Floats:
    """The points with three coordinates, of which any missing ones are 0."""
    return np.pad(points, ((0, 0), (0, 3 - points.shape[1])))

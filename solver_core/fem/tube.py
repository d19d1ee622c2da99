"""The sphere and the torus as exact shapes, and the curved cells that lie on them."""

from dataclasses import dataclass

import numpy as np

from ..support.arrays import Floats, Indices, Mask
from .geometry import Geometry


@dataclass(frozen=True)
class Tube:
    """The points at the distance `radius` from a circle of radius `ring` around the z axis.

    It is a torus, or a sphere if `ring` is 0. Called with points (P, 3), it gives the nearest
    points of the surface.
    """

    ring: float
    radius: float

    def __call__(self, points: Floats) -> Floats:
        return self.project(points.T)[0].T

    def project(self, points: Floats) -> tuple[Floats, Floats, Floats]:
        """For points (3, ...): the nearest points, the normals, and the distances from the ring."""
        centres = self.ring * self._outwards(points)[0] if self.ring else 0.0
        steps = points - centres
        distances = np.sqrt(np.einsum("d...,d...->...", steps, steps))
        normals = steps / distances
        return centres + self.radius * normals, normals, distances

    def lift(self, points: Floats, jacobian: Floats) -> tuple[Floats, Floats]:
        """Project points (3, C, Q), and apply the projection's derivative to their Jacobians."""
        lifted, normals, distances = self.project(points)
        along_ring: Floats | float = 0.0
        if self.ring:
            outwards, from_axis = self._outwards(points)
            tangents = np.array([-outwards[1], outwards[0], outwards[2]])[:, None]
            along_ring = tangents * ((tangents * jacobian).sum(axis=0) * (self.ring / from_axis))
        across = jacobian - normals[:, None] * (normals[:, None] * jacobian).sum(axis=0)
        stretch = self.radius / distances
        across *= stretch
        return lifted, across + (1 - stretch) * along_ring if self.ring else across

    @staticmethod
    def _outwards(points: Floats) -> tuple[Floats, Floats]:
        """The unit vectors that point away from the z axis, and the distances from that axis."""
        distances = np.hypot(points[0], points[1])
        return np.array([points[0], points[1], np.zeros_like(distances)]) / distances, distances


@dataclass(frozen=True, eq=False)
class TubeGeometry(Geometry):
    """Each flat triangle is projected onto the `tube`, so that the cells cover it exactly."""

    tube: Tube

    @property
    def is_curved(self) -> bool:
        return True

    def is_bent(self, simplices: Indices) -> Mask:
        return np.ones(len(simplices), dtype=bool)

    def map(self, simplices: Indices, at: Floats, bent: bool) -> tuple[Floats, Floats]:
        flat = super().map(simplices, at, False)
        return self.tube.lift(*flat) if bent else flat

    def barycentric(self, cells: Indices, points: Floats) -> Floats:
        """Where the normal through each point (P, 3) meets the plane of that point's cell."""
        normals = self.tube.project(points.T)[1].T
        corners = self.coordinates.T[cells] - points[:, None]
        at = np.einsum(
            "pcd,pd->pc", np.cross(corners[:, [1, 2, 0]], corners[:, [2, 0, 1]]), normals
        )
        totals = at.sum(axis=1, keepdims=True)
        return np.divide(at, totals, out=np.tile([2.0, -1, 0], (len(at), 1)), where=totals != 0)

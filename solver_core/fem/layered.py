"""The geometry of thin layers that are cut from curved cells."""

from dataclasses import dataclass

import numpy as np

from ..support.arrays import Floats, Indices, Mask
from .geometry import Geometry
from .mesh import Layers, Mesh
from .numbering import Snap
from .tube import Tube, TubeGeometry


@dataclass(frozen=True, eq=False)
class LayeredGeometry(Geometry):
    """Each simplex takes its map from the cell of the `base` that it was cut from.

    Bending its own edges would not do: the blend of two long edges can be off by far more than a
    layer is thick, and so turn the cell inside out.
    """

    base: Geometry
    layers: Layers

    def is_bent(self, simplices: Indices) -> Mask:
        return self.base.is_bent(self._parents(simplices))

    def map(self, simplices: Indices, at: Floats, bent: bool) -> tuple[Floats, Floats]:
        if not bent:
            return super().map(simplices, at, bent)
        parents, corners = self.within_base(simplices)
        points, jacobian = self.base.map(parents, at @ corners, True)
        steps = corners[:, 1:, 1:] - corners[:, :1, 1:]
        return points, np.einsum("dbcq,cmb->dmcq", jacobian, steps)

    def within_base(self, simplices: Indices) -> tuple[Indices, Floats]:
        """Each simplex's parent in the base mesh, and its corners' coordinates in the parent."""
        parents, along = self._parents(simplices), self.layers.along[simplices]
        places = (parents[:, None, None] < self.layers.ends[simplices][..., None]).sum(axis=3)
        unit = np.eye(parents.shape[1])[places]
        return parents, unit[:, :, 0] + along[..., None] * (unit[:, :, 1] - unit[:, :, 0])

    def _parents(self, simplices: Indices) -> Indices:
        """The sorted vertices of each simplex's parent. A parent facet repeats its last one."""
        ends = np.sort(self.layers.ends[simplices].reshape(-1, 2 * simplices.shape[1]), axis=1)
        ends[:, 1:] = np.where(ends[:, 1:] == ends[:, :-1], ends[:, -1:], ends[:, 1:])
        return np.sort(ends, axis=1)[:, : self.layers.base.dim + 1]


def curved_geometry(mesh: Mesh, snap: Snap | None) -> Geometry:
    """The geometry of curved elements. A mesh with layers follows the curves of its base mesh."""
    if isinstance(snap, Tube):
        flat = Geometry.straight(mesh)
        return TubeGeometry(flat.coordinates, flat.bent_edges, flat.bends, snap)
    if mesh.layers is None:
        return Geometry.of(mesh, snap)
    flat, base = Geometry.straight(mesh), Geometry.of(mesh.layers.base, snap)
    if not base.is_curved:
        return flat
    return LayeredGeometry(flat.coordinates, base.bent_edges, base.bends, base, mesh.layers)

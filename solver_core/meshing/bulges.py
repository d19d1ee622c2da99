"""How far curved cells are from straight ones."""

import numpy as np

from ..fem import lagrange
from ..fem.space import Space
from ..support.arrays import Floats, Indices


def bulges(space: Space) -> tuple[Indices, Floats]:
    """The curved cells, and the distance from the centre of each to that of the straight cell."""
    mesh, geometry = space.mesh, space.geometry
    bent = np.flatnonzero(geometry.is_bent(mesh.cells))
    if not len(bent):
        return bent, np.empty(0)
    centre = lagrange.centre(space.dim)
    curved, straight = (geometry.map(mesh.cells[bent], centre, each)[0] for each in (True, False))
    return bent, np.linalg.norm(curved - straight, axis=0)[:, 0]

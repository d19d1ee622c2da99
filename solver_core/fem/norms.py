"""How far a finite element function is from a given one."""

import numpy as np

from ..inputs.fields import Field
from ..support.arrays import Floats
from . import lagrange, quadrature
from .geometry import volume
from .sampling import values_at
from .space import Space


def distances(space: Space, values: Floats, other: Field) -> tuple[float, float]:
    """The L² norm of u_h − `other`, and its largest size at the nodes and quadrature points."""
    at, weights = quadrature.gauss(space.dim, quadrature.usual_degree(space.dim, space.k))
    shapes, cells = lagrange.shape_values(space.k, at), space.mesh.cells
    squares = largest = 0.0
    for part, bent in space.batches(cells, 4 * len(weights)):
        points, jacobian = space.geometry.map(cells[part], at, bent)
        gaps = values[space.numbering.cells[part]] @ shapes.T - values_at(
            other, space, part, points
        )
        squares += float(((gaps**2 * volume(jacobian)) @ weights).sum())
        largest = max(largest, float(np.abs(gaps).max()))
    if not other.names:
        # A formula such as x log x has a limit but no value at some nodes.
        gaps = np.abs(values - other(space.points.T))
        largest = float(np.max(gaps, initial=largest, where=np.isfinite(gaps)))
    return squares**0.5, largest

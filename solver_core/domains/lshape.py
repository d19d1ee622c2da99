"""The square (−1, 1)² less the quadrant x, y > 0."""

import numpy as np
from skfem import MeshTri

from ..support.arrays import Floats
from .domain import Domain


def _bubble(coordinates: Floats) -> Floats:
    x, y = coordinates
    return (1 - x * x) * (1 - y * y) * (np.hypot(x, y) - x - y)


_MESH = MeshTri.init_lshaped()

LSHAPE = Domain.of(
    "lshape",
    _MESH.p.T,
    _MESH.t.T,
    {"outer": lambda x: np.abs(x).max(axis=0) == 1, "notch": lambda x: np.abs(x).max(axis=0) < 1},
    title="L-shape",
    default_level=4,
    bubble=_bubble,
    source_latex=r"[(1-x^2)(1-y^2)(|\mathbf{x}|-x-y)]^{r-1/2}",
    corner_rate=2 / 3,
)

"""The rectangles (−1, 0) × (0, 1) and (1/8, 3/4) × (0, 1), with a strait between them."""

import numpy as np

from ..support.arrays import Floats
from .domain import Domain

_SHORES = (-1, 0, 0.125, 0.75)


def _bubble(coordinates: Floats) -> Floats:
    x, y = coordinates
    return (1 + x) * x * (8 * x - 1) * (3 - 4 * x) * y * (1 - y)


ISLANDS = Domain.of(
    "islands",
    np.array([(x, y) for x in _SHORES for y in (0, 1)]),
    np.array([[0, 2, 1], [1, 2, 3], [4, 6, 7], [4, 7, 5]]),
    {"left": lambda x: x[0] <= 0, "right": lambda x: x[0] > 0},
    title="Two islands",
    default_level=5,
    bubble=_bubble,
    source_latex=r"[x(1+x)(8x-1)(3-4x)y(1-y)]^{r-1/2}",
)

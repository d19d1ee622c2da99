"""Linear meshes for showing the functions of a space."""

from collections.abc import Hashable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ..support.arrays import Floats, Indices
from . import lagrange
from .mesh import edge_keys


@dataclass(frozen=True, eq=False)
class Drawing:
    """A simplex mesh whose points are the `nodes` of a space. Equal keys mean equal drawings.

    `edges` are the segments, as pairs of points, that trace the edges of the elements.
    """

    key: Hashable
    points: Floats
    cells: Indices
    nodes: Indices
    coarsened: bool
    edges: Indices


def element_edges(elements: Indices, dim: int, k: int, nodes: int) -> Indices:
    """The pairs of neighbouring nodes along the edges of elements of order k, once each."""
    segments: list[tuple[int, int]] = []
    for i, (a, b) in enumerate(lagrange.edges(dim)):
        first = dim + 1 + i * (k - 1)
        chain = [a, *range(first, first + k - 1), b]
        segments += pairwise(chain)
    keys = np.unique(edge_keys(elements[:, np.array(segments)].reshape(-1, 2), nodes))
    return np.column_stack(np.divmod(keys, nodes)).astype(np.int32)

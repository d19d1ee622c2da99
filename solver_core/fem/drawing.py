"""Linear meshes for showing the functions of a space."""

from collections.abc import Hashable
from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from ..support.arrays import Floats, Indices
from . import lagrange
from .mesh import edge_keys

if TYPE_CHECKING:
    from .space import Space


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


def draw(space: "Space", max_points: int) -> Drawing:
    drawn, nodes = space, np.arange(space.numbering.count)
    while len(nodes) > max_points and drawn.coarser is not None:
        nodes = nodes[drawn.numbering.vertices if drawn.k > 1 else drawn.mesh.inherited]
        drawn = drawn.coarser

    dim, k, elements = drawn.dim, drawn.k, drawn.numbering.cells
    segments: list[tuple[int, int]] = []
    for i, (a, b) in enumerate(lagrange.edges(dim)):
        first = dim + 1 + i * (k - 1)
        chain = [a, *range(first, first + k - 1), b]
        segments += pairwise(chain)
    keys = np.unique(edge_keys(elements[:, np.array(segments)].reshape(-1, 2), len(nodes)))
    edges = np.column_stack(np.divmod(keys, len(nodes))).astype(np.int32)
    key, cells = (space.key, drawn.key), drawn.linear_cells()
    return Drawing(key, drawn.points, cells, nodes, drawn is not space, edges)

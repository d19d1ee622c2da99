"""Find the pairs of axis-parallel boxes that meet, in near-linear time."""

from collections.abc import Iterator

import numpy as np
from scipy.spatial import KDTree

from solver_core.support.arrays import Floats, Indices

_PAIRS_AT_ONCE = 20_000


def meeting_boxes(
    low: Floats, high: Floats, query_low: Floats, query_high: Floats
) -> Iterator[tuple[Indices, Indices]]:
    """Batches of the numbers of a query and of a box that it meets. Corners are (boxes, d).

    The boxes are put in a k-d tree's order, and paired level by level into a tree of bounds.
    """
    order = KDTree((low + high) / 2, leafsize=2, compact_nodes=False).indices
    # With the upper corner negated, uniting is a minimum and meeting is one comparison.
    levels = [np.hstack([low, -high])[order]]
    while len(levels[-1]) > 1:
        if len(levels[-1]) % 2:
            levels[-1] = np.vstack([levels[-1], np.full(2 * low.shape[1], np.inf)])
        levels.append(np.minimum(levels[-1][::2], levels[-1][1::2]))
    limits = np.hstack([query_high, -query_low])

    pending = [(len(levels) - 1, np.arange(len(limits)), np.zeros(len(limits), dtype=np.intp))]
    while pending:
        level, queries, boxes = pending.pop()
        if len(queries) > _PAIRS_AT_ONCE:
            half = len(queries) // 2
            pending += [
                (level, queries[half:], boxes[half:]),
                (level, queries[:half], boxes[:half]),
            ]
            continue
        meet = (levels[level][boxes] <= limits[queries]).all(axis=1)
        queries, boxes = queries[meet], boxes[meet]
        if level == 0:
            yield queries, order[boxes]
        elif len(queries):
            pending.append((level - 1, queries.repeat(2), (2 * boxes[:, None] + [0, 1]).ravel()))

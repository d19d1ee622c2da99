"""Keeping one node for many close eigenvalues (Section 6.3)."""

from collections.abc import Iterator
from math import exp, log

import numpy as np

from ..support.arrays import Floats, Indices
from .condition import Condition, window
from .weyl import Weyl

_BATCH = 100


def candidates(lower: Floats, weyl: Weyl, m: Indices) -> Floats:
    """λ̃_m before decimation: the finite element values `lower`, then Weyl's."""
    values = weyl.eigenvalues(m)
    values[m < len(lower)] = lower[m[m < len(lower)]]
    return values


def decimate(condition: Condition, lower: Floats, weyl: Weyl, M: int, most: int) -> Indices:
    """The indices below M at which a new node is kept; it stops once there are over `most`."""

    def with_reaches(m: Indices) -> Iterator[tuple[int, float, float]]:
        reaches = window(condition.s, condition.allowed(weyl.eigenvalues(m)))
        return zip(m.tolist(), candidates(lower, weyl, m).tolist(), reaches.tolist(), strict=True)

    kept, node, m = [0], float(lower[0] if len(lower) else weyl.eigenvalues(0)), 1
    while m < M and len(kept) <= most:
        # A batch of candidates costs no more to compute than one.
        for index, candidate, reach in with_reaches(np.arange(m, min(m + _BATCH, M))):
            if index < m or len(kept) > most:
                continue
            if abs(log(node / candidate)) > reach:
                kept.append(m)
                node = candidate
            if m >= len(lower):
                # Windows only widen with m, so all that this one covers can be jumped.
                m = max(m, int(weyl.count(node * exp(reach)) * (1 - 1e-12)) - 1)
            m += 1
    return np.array(kept)

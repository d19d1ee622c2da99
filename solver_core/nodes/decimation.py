"""Keeping one node for many close eigenvalues (Section 6.3)."""

from math import exp, log

import numpy as np

from ..support.arrays import Floats, Indices
from .condition import Condition, window
from .weyl import Weyl


def candidates(lower: Floats, weyl: Weyl, m: Indices) -> Floats:
    """λ̃_m before decimation: the finite element values `lower`, then Weyl's."""
    values = weyl.eigenvalues(m)
    values[m < len(lower)] = lower[m[m < len(lower)]]
    return values


def decimate(condition: Condition, lower: Floats, weyl: Weyl, M: int, most: int) -> Indices:
    """The indices below M at which a new node is kept; it stops once there are over `most`."""
    kept = [0]
    node = float(lower[0] if len(lower) else weyl.eigenvalues(0))
    m = 1
    while m < M and len(kept) <= most:
        estimate = float(weyl.eigenvalues(m))
        candidate = float(lower[m]) if m < len(lower) else estimate
        reach = float(window(condition.s, condition.allowed(estimate)))
        if abs(log(node / candidate)) > reach:
            kept.append(m)
            node = candidate
        if m >= len(lower):
            # Windows only widen with m, so all that this one covers can be jumped.
            m = max(m, int(weyl.count(node * exp(reach)) * (1 - 1e-12)) - 1)
        m += 1
    return np.array(kept)

"""The start of a run with time steps."""

import numpy as np

from ...fem.sampling import values_at
from ...inputs.fields import Field
from ...support.arrays import Floats
from .medium import Medium
from .problem import EvolutionProblem

# The overshoot, as a share of the range, beyond which the start counts as rough.
_ROUGH = 0.02


def start_values(problem: EvolutionProblem, medium: Medium) -> Floats:
    """The L² projections of the starts, in a row for each species."""
    lift = medium.lift[medium.matrices.free]
    rows: list[Floats] = [lift + medium.project(medium.start_load(problem.u0))]
    rows += [medium.project(medium.load(v0)[0]) for v0 in problem.starts[1:]]
    if problem.reacts:
        rows = [
            _within_range(row, start, medium) if isinstance(start, Field) else row
            for row, start in zip(rows, problem.starts, strict=True)
        ]
    return np.array(rows)


def _within_range(projected: Floats, start: Field, medium: Medium) -> Floats:
    """The projection with no overshoot at jumps, if that can be had with the same mass.

    Diffusion forgets an overshoot, but a reaction need not: u(1 − u) blows up from any u < 0.
    """
    space, free = medium.space, medium.matrices.free
    sampled = values_at(start, space, None, space.points.T, finite=False)
    sampled = np.r_[sampled[np.isfinite(sampled)], np.delete(medium.lift, free)]
    if not len(sampled):
        return projected
    low, high = sampled.min(), sampled.max()
    clipped = projected.clip(low, high)
    if np.abs(projected - clipped).max() <= _ROUGH * (high - low):
        return projected
    # What was cut off goes to the nodes within the jumps.
    weights, room = medium.weights[free], (high - clipped) * (clipped - low)
    lost, capacity = weights @ (projected - clipped), weights @ room
    if not abs(lost) * (high - low) < capacity:
        return projected
    return clipped + lost / capacity * room

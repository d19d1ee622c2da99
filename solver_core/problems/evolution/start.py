"""The start of a run with time steps, and the barriers that its species cannot cross."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...fem.sampling import values_at
from ...inputs.fields import Field
from ...support.arrays import Floats
from .drift import ROUND_OFF
from .equation import Equation
from .medium import Medium
from .problem import EvolutionProblem
from .timed import value_range

# The overshoot, as a share of the range, beyond which the start counts as rough.
_ROUGH = 0.02


@dataclass(frozen=True)
class Barrier:
    """An unstable state that a species must stay above (`side` 1) or below (−1).

    The comparison principle holds for the equation, but finite elements overshoot. The reaction
    would blow the overshoot up, as u(1 − u) does with any u < 0. It would also grow round-off
    beside the unstable state into a false front.
    """

    species: int
    value: float
    side: int

    def hold(self, row: Floats, weights: Floats) -> None:
        """Move a species back to the allowed side of the barrier, in place, and keep its mass."""
        depths = self.side * (row - self.value)
        least = 10 * ROUND_OFF * max(abs(self.value), depths.max())
        if depths.min() >= least:
            return
        kept = np.where(depths < least, 0, depths)
        mended = _with_mass_of(depths, kept, 0, kept.max(), weights)
        row[:] = self.value + self.side * (np.maximum(depths, 0) if mended is None else mended)


def start_values(problem: EvolutionProblem, medium: Medium) -> Floats:
    """The L² projections of the starts, in a row for each species."""
    lift = medium.lift()
    rows: list[Floats] = [
        lift.values[medium.matrices.free] + medium.project(medium.start_load(problem.u0))
    ]
    rows += [medium.project(medium.load(v0).vector) for v0 in problem.starts[1:]]
    if problem.reacts:
        rows = [
            _within_range(row, start, medium) if isinstance(start, Field) else row
            for row, start in zip(rows, problem.starts, strict=True)
        ]
    rows[0] = rows[0] + lift.overlap
    return np.array(rows)


def barriers(equation: Equation, start: Floats, times: Floats) -> Iterator[Barrier]:
    """The barriers of a run. Reactions and boundary data that change are tried at these `times`."""
    problem, medium = equation.problem, equation.medium
    if not problem.reacts or medium.has_timed_data:
        return
    for species, data in enumerate(problem.starts):
        sampled = _samples(data, medium) if isinstance(data, Field) else np.empty(0)
        sampled = sampled if len(sampled) else start[species]
        for side in (1, -1):
            extreme = side * float((side * sampled).min())
            slack = 0.5 * np.ptp(sampled) + 1e-12 * abs(extreme)
            if (side * (start[species] - extreme)).min() < -slack:
                continue  # The nodes have missed a narrow spike.
            for value in (extreme, 0.0) if side * extreme > 0 else (extreme,):
                barrier = Barrier(species, value, side)
                if _is_closed(barrier, equation) and _repels(barrier, equation, start, times):
                    yield barrier
                    break


def _is_closed(barrier: Barrier, equation: Equation) -> bool:
    """Whether neither the boundary nor the source can take the species across the barrier."""
    problem, medium, side = equation.problem, equation.medium, barrier.side
    lift = medium.lift().values * (barrier.species == 0)
    if medium.matrices.nullity and not medium.operator.offset:
        if lift.any() or (barrier.species == 0 and medium.lift().inflow is not None):
            return False
    elif (side * (lift - barrier.value)).min() < -1e-9 * np.abs(lift).max():
        return False
    if barrier.species or problem.f is None:
        return True
    if not isinstance(problem.f, Field):
        return False
    low, high = value_range(problem.f, problem.setting.domain, problem.t)
    return (low if side > 0 else -high) >= 0


def _repels(barrier: Barrier, equation: Equation, start: Floats, times: Floats) -> bool:
    """Whether the reaction never takes the species across, and would drive it away if it were."""
    species, side, reaction = barrier.species, barrier.side, equation.reaction
    nudge = 1e-6 * max(np.ptp(start[species]), abs(barrier.value), 1e-300)
    is_unstable = False
    for t in times.tolist() if reaction.is_timed else [0.0]:
        # The other species may come to have any value.
        for others in (start, start + 1.3, -start - 0.6)[: 3 if len(start) > 1 else 1]:
            state = others.copy()
            state[species] = barrier.value
            on = side * reaction.at_unknowns(t, state)[species]
            state[species] -= side * nudge
            beyond = side * reaction.at_unknowns(t, state)[species]
            if (on < -1e-6 * np.nan_to_num(np.abs(beyond - on), posinf=0)).any():
                return False
            is_unstable |= not (beyond >= on).all()
    return is_unstable


def _samples(start: Field, medium: Medium) -> Floats:
    space = medium.space
    sampled = values_at(start, space, None, space.points.T, finite=False)
    return np.r_[sampled[np.isfinite(sampled)], medium.lift().values[medium.matrices.fixed]]


def _within_range(projected: Floats, start: Field, medium: Medium) -> Floats:
    """The projection with no overshoot at jumps, if that can be had with the same mass.

    Diffusion forgets an overshoot, but a reaction need not.
    """
    if not len(sampled := _samples(start, medium)):
        return projected
    low, high = sampled.min(), sampled.max()
    clipped = projected.clip(low, high)
    if np.abs(projected - clipped).max() <= _ROUGH * (high - low):
        return projected
    space, free = medium.space, medium.matrices.free
    if _with_mass_of(projected, clipped, low, high, medium.free_weights) is None:
        return projected
    # Where the start jumps at a Dirichlet side, the side would absorb what is cut off beside it.
    gaps = values_at(start, space, None, space.points.T, finite=False) - medium.lift().values
    near = (np.abs(gaps) > _ROUGH * (high - low)).astype(float)
    near[free] = 0
    for _ in range(3):
        near = abs(medium.whole_mass) @ near
    inside = np.where(near[free] > 0, clipped, projected)
    mended = _with_mass_of(inside, clipped, low, high, medium.free_weights)
    return projected if mended is None else mended


def _with_mass_of(
    original: Floats, clipped: Floats, low: float, high: float, weights: Floats
) -> Floats | None:
    """`clipped` with the lost mass put back within its jumps, or None if they have no room."""
    room = (high - clipped) * (clipped - low)
    lost, capacity = weights @ (original - clipped), weights @ room
    if not abs(lost) * (high - low) < capacity:
        return None if lost else clipped
    return clipped + lost / capacity * room

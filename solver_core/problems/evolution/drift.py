"""The errors that build up in the course of a run, followed at little cost.

The mesh gets the speed of a process slightly wrong, so the run falls behind the true solution or
gets ahead of it. The error is then the lag times the present speed. Errors of time steps and
round-off grow and fade as the speed does, since ∂u/∂t solves the linearised equation.
"""

from dataclasses import dataclass, replace
from math import log

import numpy as np
from scipy.linalg.blas import dnrm2

from ...support.arrays import Floats
from .gauge import Gauge
from .medium import Medium
from .problem import EvolutionProblem
from .reaction import Reaction, Slopes

# The round-off that the solves of a step leave, relative to a species' size.
ROUND_OFF = 1e-15
# The mesh is looked at once in so many steps.
_STRIDE = 12
# From this dispersion on, the mesh and not the equation decides how a front moves.
_STEEP = 0.03


@dataclass(frozen=True, eq=False)
class Drift:
    """The state of the errors. Sizes are root mean squares, with an entry for each species.

    Attributes
    ----------
    speeds
        The size of ∂u/∂t in the last step.
    of_steps, of_round_off
        The size of the errors from the time steps and from round-off.
    lag, lag_rate
        How far the mesh may have put the run out in time, and how fast the lag grows.
    travel
        How far fronts that are thinner than the cells should have moved, in cells.
    front
        The width of the thinnest of these fronts.
    noise, most_noise
        The log of how much round-off has grown at each unknown that rests beside an unstable
        state, and the largest such growth so far, anywhere.
    sampled
        The time at which the lag, the travel and the noise were brought up to date.
    """

    speeds: Floats
    of_steps: Floats
    of_round_off: Floats
    lag: float = 0.0
    lag_rate: float = 0.0
    travel: float = 0.0
    front: float = np.inf
    noise: Floats | None = None
    most_noise: float = 0.0
    sampled: float = 0.0

    @classmethod
    def none(cls, species: int) -> "Drift":
        return cls(*np.zeros((3, species)))

    def lag_at(self, t: float) -> float:
        return self.lag + self.lag_rate * (t - self.sampled)


class Tracker:
    """Brings a `Drift` up to date after each step."""

    def __init__(self, problem: EvolutionProblem, medium: Medium, reaction: Reaction) -> None:
        self._problem, self._medium, self._reaction = problem, medium, reaction
        self._diffusions, self._gauge = problem.diffusions, Gauge.of(medium.space)
        self._is_forced = bool(problem.timed)

    def after_step(
        self,
        drift: Drift,
        count: int,
        times: tuple[float, float],
        unknowns: Floats,
        change: Floats,
        errors: Floats,
        sizes: Floats,
        slopes: Slopes,
    ) -> Drift:
        """`errors` are the step's own estimates, and `sizes` the species' largest values."""
        step, least = times[1] - times[0], ROUND_OFF * sizes + 1e-300
        moved, bent = np.maximum(_root_mean_square(change), least), _root_mean_square(errors)
        gain = np.zeros(len(moved))
        if count:
            # One species may set off because the other has moved, which amplifies nothing.
            together = (moved / least).max() / (drift.speeds / least).max()
            gain = np.minimum(moved / drift.speeds, together) / step
        if self._is_forced:
            gain = np.minimum(gain, 1)
        of_steps = gain * drift.of_steps + bent * np.minimum(1.3 * bent / moved, 0.2)
        of_round_off = np.maximum(gain * drift.of_round_off, least)
        if 1 < gain.max() < 2 and not self._is_forced:
            # A small disturbance that comes to light may have grown from round-off all along.
            rate = max(min(log(gain.max()) / step, slopes.growth.max()), 1e-300)
            disturbance, explained = moved / step / rate, least * np.exp(min(rate * times[1], 100))
            is_noise = (disturbance < 1e-4 * sizes) & (disturbance < 100 * explained) & (gain > 1)
            of_round_off = np.maximum(of_round_off, np.where(is_noise, disturbance, 0))
        drift = replace(drift, speeds=moved / step, of_steps=of_steps, of_round_off=of_round_off)
        if (grown := float((of_round_off / least).max())) > 1e6:
            drift = replace(drift, most_noise=max(drift.most_noise, log(min(grown / 10, 1e40))))
        if count % _STRIDE and times[1] < self._problem.t:
            return drift
        drift = self._with_noise(drift, times[1], unknowns, sizes, slopes)
        return self._with_lag(drift, times[1], unknowns, change / step, sizes, slopes)

    def _with_lag(
        self,
        drift: Drift,
        t: float,
        unknowns: Floats,
        speeds: Floats,
        sizes: Floats,
        slopes: Slopes,
    ) -> Drift:
        s, space, spread = self._problem.s, self._medium.space, self._medium.matrices.spread
        rate, travel, front = 0.0, 0.0, drift.front
        for species, diffusion in enumerate(self._diffusions):
            if np.abs(speeds[species]).max() * t <= 1e-9 * sizes[species]:
                dispersion = 0.0
            else:
                dispersion = self._gauge.dispersion(spread(speeds[species]))
            # The eigenvalue of a wave with this dispersion, by the formula for linear elements.
            wave = (
                diffusion * (12 * dispersion ** (1 / space.k) * self._medium.cell_eigenvalue) ** s
            )
            rate = max(rate, s * dispersion * min(1, 5 * wave / (slopes.stiffness or 1e-300)))
            if dispersion < _STEEP / 4 and not self._has_jump(unknowns[species]):
                continue
            if (growth := self._front_growth(t, unknowns, species, sizes, slopes)) <= 0:
                continue
            cells = min(diffusion * self._medium.cell_eigenvalue**s / growth, 1e3) ** (1 / (2 * s))
            coarseness = 1 / (1 + (3 * cells) ** 4)
            # The mesh gives a steep front a false tail, which heavy tails drown out.
            rate = max(rate, s**4 * coarseness * min(1, (dispersion / _STEEP) ** 2) / 2)
            travel = max(travel, coarseness * growth * cells)
            if cells < 1:
                front = min(front, cells * space.h / space.k)
        elapsed = t - drift.sampled
        return replace(
            drift,
            lag=drift.lag + elapsed * (rate + drift.lag_rate) / 2,
            lag_rate=rate,
            travel=drift.travel + elapsed * travel,
            front=front,
            sampled=t,
        )

    def _has_jump(self, row: Floats) -> bool:
        """Whether a species crosses much of its range between two neighbouring unknowns."""
        if not self._problem.reacts:
            return False
        return bool(
            (self._largest_nearby(row) - row).max()
            > max(0.3 * np.ptp(row), 0.01 * np.abs(row).max())
        )

    def _front_growth(
        self, t: float, unknowns: Floats, species: int, sizes: Floats, slopes: Slopes
    ) -> float:
        """The largest ∂R/∂u of a species, also at values that lie between those of its nodes."""
        growth, within = slopes.matrix[species, species].max(), unknowns.copy()
        for share in (0.3, 0.7) if self._problem.reacts else ():
            within[species] = unknowns[species].min() + share * np.ptp(unknowns[species])
            found = self._reaction.slopes(t, within, sizes).matrix[species, species]
            growth = max(growth, found.max())
        return float(growth)

    def _with_noise(
        self, drift: Drift, t: float, unknowns: Floats, sizes: Floats, slopes: Slopes
    ) -> Drift:
        """Round-off grows by exp(∫ R′ dt) wherever it alone keeps u from an unstable state."""
        if slopes.growth.max() <= 0 or not sizes.all():
            return replace(drift, noise=None)
        rates = np.abs(self._reaction(t, unknowns) / sizes[:, None]).max(axis=0)
        # A node in the middle of a front is at rest too, but its neighbours are not.
        nearby = self._largest_nearby(rates)
        before = 0.0 if drift.noise is None else drift.noise
        gained = slopes.growth * (t - drift.sampled)
        explained = 100 * ROUND_OFF * np.exp(np.minimum(before + np.minimum(gained, 10), 100))
        noise = np.where(nearby < slopes.growth * explained, before + gained, 0).astype(np.float32)
        return replace(drift, noise=noise, most_noise=max(drift.most_noise, float(noise.max())))

    def _largest_nearby(self, row: Floats) -> Floats:
        pencil = self._medium.matrices.pencil
        return np.maximum.reduceat(row[pencil.columns], pencil.starts[:-1])


def _root_mean_square(rows: Floats) -> Floats:
    """The size of each row, by a norm that does not underflow."""
    return np.array([dnrm2(row) for row in rows]) / rows.shape[1] ** 0.5

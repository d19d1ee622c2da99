"""How much error a time step may make."""

from functools import cached_property
from math import exp, sqrt

import numpy as np

from ...support.arrays import Floats
from .equation import THETA, Equation
from .moment import Moment
from .reaction import Slopes
from .schemes import EXPLICIT, Trial
from .timed import Pulses

# A species' error is relative to its size, down to this share of its peak if it cannot grow again.
_FLOOR = 1e-12
# Below this share of its species, a disturbance escapes the usual error control.
_SMALL = 3e-3


class ErrorControl:
    """Holds each species to the relative tolerance `tol`. `longest` is the longest step.

    `probe_times` sample the course of the data, in rising order, and include its pulses.
    """

    def __init__(self, equation: Equation, pulses: Pulses, longest: float, tol: float) -> None:
        self._equation, self._problem, self._tol = equation, equation.problem, tol
        self._briefest = float(pulses.durations.min(initial=longest))
        every = 1 + len(pulses.times) // 32
        times = np.r_[pulses.times[::every], self._problem.t * np.linspace(0.017, 1, 16)]
        lengths = np.minimum(np.r_[pulses.durations[::every], [np.inf] * 16], longest)
        self.probe_times, self._probe_lengths = np.sort(times), lengths[np.argsort(times)]

    def scales(self, moment: Moment, sizes: Floats, slopes: Slopes) -> Floats:
        """The scale of each species' relative error: its size, with a floor for tiny sizes."""
        may_regrow = len(sizes) > 1 or self._equation.reaction.is_timed
        regrowth = min(moment.growth * (self._problem.t - moment.t), 200) * may_regrow
        scales = np.maximum(sizes, np.maximum(_FLOOR * exp(-regrowth) * moment.peaks, 1e-200))
        if self._problem.timed:
            # The faint beginning of a pulse needs no relative accuracy.
            to_come = self._effects_to_come[np.searchsorted(self.probe_times, moment.t)]
            scales = np.maximum(scales, 1e-3 * to_come)
        if len(sizes) > 1:
            # A species can be no more exact than the other one, which feeds it.
            feeding = np.abs(slopes.matrix[[0, 1], [1, 0]]).max(axis=1)
            scales = np.maximum(scales, 0.01 * feeding * self._response_time(slopes) * scales[::-1])
        return scales

    def excess(
        self, moment: Moment, trial: Trial, step: float, slopes: Slopes, scales: Floats
    ) -> float:
        """The error of a step over the one allowed, for the worst species."""
        sizes, rates = (np.abs(each).max(axis=1) for each in (trial.unknowns, trial.rates.total))
        # A species that starts from nothing is measured by the size that it is heading for.
        is_new = (moment.peaks <= sizes) & (moment.memory is None)
        heading = is_new * 0.01 * self._response_time(slopes) * rates
        allowed = self._tol * np.maximum(np.maximum(scales, sizes), heading)
        if noise := self._equation.source.noise:
            # No step need be more exact than the quadrature of a moving source.
            allowed[0] += 2 * step**self._problem.caputo * noise * np.abs(trial.rates.source).max()
        excess = float((trial.errors.max(axis=1) / allowed).max())
        if (growth := slopes.growth.max()) * step < 3 * sqrt(self._tol) or not np.isfinite(excess):
            return excess
        # A small disturbance of an unstable state needs the same care as a small species.
        whole = np.abs(trial.unknowns - moment.unknowns).max(axis=1)
        first = np.abs(trial.inner - moment.unknowns).max(axis=1) / THETA
        least = 1e-11 if step * slopes.stiffness <= EXPLICIT else 0.1 * self._tol
        is_small = (least * sizes < first) & (first < _SMALL * sizes)
        gain = np.where(is_small, 2 / (1 - THETA) * (whole / first - 1), 0).max()
        return max(excess, float(np.clip(gain, 0, growth * step)) ** 2 / (9 * self._tol))

    def _response_time(self, slopes: Slopes) -> float:
        """About the shortest time in which the data and the reactions can change a species."""
        return self._briefest / (1 + self._briefest * slopes.stiffness)

    @cached_property
    def _effects_to_come(self) -> Floats:
        """For each probe time, the largest change that later data would cause in a zero state."""
        equation, lengths = self._equation, self._probe_lengths
        rest = np.zeros((len(equation.diffusions), equation.medium.matrices.n))
        stiffness = equation.reaction.slopes(0.0, rest, np.zeros(len(rest))).stiffness
        lengths = (lengths / (1 + lengths * stiffness)) ** self._problem.caputo
        probes = list(zip(self.probe_times.tolist(), lengths, strict=True))
        effects = [time * np.abs(equation.rates(t, rest).total).max(axis=1) for t, time in probes]
        of_u, *others = np.nan_to_num(effects, posinf=0).T
        if of_u.any():  # Diffusion takes its share.
            t, time = probes[of_u.argmax()]
            pushed = time * equation.rates(t, rest).total[0]
            kept = equation.solvers[0].solve(time * equation.diffusions[0], pushed)
            of_u *= np.abs(kept).max() / of_u.max()
        if equation.medium.has_timed_data:
            of_u += [
                np.abs(equation.diffuse(t, time, rest, rest[0])[0]).max() for t, time in probes
            ]
        return np.maximum.accumulate(np.column_stack([of_u, *others])[::-1])[::-1]

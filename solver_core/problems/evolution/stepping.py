"""Choosing the length of each time step, and noticing when a run can go no further."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property, partial
from math import floor, log2, sqrt
from typing import Any

import numpy as np

from ... import limits
from ...support.arrays import Floats
from ...support.cancel import checkpoint
from ...support.errors import InputError
from .check import Verdict, judge_steps
from .control import ErrorControl
from .drift import Drift, Tracker
from .equation import Equation, Rates
from .frame import Frame
from .implicit import RUNGS
from .medium import Medium
from .moment import Diverged, Moment, StoppedEarly
from .options import SPECIES
from .problem import EvolutionProblem
from .reaction import Slopes
from .schemes import (
    EXPLICIT,
    Trial,
    caputo_kernel,
    caputo_step,
    explicit_reaction_step,
    implicit_reaction_step,
)
from .start import Barrier, barriers, start_values
from .timed import Pulses, find_pulses

_FEWEST_STEPS = 50
_LARGEST = 1e100
# An implicit step costs about three explicit ones, so it must be this many times as long as the
# reactions' shortest time. Longer steps are reached by the factor _RAMP at a time, so that an
# unstable mode shows before an implicit step can damp it.
_IMPLICIT, _RAMP = 4.5, 1.3


class Stepper:
    """Takes a problem from any moment on. The same moment always leads to the same steps."""

    def __init__(self, problem: EvolutionProblem) -> None:
        self.problem, self.medium = problem, Medium(problem.setting)
        self._longest = problem.pace * (problem.dt or (problem.t or 1.0) / _FEWEST_STEPS)
        self._tol = self._solve_tol = problem.tol * problem.pace**2
        if problem.dt is not None and problem.t:
            # The error of the solves must fall as that of the steps does.
            self._solve_tol = min(self._tol, 0.1 * (self._longest / problem.t) ** 2)

    def __reduce__(self) -> tuple[Any, ...]:
        return Stepper, (self.problem,)

    @property
    def nbytes(self) -> int:
        """About what the vectors take, and for s = 1 the factorisations, which are not shared."""
        each = 2_500 if self.problem.s == 1 else 50
        return self.medium.matrices.n * len(self.problem.starts) * each

    @cached_property
    def equation(self) -> Equation:
        # A relative change ε of the eigenvalues changes a mode by at most ε/e.
        tol = 2 * max(self._solve_tol, 1e-10)
        return Equation(self.problem, self.medium, self._pulses, self._longest, tol)

    def start(self) -> Moment:
        problem, unknowns = self.problem, self._projected_start.copy()
        with np.errstate(all="ignore"):
            self._limit(unknowns)
            if (cause := self.equation.undefined(0.0, unknowns, np.inf)) is not None:
                raise InputError(f"At the start, {cause}.")
            peaks, memory, reaction = np.abs(unknowns).max(axis=1), None, self.equation.reaction
            times = self._control.probe_times.tolist() if reaction.is_timed else []
            growth = max([0, *(reaction.slopes(t, unknowns, peaks).growth.max() for t in times)])
        if problem.caputo != 1:
            memory = np.zeros(
                (len(caputo_kernel(problem.caputo, problem.t or 1)[0]), unknowns.size)
            )
            memory[0] = unknowns[0]
        drift = Drift.none(len(unknowns))
        return Moment(0.0, unknowns, self._longest, peaks, growth, drift, memory=memory)

    def steps(self, moment: Moment) -> Iterator[Moment]:
        """Each later moment, up to the problem's final time."""
        with np.errstate(all="ignore"):
            rates = self.equation.rates(moment.t, moment.unknowns)
        while moment.t < self.problem.t:
            with np.errstate(all="ignore"):
                moment, rates = self._advance(moment, rates)
            yield moment

    def frame(self, moment: Moment) -> Frame:
        medium, t, unknowns = self.medium, moment.t, moment.unknowns
        lift = medium.lift(t)
        u, fixed = medium.matrices.spread(unknowns[0] - lift.overlap), medium.matrices.fixed
        u[fixed] = lift.values[fixed]
        fields = dict(zip(SPECIES, [u, *map(medium.matrices.spread, unknowns[1:])], strict=False))
        # The check needs no history, and a frame should not keep one alive.
        verdict = partial(self._verdict, replace(moment, memory=None), fields)
        return Frame(t, fields, medium, partial(self._energy, t, fields), verdict)

    def _energy(self, t: float, fields: dict[str, Floats]) -> float:
        return self.equation.energy(t, fields)

    def _verdict(self, moment: Moment, fields: dict[str, Floats]) -> Verdict:
        # Diffusion has wiped out the fine detail that f left before these times.
        lifetime = 1 / (self.medium.finest_rate(self.equation.diffusions[0]) + 1e-300)
        recent = moment.t - min(lifetime, 0.99 * moment.t) * np.array([0, 0.38, 1])
        sources = self.equation.source.loads(recent)
        return judge_steps(self.problem, self.medium, moment, fields, sources, self._pulses)

    def _advance(self, moment: Moment, rates: Rates) -> tuple[Moment, Rates]:
        """One step, shortened until it meets the tolerance."""
        t, u, fixed = moment.t, moment.unknowns, self._is_fixed(moment.t)
        self._check_pace(moment)
        sizes, speeds = np.abs(u).max(axis=1), np.abs(rates.total).max(axis=1)
        slopes = self.equation.reaction.slopes(t, u, np.maximum(sizes, moment.step * speeds))
        growth = float(slopes.growth.max())
        scales, step = self._control.scales(moment, sizes, slopes), moment.step
        reach = EXPLICIT if fixed else max(1.3 * _IMPLICIT, _RAMP * moment.reach)
        if step * (fastest := growth if fixed else slopes.stiffness) > reach:
            step = self._rung(reach / fastest)
        stop = self._next_stop(t)
        while True:
            checkpoint()
            if not fixed and EXPLICIT < step * slopes.stiffness < _IMPLICIT:
                step = self._rung(EXPLICIT / slopes.stiffness)
            taken = stop - t if stop - t < step * (1 - 1e-9) else step
            end = stop if stop - t <= step * (1 + 1e-9) else t + taken
            trial = self._try(moment, rates, taken, end, slopes, scales)
            excess = self._control.excess(moment, trial, taken, slopes, scales)
            new_sizes = np.abs(trial.unknowns).max(axis=1)
            sound = np.isfinite(excess) and new_sizes.max() < _LARGEST
            if sound and (fixed or excess <= 1):
                break
            step = self._rung(taken * (max(0.1, 0.9 / sqrt(excess)) if sound else 0.25))
            if step < 1e-13 * t or step < 1e-30 * self._longest:
                raise self._breakdown(moment, rates, trial.unknowns, end)
        lengthening = np.inf if fixed else 0.9 / sqrt(max(excess, 1e-10))
        if (next_step := self._rung(min(taken * lengthening, 4 * step))) < 1e-13 * t:
            raise self._breakdown(moment, rates, trial.unknowns, end)
        drift = self._tracker.after_step(
            moment.drift, moment.count, (t, end), trial.unknowns, trial.unknowns - u, trial.errors,
            np.maximum(sizes, new_sizes), slopes,
        )  # fmt: skip
        later = Moment(
            end, trial.unknowns, next_step, np.maximum(moment.peaks, new_sizes),
            max(moment.growth, growth), drift, moment.count + 1, step * slopes.stiffness,
            trial.memory,
        )  # fmt: skip
        return later, trial.rates

    def _try(
        self, moment: Moment, rates: Rates, step: float, end: float, slopes: Slopes, sizes: Floats
    ) -> Trial:
        common = self.equation, moment, rates, step, end
        if moment.memory is not None:
            return caputo_step(*common)
        if step * slopes.stiffness <= EXPLICIT:
            return explicit_reaction_step(*common, self._limit)
        sizes = np.maximum(sizes, np.abs(rates.total).max(axis=1) / slopes.stiffness)
        return implicit_reaction_step(
            *common, self._limit, slopes, max(self._solve_tol, 1e-9) * sizes
        )

    def _limit(self, unknowns: Floats) -> Floats:
        for barrier in self._barriers:
            barrier.hold(unknowns[barrier.species], self.medium.free_weights)
        return unknowns

    def _is_fixed(self, t: float) -> bool:
        """Whether the step from t has the length dt. Around a pulse, error control takes over."""
        if self.problem.dt is None:
            return False
        first, last = np.searchsorted(self._pulses.times, t + self._longest * np.array([-1, 2]))
        return bool(first == last)

    def _next_stop(self, t: float) -> float:
        """The next time at which a step must end: a pulse, a multiple of dt, or the final time."""
        times, stop = self._pulses.times, self.problem.t
        if (index := np.searchsorted(times, t * (1 + 1e-12), side="right")) < len(times):
            stop = float(times[index])
        if self.problem.dt is not None:
            multiple = self._longest * (floor(t / self._longest + 1e-6) + 1)
            stop = multiple if multiple < stop - 1e-6 * self._longest else stop
        return stop

    def _rung(self, step: float) -> float:
        rung = floor(RUNGS * log2(min(max(step / self._longest, 1e-300), 1)) + 1e-9)
        return self._longest * 2 ** (rung / RUNGS)

    @cached_property
    def _pulses(self) -> Pulses:
        problem = self.problem
        dt = problem.dt and self._longest
        return find_pulses(problem.timed, problem.setting.domain, problem.t, dt)

    @cached_property
    def _control(self) -> ErrorControl:
        return ErrorControl(self.equation, self._pulses, self._longest, self._tol)

    @cached_property
    def _projected_start(self) -> Floats:
        return start_values(self.problem, self.medium)

    @cached_property
    def _barriers(self) -> list[Barrier]:
        return list(barriers(self.equation, self._projected_start, self._control.probe_times))

    @cached_property
    def _tracker(self) -> Tracker:
        return Tracker(self.problem, self.medium, self.equation.reaction)

    def _check_pace(self, moment: Moment) -> None:
        """Stop at the limit of steps, or as soon as the run is bound to go far past it."""
        count, problem = moment.count, self.problem
        # A rough start and a blow-up each take fewer steps than this.
        settled = count * sqrt(self._tol) > 300
        is_late = count * problem.t > 20 * limits.STEPS * moment.t
        if count > limits.STEPS / problem.pace or (settled and is_late):
            raise StoppedEarly(
                f"The run took {count:,} steps to t = {moment.t:.4g}, so it cannot end within the "
                f"limit of {limits.STEPS:,}: stop sooner, raise tol, or slow the reaction down.",
                moment.t,
            )

    def _breakdown(self, last: Moment, rates: Rates, reached: Floats, end: float) -> StoppedEarly:
        """The error for a run whose steps have shrunk to nothing on the way to `reached`."""
        stuck, speeds = f"The run cannot go on past t = {last.t:.4g}", np.abs(rates.total)
        largest = 10 * last.peaks.max() + 1
        if (cause := self.equation.undefined(end, reached, largest)) is not None:
            return StoppedEarly(f"{stuck}: {cause}.", last.t)
        species, node = np.unravel_index(speeds.argmax(), speeds.shape)
        value = last.unknowns[species, node]
        symptom = (
            f"{SPECIES[species]} has reached {value:.3g} at "
            f"{self.equation.place(speeds[species] == speeds.max())}, and changes at the rate "
            f"{speeds.max():.2g}"
        )
        if speeds.max() * last.t > 1e6 * abs(value):
            return Diverged(f"{stuck} on this mesh: {symptom}.", last.t, symptom)
        if abs(value) > _LARGEST / 10:
            return StoppedEarly(f"{stuck}, where numbers overflow: {symptom}.", last.t)
        return StoppedEarly(f"{stuck}: no time step is short enough to meet tol.", last.t)

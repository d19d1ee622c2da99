"""Time steps of second order with error control.

The method is Ascher, Ruuth and Spiteri's (2,2,2) pair: explicit in the reaction, and L-stable in
the diffusion and f. Both stages solve with the same 1 + θτK L^s. The error is estimated against
the first stage's linear extrapolation, which has first order, so the error at the final time is
about proportional to the tolerance.
"""

from collections.abc import Iterator
from functools import partial
from math import floor, log2, sqrt
from typing import Any

import numpy as np

from ... import limits
from ...inputs.fields import Field
from ...support.arrays import Floats
from ...support.cancel import checkpoint
from ...support.errors import InputError
from .forcing import Reaction, Source
from .frame import Frame
from .implicit import RUNGS, FractionalSolver, OrdinarySolver
from .medium import Medium
from .moment import Moment, StoppedEarly
from .options import SPECIES
from .problem import EvolutionProblem
from .start import start_values
from .timed import turning_times

_THETA = 1 - sqrt(0.5)
_DELTA = 1 - 1 / (2 * _THETA)
_FEWEST_STEPS = 50
_LARGEST = 1e100
# Errors are relative to a species' largest value, but to no less than this share of `Moment.peak`.
_FLOOR = 1e-6

# R for each species, and f.
Rates = tuple[Floats, Floats]


class Stepper:
    """Takes a problem from any moment on. The same moment always leads to the same steps."""

    def __init__(self, problem: EvolutionProblem) -> None:
        self.problem, self.medium = problem, Medium(problem.setting)
        medium, operator = self.medium, self.medium.operator
        self.source, self._reaction = Source(problem, medium), Reaction(problem, medium)
        self._longest = problem.dt or (problem.t or 1.0) / _FEWEST_STEPS
        self._stops = np.array([problem.t])
        if problem.timed and not problem.dt:
            self._stops = np.r_[turning_times(problem.timed, problem.t), problem.t]
        self._diffusions = problem.diffusions
        self._lifts: tuple[Floats | float, ...] = (medium.lift[medium.matrices.free], 0.0)
        self._solvers: list[FractionalSolver | OrdinarySolver]
        if problem.s == 1:
            strongest = (_THETA * self._longest * each for each in self._diffusions)
            self._solvers = [OrdinarySolver(operator, each) for each in strongest]
        else:
            # A relative change ε of the eigenvalues changes a mode by at most ε/e.
            self._solvers = [FractionalSolver(operator, problem.s, 2 * problem.tol)]
            self._solvers *= len(self._diffusions)

    @property
    def nbytes(self) -> int:
        """About what the vectors take, and for s = 1 the factorisations, which are not shared."""
        return (
            self.medium.matrices.n * len(self._diffusions) * (2_500 if self.problem.s == 1 else 50)
        )

    def start(self) -> Moment:
        unknowns = start_values(self.problem, self.medium)
        with np.errstate(all="ignore"):
            if (cause := self._undefined(0.0, unknowns, np.inf)) is not None:
                raise InputError(f"At the start, {cause}.")
            peak = max(np.abs(unknowns).max(), np.abs(self.medium.lift).max(), self._drive())
        return Moment(0.0, unknowns, self._longest, float(peak), float(peak))

    def steps(self, moment: Moment) -> Iterator[Moment]:
        """Each later moment, up to the problem's final time."""
        with np.errstate(all="ignore"):
            rates = self._reaction(moment.t, moment.unknowns), self.source(moment.t)
        while moment.t < self.problem.t:
            with np.errstate(all="ignore"):
                moment, rates = self._advance(moment, rates)
            yield moment

    def frame(self, moment: Moment) -> Frame:
        medium, t, unknowns = self.medium, moment.t, moment.unknowns
        u = medium.lift.copy()
        u[medium.matrices.free] = unknowns[0]
        fields = dict(zip(SPECIES, [u, *map(medium.matrices.spread, unknowns[1:])], strict=False))
        return Frame(t, fields, medium, partial(self._energy, t, fields))

    def _advance(self, moment: Moment, rates: Rates) -> tuple[Moment, Rates]:
        """One step, shortened until it meets the tolerance."""
        t, step, fixed = moment.t, moment.step, self.problem.dt is not None
        if not fixed:
            self._check_pace(moment)
        stop = float(self._stops[np.searchsorted(self._stops, t, side="right")])
        while True:
            checkpoint()
            arrives = stop - t <= step * (1 + 1e-9)
            taken = stop - t if stop - t < step * (1 - 1e-9) else step
            end = stop if arrives else t + taken
            unknowns, new_rates, errors = self._try(t, taken, end, moment.unknowns, *rates)
            sizes = np.maximum(np.abs(unknowns).max(axis=1), np.abs(moment.unknowns).max(axis=1))
            allowed = self.problem.tol * np.maximum(sizes, max(_FLOOR * moment.peak, 1e-200))
            excess = float((errors / allowed).max())
            sound = np.isfinite(excess) and sizes.max() < _LARGEST
            if sound and (fixed or excess <= 1):
                break
            step = self._rung(taken * (max(0.1, 0.9 / sqrt(excess)) if sound else 0.25))
            if fixed or step < 1e-13 * t or step < 1e-30 * self._longest:
                cause = self._undefined(end, unknowns, 10 * moment.peak + 1)
                raise self._breakdown(moment, rates, cause)
        if not fixed:
            growth = 0.9 / sqrt(max(excess, 1e-10))
            step = self._rung(min(taken * growth, 4 * step))
        if step < 1e-13 * t or (step < 1e-8 * t and sizes.max() > 1e5 * moment.first_peak > 0):
            raise self._breakdown(moment, rates, None)
        peak = max(moment.peak, float(sizes.max()))
        return Moment(end, unknowns, step, moment.first_peak, peak, moment.count + 1), new_rates

    def _check_pace(self, moment: Moment) -> None:
        """Stop at the limit of steps, or as soon as the run is bound to go far past it."""
        count, problem = moment.count, self.problem
        # A rough start and a blow-up each take fewer steps than this.
        settled = count * sqrt(problem.tol) > 100
        if count >= limits.STEPS or (settled and count * problem.t > 20 * limits.STEPS * moment.t):
            raise StoppedEarly(
                f"The run took {count:,} steps to t = {moment.t:.4g}, so it cannot end within the "
                f"limit of {limits.STEPS:,}: stop sooner, raise tol, or slow the reaction down.",
                moment.t,
            )

    def _try(
        self, t: float, step: float, end: float, u: Floats, reaction: Floats, source: Floats
    ) -> tuple[Floats, Rates, Floats]:
        """The result of a step, R and f at its end, and an estimate of each species' error."""
        short = _THETA * step
        explicit, inner_source = u + short * reaction, self.source(t + short)
        inner = self._solve(short, explicit, inner_source)
        inner_reaction, end_source = self._reaction(t + short, inner), self.source(end)
        if not np.isfinite(inner_reaction).all():
            return inner, (inner_reaction, end_source), np.full(len(u), np.inf)
        mean_reaction = _DELTA * reaction + (1 - _DELTA) * inner_reaction
        known = u + step * mean_reaction + (1 / _THETA - 1) * (inner - explicit)
        result = self._solve(short, known, end_source)
        end_reaction = self._reaction(end, result)

        # A jump of R or f within the step shows only in how far they are from a straight line.
        bend = _bend(reaction, inner_reaction, end_reaction)
        bend[0] += _bend(source, inner_source, end_source)
        errors = np.maximum(np.abs(_bend(u, inner, result)), step / 2 * np.abs(bend))
        return result, (end_reaction, end_source), errors.max(axis=1)

    def _solve(self, time: float, known: Floats, source: Floats) -> Floats:
        """An implicit Euler step of the diffusion and f."""
        rows = [known[0] + time * source, *known[1:]]
        if not np.isfinite(rows).all():
            return np.array(rows)
        parts = zip(rows, self._solvers, self._diffusions, self._lifts, strict=False)
        return np.array([lift + each.solve(time * K, row - lift) for row, each, K, lift in parts])

    def _rung(self, step: float) -> float:
        return self._longest * 2 ** (min(floor(RUNGS * log2(step / self._longest)), 0) / RUNGS)

    def _drive(self) -> float:
        """A peak for a run that starts from rest, with no size yet to measure errors by."""
        problem = self.problem
        if not problem.timed:
            return 0.0
        rest = np.zeros((len(self._diffusions), self.medium.matrices.n))
        turns = self._stops[:: 1 + len(self._stops) // 8]
        sizes = [
            np.abs(
                self._solve(self._longest, self._longest * self._reaction(t, rest), self.source(t))
            )
            for t in (*turns, 0.382 * problem.t)
        ]
        return 1e3 * float(np.nan_to_num(np.max(sizes, axis=(1, 2)), posinf=0).max())

    def _energy(self, t: float, fields: dict[str, Floats]) -> float:
        medium, matrices = self.medium, self.medium.matrices
        moving = (fields["u"] - medium.lift)[matrices.free]
        energy = self._diffusions[0] / 2 * self._solvers[0].form(moving)
        with np.errstate(all="ignore"):
            if (source := self.source(t)).any():
                energy -= moving @ (matrices.pencil.mass @ source)
            if self.problem.reacts and len(fields) == 1:
                energy += self._reaction.potential(t, fields["u"])
        return float(energy)

    def _place(self, where: Any) -> str:
        points = self.medium.space.points[self.medium.matrices.free]
        return Field.place(points.T, where)

    def _undefined(self, t: float, unknowns: Floats, largest: float) -> str | None:
        """Which of f and the reactions has no value, if any. Past `largest`, that is a blow-up."""
        if not np.isfinite(self.source(t)).all():
            return f"{self.problem.f} is not finite"
        for field, rates in zip(self.problem.reactions, self._reaction(t, unknowns), strict=True):
            if (bad := ~np.isfinite(rates) & (np.abs(unknowns).max(axis=0) < largest)).any():
                pairs = zip(SPECIES, unknowns[:, bad.argmax()], strict=False)
                values = " and ".join(f"{name} = {value:.3g}" for name, value in pairs)
                return f"{field} is not finite at {self._place(bad)}, where {values}"
        return None

    def _breakdown(self, last: Moment, rates: Rates, cause: str | None) -> StoppedEarly:
        speeds = rates[0].copy()
        speeds[0] += rates[1]
        speeds = np.abs(speeds)
        species, node = np.unravel_index(speeds.argmax(), speeds.shape)
        message = f"The run cannot go on past t = {last.t:.4g}: {cause}."
        if cause is None:
            message = (
                f"The solution blows up at t = {last.t:.4g}: {SPECIES[species]} has reached "
                f"{last.unknowns[species, node]:.3g} at "
                f"{self._place(speeds[species] == speeds.max())}, and changes at the rate "
                f"{speeds.max():.2g}."
            )
        return StoppedEarly(message + " A shorter dt may help." * bool(self.problem.dt), last.t)


def _bend(start: Floats, inner: Floats, end: Floats) -> Floats:
    """How far the end of a step is from the line through its start and its first stage."""
    return end - start - (inner - start) / _THETA

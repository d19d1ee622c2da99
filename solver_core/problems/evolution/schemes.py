"""Three ways to take one time step of second order.

All rest on Alexander's L-stable Runge-Kutta method, whose two stages solve with the same operator.
The error is estimated against the linear extrapolation of the first stage. The extrapolation has
first order, so the error at the final time is about proportional to the tolerance.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from math import expm1, floor, log2, pi, sin

import numpy as np

from ...support.arrays import Floats
from ...support.cancel import checkpoint
from .equation import THETA, Equation, Rates
from .implicit import RUNGS
from .moment import Moment
from .reaction import Slopes

# A step may be explicit in the reactions if it is at most this many times their shortest time.
EXPLICIT = 1.9
_DELTA = 1 - 1 / (2 * THETA)
# A stage with an implicit reaction is solved to this share of the error allowed in the step.
_STAGE_TOLERANCE = 0.01
_ITERATIONS = 14
# The decay rates of Caputo's kernel, in units of the final time: the ends, and the step in the log.
_SLOWEST, _FASTEST, _SPACING = 1e-3, 1e14, 0.6

# Puts the species back within their barriers, in place.
Limiter = Callable[[Floats], Floats]


@dataclass(frozen=True, eq=False)
class Trial:
    """A step that may yet be rejected: its first stage, its result and the rates at its end.

    `errors` are estimates at each unknown. They are infinite if the step has failed.
    """

    inner: Floats
    unknowns: Floats
    rates: Rates
    errors: Floats
    memory: Floats | None = None


def explicit_reaction_step(
    equation: Equation, moment: Moment, rates: Rates, step: float, end: float, limit: Limiter
) -> Trial:
    """Ascher, Ruuth and Spiteri's (2,2,2) pair: explicit in R, implicit in the diffusion and f."""
    u, short, middle = moment.unknowns, THETA * step, moment.t + THETA * step
    explicit, source = u + short * rates.reaction, equation.source(middle)
    inner = equation.diffuse(middle, short, explicit, source)
    inner_rates = Rates(equation.reaction(middle, limit(inner.copy())), source)
    if not np.isfinite(inner_rates.reaction).all():
        return _failed(inner, inner_rates)
    mean = _DELTA * rates.reaction + (1 - _DELTA) * inner_rates.reaction
    known, source = u + step * mean + (1 / THETA - 1) * (inner - explicit), equation.source(end)
    result = equation.diffuse(end, short, known, source)
    errors = np.abs(bend(u, inner, result))
    end_rates = Rates(equation.reaction(end, limit(result)), source)
    # A jump of R or f within the step shows only in how far they are from a straight line.
    jumps = step / 2 * np.abs(bend(rates.total, inner_rates.total, end_rates.total))
    return Trial(inner, result, end_rates, np.maximum(errors, jumps))


def implicit_reaction_step(
    equation: Equation,
    moment: Moment,
    rates: Rates,
    step: float,
    end: float,
    limit: Limiter,
    slopes: Slopes,
    allowed: Floats,
) -> Trial:
    """A step that is implicit in every term, and so may be far longer than a reaction's time."""
    t, u, short, middle = moment.t, moment.unknowns, THETA * step, moment.t + THETA * step
    stage = _ImplicitStage(equation, short, slopes, _STAGE_TOLERANCE * allowed)
    outflow, inner_source, source = equation.outflow(t, u), *map(equation.source, (middle, end))

    def following_the_lift(state: Floats, time: float, lifted: Floats | float) -> Floats:
        """A guess moves with the lift, so that its outflow stays known."""
        return np.array([state[0] + equation.lift(time) - lifted, *state[1:]])

    lifts = equation.lift(t), equation.lift(middle)
    first = stage.solve(middle, u, inner_source, following_the_lift(u, middle, lifts[0]), outflow)
    if first is None:
        return _failed(u, rates)
    inner, inner_outflow = first
    guess = following_the_lift(_extended(u, inner), end, _extended(*lifts))
    known = u + (1 / THETA - 1) * (inner - u)
    second = stage.solve(end, known, source, guess, _extended(outflow, inner_outflow))
    if second is None:
        return _failed(u, rates)
    result = second[0]
    errors = np.abs(bend(u, inner, result))
    jumps: Floats = np.zeros(u.shape)
    if equation.reaction.is_timed:
        jumps = bend(rates.reaction, equation.reaction(middle, u), equation.reaction(end, u))
    jumps[0] += bend(rates.source, inner_source, source)
    errors = np.maximum(errors, step / 2 * np.abs(stage.damped(jumps)))
    return Trial(inner, result, Rates(equation.reaction(end, limit(result)), source), errors)


def caputo_step(equation: Equation, moment: Moment, rates: Rates, step: float, end: float) -> Trial:
    """A step of u = u0 + ∫ k(t − τ) F(τ) dτ, where F = f − K L^s u and k(t) = t^(α−1)/Γ(α).

    The kernel is a sum of exponentials, so the history of F is a row of `Moment.memory` for each.
    The rows solve ordinary differential equations, to which the Runge-Kutta method is applied.
    """
    problem, short, middle = equation.problem, THETA * step, moment.t + THETA * step
    decays, weights = caputo_kernel(problem.caputo, problem.t)
    damping, time = 1 / (1 + short * decays), short**problem.caputo

    def stage(t: float, known: Floats, source: Floats) -> tuple[Floats, Floats]:
        base = damping @ known
        u = equation.diffuse(t, time, base[None], source)
        rows = np.outer(short * weights / time, u[0] - base)
        rows += known
        rows *= damping[:, None]
        return u, rows

    assert moment.memory is not None
    inner_source, source = equation.source(middle), equation.source(end)
    inner, known = stage(middle, moment.memory, inner_source)
    known *= 1 / THETA - 1
    known += (2 - 1 / THETA) * moment.memory
    result, memory = stage(end, known, source)
    jumps = time * np.abs(bend(rates.source, inner_source, source))
    errors = np.maximum(np.abs(bend(moment.unknowns, inner, result)), jumps)
    # After a jump u grows like t^α, which no step follows. But the error of a short step fades.
    fading = min(1, 1e6 * step / problem.t) ** (1 - problem.caputo)
    return Trial(inner, result, Rates(rates.reaction, source), fading * errors, memory)


@cache
def caputo_kernel(order: float, end: float) -> tuple[Floats, Floats]:
    """Rates a and weights w with Σ w exp(−a t) = t^(α−1)/Γ(α), to 1e-6 for t up to `end`.

    The sum is the trapezoidal rule in log a for sin(πα)/π ∫ a^(−α) exp(−a t) da. One term stands
    for all the slower rates, and one for all the faster. The first has no weight: it holds u0.
    """
    rates = np.exp(np.arange(np.log(_SLOWEST), np.log(_FASTEST), _SPACING)) / end
    weights = sin(pi * order) / pi * _SPACING * rates ** (1 - order)
    slow, slow_moment = (weights[0] / expm1((each - order) * _SPACING) for each in (1, 2))
    fast = weights[-1] * np.e / expm1(order * _SPACING)
    slow_rate = rates[0] * slow_moment / slow
    return np.r_[0, slow_rate, rates, np.e * rates[-1]], np.r_[0, slow, weights, fast]


def bend(start: Floats, inner: Floats, end: Floats) -> Floats:
    """How far the end of a step is from the line through its start and its first stage."""
    return end - _extended(start, inner)


def _extended(start: Floats | float, inner: Floats | float) -> Floats:
    return np.asarray(start + (inner - start) / THETA)


def _failed(unknowns: Floats, rates: Rates) -> Trial:
    return Trial(unknowns, unknowns, rates, np.full(unknowns.shape, np.inf))


class _ImplicitStage:
    """Solves U + time · (K L^s U − R(U) − f) = known, by iteration with Anderson's acceleration.

    The preconditioner is a product of two factors. D = 1 − time · R′ acts at each node, and leaves
    out any growth. 1 + time · K L^s / d acts on each species, with d as the least value of D. The
    product is exact if R′ is the same everywhere.
    """

    def __init__(self, equation: Equation, time: float, slopes: Slopes, tolerances: Floats) -> None:
        self._equation, self._time, self._tolerances = equation, time, tolerances[:, None]
        eye = np.eye(len(tolerances))[..., None]
        blocks = eye * (1 + time * np.maximum(slopes.growth, 0)) - time * slopes.matrix
        if len(blocks) == 1:
            self._inverse = 1 / blocks
        else:
            (a, b), (c, d) = blocks
            self._inverse = np.array([[d, -b], [-c, a]]) / (a * d - b * c)
        gains = (np.abs(self._inverse) * self._tolerances).sum(axis=1).max(axis=1) / tolerances
        self._least = [max(1 / gain, 1) for gain in gains]
        if equation.problem.s == 1:  # The solver keeps factorisations for the rungs alone.
            self._least = [2 ** (floor(RUNGS * log2(each)) / RUNGS) for each in self._least]

    def damped(self, rows: Floats) -> Floats:
        """D⁻¹ rows."""
        return (self._inverse * rows).sum(axis=1)

    def solve(
        self, t: float, known: Floats, source: Floats, guess: Floats, outflow: Floats
    ) -> tuple[Floats, Floats] | None:
        """U and K L^s U, from a `guess` and its `outflow`, or None if the iteration fails."""
        equation, time = self._equation, self._time
        state, iterates, corrections = np.array([guess, outflow]), [], []
        for _ in range(_ITERATIONS):
            checkpoint()
            rates = Rates(equation.reaction(t, state[0]), source).total
            residual = self.damped(known - state[0] + time * (rates - state[1]))
            if not np.isfinite(residual).all():
                break
            iterates.append(state + self._correction(residual))
            corrections.append(((iterates[-1] - state)[0] / self._tolerances).ravel())
            if (np.abs(residual) <= self._tolerances).all():
                return iterates[-1][0], iterates[-1][1]
            state = iterates[-1]
            if len(iterates) > 1:
                mix = np.linalg.lstsq(np.diff(corrections, axis=0).T, corrections[-1], 1e-10)[0]
                state = state - np.tensordot(mix, np.diff(iterates, axis=0), 1)
        return None

    def _correction(self, residual: Floats) -> Floats:
        """The change of U, and of K L^s U, which the solve gives at no further cost."""
        equation, change = self._equation, np.empty((2, *residual.shape))
        for i, (solver, least) in enumerate(zip(equation.solvers, self._least, strict=True)):
            change[0, i] = solver.solve(self._time / least * equation.diffusions[i], residual[i])
            change[1, i] = (residual[i] - change[0, i]) * least / self._time
        return change

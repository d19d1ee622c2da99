"""Telling the equation's own blow-up from one that the mesh, the steps or round-off have made."""

from dataclasses import replace

from ... import limits
from .moment import Diverged, StoppedEarly
from .problem import EvolutionProblem
from .stepped import SteppedFlow
from .stepping import Stepper

# Two meshes agree on a blow-up if its times differ by no more than this share.
_AGREEMENT = 0.03
_WITNESS_TOL = 2e-3


class Unconfirmed(StoppedEarly):
    """A run broke down, but a second run on another mesh did not agree."""


def diagnosed(problem: EvolutionProblem, error: StoppedEarly) -> StoppedEarly:
    """The error to raise for a run that has diverged, after a rough second run on another level."""
    if not isinstance(error, Diverged):
        return error
    t, level, dim = error.time, problem.setting.level, problem.setting.dim
    is_affordable = problem.unknowns(level + 1) <= limits.CHOSEN_UNKNOWNS[dim] / 4
    other = level + 1 if is_affordable or level <= problem.setting.levels().start else level - 1
    stuck = f"The run breaks down at t = {t:.4g}, where {error.symptom}."
    if other not in problem.setting.levels():
        return StoppedEarly(f"{stuck} No other level can tell whether the mesh is to blame.", t)
    end = min(t * (1 + _AGREEMENT), limits.STEPPED_TIME)
    tol = min(max(problem.tol, _WITNESS_TOL / 10), _WITNESS_TOL)
    flow = SteppedFlow(Stepper(replace(problem.on_level(other), t=end, dt=None, tol=tol)))
    try:
        flow.moment(end)
    except StoppedEarly as stop:
        if flow.furthest.drift.most_noise > 25:
            return StoppedEarly(
                f"{stuck} Round-off has grown beside an unstable state, and may be the cause: stop "
                "sooner, or give the start a disturbance of its own.",
                t,
            )
        if isinstance(stop, Diverged) and stop.time > t * (1 - _AGREEMENT):
            return StoppedEarly(f"The solution blows up at t = {t:.4g}: {error.symptom}.", t)
        evidence = f"stops at t = {stop.time:.4g}"
    else:
        evidence = f"goes on past t = {end:.4g}"
    cause, advice = "mesh", f"Use level {level + 2} or higher"
    if problem.dt is not None or problem.tol > _WITNESS_TOL:
        cause = "mesh or the time steps"
        advice += f", or a lower {'tol' if problem.dt is None else 'dt'}"
    return Unconfirmed(
        f"{stuck} The {cause} may be the cause, since a run on level {other} {evidence}. {advice}.",
        t,
    )

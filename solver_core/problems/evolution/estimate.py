"""The error of a run, from one run on the next level and one with steps half as long."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from ... import limits
from ...support.errors import InputError
from .attempt import Attempt
from .check import NOTICEABLE
from .problem import EvolutionProblem

# The error over its change when the cells or the steps are halved. For the second order it is 4/3.
# It is about as much at a jump, where the two errors are nearly orthogonal.
_RICHARDSON = 4 / 3
# Two runs that are further apart than this say little about the true solution.
_TOO_FAR = 0.3
# The error of a linear run's solves. A finer run may repeat it, so the comparison can miss it.
_LINEAR_SOLVES = 2e-7

Runner = Callable[[EvolutionProblem], Attempt]


@dataclass(frozen=True, eq=False)
class Estimate:
    """The relative L² error at the final time, or None with a note that says why.

    `of_mesh` and `of_steps` are its two parts as far as they were measured.
    """

    value: float | None
    notes: tuple[str, ...] = ()
    of_mesh: float = 1.0
    of_steps: float = 0.0


def estimated(run: Attempt, runner: Runner) -> tuple[Estimate, Attempt | None]:
    """The estimate for a run, and the run on the next level if there is one."""
    problem, level = run.problem, run.level + 1
    if run.stop is not None:
        return _none("the run stopped early"), None
    if level not in problem.setting.levels() or run.work(level) > 100 * limits.ACCURACY_WORK:
        return _none(f"it takes a run on level {level}, which is past the limits"), None
    try:
        finer = runner(problem.on_level(level))
    except InputError as error:
        return _none(f"the run on level {level} was refused. {str(error).rstrip('.')}"), None
    slower = run if problem.is_linear else runner(replace(problem, pace=problem.pace / 2))
    if finer.stop or slower.stop:
        return _none("a finer run stops early, so this one is too far off"), None
    of_mesh, of_steps = (_RICHARDSON * run.distance(each) for each in (finer, slower))
    # A jump in the middle of a cell looks nearly the same on the next level.
    of_mesh = (of_mesh**2 + finer.final.verdict.of_jumps**2) ** 0.5
    value = (of_mesh**2 + of_steps**2 + _LINEAR_SOLVES**2) ** 0.5
    if (doubt := _doubt(run, finer, value)) is not None:
        return replace(_none(doubt), of_mesh=max(of_mesh, _TOO_FAR), of_steps=of_steps), finer
    return Estimate(value, (), of_mesh, of_steps), finer


def _doubt(run: Attempt, finer: Attempt, value: float) -> str | None:
    """Why two runs that agree to `value` may both be further from the truth, if they may."""
    verdict = finer.final.verdict
    if value > _TOO_FAR:
        return f"the run is too far off. A finer one differs by {100 * value / _RICHARDSON:.0f}%"
    if verdict.of_fronts > max(value / 2, NOTICEABLE) or verdict.of_mesh > max(
        8 * value, NOTICEABLE
    ):
        return f"the run is too far off. Level {finer.level} does not resolve it either"
    if run.final.verdict.of_round_off > max(value, NOTICEABLE):
        return "round-off may have changed a finer run in the same way"
    if not verdict.is_certain:
        return f"level {finer.level} may miss part of the data too"
    return None


def _none(reason: str) -> Estimate:
    return Estimate(None, (f"There is no estimate of the error: {reason}.",))

"""Choosing the mesh where no level is given, and the mesh and the steps for an `accuracy`."""

from dataclasses import dataclass, replace

from ... import limits
from .attempt import Attempt
from .blow_up import Unconfirmed, diagnosed
from .check import NOTICEABLE
from .estimate import Estimate, Runner, estimated
from .problem import EvolutionProblem

_LEAST_TOL = 1e-8
# A run keeps its mesh if a finer run shows that its error is below this.
_RESOLVED = 0.04
# The estimate must be this far below the accuracy, since it may be somewhat low.
_MARGIN = 0.8


@dataclass(frozen=True, eq=False)
class Choice:
    """The run to hand out. If `is_confirmed`, a finer run has overruled the check of its mesh."""

    run: Attempt
    is_confirmed: bool = False
    estimate: Estimate | None = None
    notes: tuple[str, ...] = ()


def choose(problem: EvolutionProblem, runner: Runner) -> Choice:
    """Run a problem, again on finer meshes if it allows that and needs them."""

    def run_and_diagnose(problem: EvolutionProblem) -> Attempt:
        run = runner(problem)
        return run if run.stop is None else replace(run, stop=diagnosed(problem, run.stop))

    run = run_and_diagnose(problem)
    if problem.accuracy is not None:
        return _for_accuracy(run, run_and_diagnose, problem.accuracy)
    return _resolved(run, run_and_diagnose) if problem.may_refine else Choice(run)


def is_settled(so_far: Attempt) -> bool:
    """Whether a first attempt is bound to be the one that is chosen, however it goes on."""
    level = so_far.level
    return (
        not so_far.problem.may_refine or _affordable(so_far, level + 1, limits.CHOSEN_WORK) == level
    )


def _resolved(run: Attempt, runner: Runner) -> Choice:
    """The first run that passes the check or agrees with a finer one, or else the finest."""
    while (level := _affordable(run, _needed_level(run), limits.CHOSEN_WORK)) > run.level:
        finer = runner(run.problem.on_level(level))
        if not (run.stop or finer.stop):
            verdict = finer.final.verdict
            is_sound = verdict.is_certain and run.final.verdict.is_certain
            if is_sound and verdict.of_mesh + run.distance(finer) < _RESOLVED:
                return Choice(run, is_confirmed=True)
        run = finer
    return Choice(run)


def _needed_level(run: Attempt) -> int:
    """The level that the check asks for. It is at most two levels higher, or three in 1D."""
    if run.stop is not None:
        return run.level + 2 * isinstance(run.stop, Unconfirmed)
    verdict = run.final.verdict
    if verdict.of_mesh > NOTICEABLE:
        return min(verdict.level, run.level + (3 if run.problem.setting.dim == 1 else 2))
    return run.level + (not verdict.is_certain)


def _affordable(run: Attempt, level: int, work: float) -> int:
    """The highest level up to `level` that is within the limits, or the run's own."""
    most = limits.CHOSEN_UNKNOWNS[run.problem.setting.dim]
    while level > run.level and (run.problem.unknowns(level) > most or run.work(level) > work):
        level -= 1
    return level


def _for_accuracy(run: Attempt, runner: Runner, accuracy: float) -> Choice:
    """Refine the mesh, the steps or both, whichever the estimate blames, until it is low enough."""
    aim, work = _MARGIN * accuracy, limits.ACCURACY_WORK / 4  # The estimate takes the rest.
    while True:
        if run.stop is not None:
            if (level := _affordable(run, _needed_level(run), work)) == run.level:
                return Choice(run)
            run = runner(run.problem.on_level(level))
            continue
        estimate, finer = estimated(run, runner)
        if estimate.value is not None and estimate.value <= aim:
            return Choice(run, True, estimate)
        problem = run.problem
        if estimate.of_mesh > 0.7 * aim and _affordable(run, run.level + 1, work) > run.level:
            if finer is not None and run.final.verdict.of_round_off <= NOTICEABLE:
                problem = finer.problem
        elif estimate.of_steps < estimate.of_mesh / 2:
            break
        if estimate.of_steps > max(0.7 * aim, estimate.of_mesh / 16):
            problem = _with_shorter_steps(run, problem, 0.5 * aim / estimate.of_steps, work)
        if problem is run.problem:
            break
        run = finer if finer is not None and problem is finer.problem else runner(problem)
    if estimate.value is not None and estimate.value <= accuracy:
        return Choice(run, True, estimate)
    reached = "" if estimate.value is None else f": the estimate is {estimate.value:.2g}"
    note = (
        f"accuracy = {accuracy:g} was not reached within the limits of work{reached}. To go "
        "further, give level, k and tol in its place."
    )
    return Choice(run, False, estimate, (note,))


def _with_shorter_steps(
    run: Attempt, problem: EvolutionProblem, gain: float, work: float
) -> EvolutionProblem:
    """The problem with the error of its steps times `gain`, as far as the limits allow."""
    least = (run.work(problem.setting.level) / work) ** 2, 1 / 256, _LEAST_TOL / problem.tol
    if (gain := max(gain, *least)) > 0.7:
        return problem
    # A run whose steps all have the longest length does not respond to tol.
    if run.flow.steps * problem.pace < 100:
        return replace(problem, pace=problem.pace * gain**0.5)
    return replace(problem, tol=float(f"{problem.tol * gain:.1e}"))

"""What a view asks to have computed."""

import inspect
import time
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any, TypeVar

from solver_core import InputError, Problem
from solver_core.problems.poisson import OPTIONS

T = TypeVar("T")

QUIET_SECONDS = 0.35  # a job that ends sooner shows no partial result, so pictures do not flicker


class Job:
    """The call `function(*args)`, to be made on a worker thread.

    Equal jobs are computed once for all sessions, and recent results are kept. So `function` is a
    module-level function of its hashable arguments alone, and it returns something small that
    nobody changes: a Chart, say, and not a Solution. Solver calls inside it stop by themselves
    when nobody waits for the job any more.

    A generator function gives its result in stages. Each value that it yields, bare or in a
    `Partial`, replaces the one before, and the last is the result. The early ones are shown only
    if the job is slow. Other jobs take their turn at each `yield`.

    Parameters
    ----------
    size
        The most unknowns that the job works on, which decides its queue. By default, the size of
        the largest Problem among `args`.
    keep
        Whether the result may be kept for the next equal job.
    background
        For long work in short steps, such as a simulation. All such jobs take turns on one thread,
        at each `yield`, and give way to jobs that a user is waiting for.
    stand_in
        A much cheaper job, whose result is shown meanwhile if this job keeps its user waiting. That
        result must say how it differs. It may be None, and then nothing is shown.
    """

    def __init__(
        self,
        function: Callable[..., Any],
        *args: Hashable,
        size: int | None = None,
        keep: bool = True,
        background: bool = False,
        stand_in: "Job | None" = None,
    ) -> None:
        self.function = function
        self.args = args
        self.keep = keep
        self.background = background
        self.stand_in = stand_in
        if size is None:
            size = max((_size(arg) for arg in args if isinstance(arg, Problem)), default=0)
        self.size = size
        self._hash = hash((function, args))

    def result(self) -> Any:
        """Run the job to its end on this thread, with no scheduler, and return its result."""
        outcome = self.function(*self.args)
        if inspect.isgenerator(outcome):
            *_, outcome = outcome
        return outcome.value if isinstance(outcome, Partial) else outcome

    def shares_set_up(self, other: "Job") -> bool:
        """Whether the jobs differ at most in s, and so need the same bases and eigenvalues."""
        alike = self.function == other.function and len(self.args) == len(other.args)
        return alike and all(map(_equal_but_for_s, self.args, other.args))

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Job) and (self.function, self.args) == (other.function, other.args)


def _equal_but_for_s(one: Hashable, other: Hashable) -> bool:
    if not (isinstance(one, Problem) and isinstance(other, Problem)):
        return one == other
    if one.accuracy is not None or one.is_riesz:  # the mesh or the exterior depends on s
        return False
    return all(getattr(one, name) == getattr(other, name) for name in OPTIONS if name != "s")


def _size(problem: Problem) -> int:
    """The unknowns of a problem. With an accuracy, a guess at the work of finding its mesh."""
    if problem.accuracy is None:
        return problem.size
    guesses = {1: 1_000, 2: 50 / problem.accuracy, 3: 200 / problem.accuracy**2}
    return max(problem.size, round(guesses[problem.dim]))


@dataclass(frozen=True)
class Partial:
    """The result so far, and the fraction of the work that is done."""

    value: Any
    fraction: float


def worth_showing(stages: Iterable[T]) -> Iterator[T]:
    """The last stage of a job, and before it those that come late enough to be shown.

    A job that draws only these saves the plots that nobody would see.
    """
    quiet_until, unshown = time.monotonic() + QUIET_SECONDS, []
    for stage in stages:
        unshown = [stage]
        if time.monotonic() > quiet_until:
            yield unshown.pop()
    yield from unshown


class Unavailable(InputError):
    """A view has nothing to show for this state. Its card gives the message in place of a picture.

    Raise it from `View.job` or from the job's function. The message may hold `$TeX$`.
    """

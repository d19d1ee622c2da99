"""What a view asks to have computed."""

import inspect
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any

from solver_core import InputError, Problem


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
    """

    def __init__(
        self,
        function: Callable[..., Any],
        *args: Hashable,
        size: int | None = None,
        keep: bool = True,
        background: bool = False,
    ) -> None:
        self.function = function
        self.args = args
        self.keep = keep
        self.background = background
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

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Job) and (self.function, self.args) == (other.function, other.args)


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


class Unavailable(InputError):
    """A view has nothing to show for this state. Its card gives the message in place of a picture.

    Raise it from `View.job` or from the job's function. The message may hold `$TeX$`.
    """

"""A board that does its work on the spot, with no threads and no browser."""

from collections.abc import Callable
from functools import lru_cache

from fracviz.jobs import Job
from fracviz.jobs.feed import Feed
from fracviz.jobs.lanes import Urgency
from fracviz.jobs.task import Report
from fracviz.page.board import Board
from fracviz.state import State
from solver_core.support import Cancelled

Runner = Callable[[Job], object]


class DirectFeed(Feed):
    """A feed that runs its job in the caller's thread, when it is polled."""

    def __init__(self, run: Runner) -> None:
        self._run = run
        self._job: Job | None = None

    @property
    def job(self) -> Job | None:
        return self._job

    @property
    def is_queued(self) -> bool:
        return self._job is not None

    def request(self, job: Job, urgency: Urgency = "prompt", delay: float = 0.0) -> None:
        self._job = job

    def request_stand_in(self, job: Job | None, at_once: bool = False) -> None:
        """Do nothing, since nobody watches this feed wait."""

    def poll_stand_in(self) -> None:
        return None

    def poll(self) -> Report | None:
        job, self._job = self._job, None
        if job is None:
            return None
        try:
            return Report(self._run(job), version=1, done=True)
        except Cancelled:
            raise
        except Exception as error:
            return Report(done=True, error=error)

    def drop(self) -> None:
        self._job = None


def runner() -> Runner:
    """A function that runs jobs, and remembers the last few results."""
    return lru_cache(maxsize=32)(Job.result)


def copy_of(state: State) -> State:
    """A copy of a state, including what no link carries, such as an uploaded mesh."""
    return State(**{name: value for name, value in state.param.values().items() if name != "name"})


def direct_board(state: State, run: Runner) -> Board:
    """A board with all cards of a state's tab up to date. Call `news` after each change."""
    own = copy_of(state)
    own.presentation = False
    board = Board(own, lambda: None, lambda name, view: None, lambda wake: DirectFeed(run))
    board.news()
    return board

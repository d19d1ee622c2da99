"""Keeps one view up to date, and knows what its card should say."""

import logging
from collections.abc import Iterator, Set
from contextlib import contextmanager
from typing import Any

from fracviz.jobs import Job, Unavailable
from fracviz.jobs.feed import Feed
from fracviz.jobs.task import Report
from fracviz.state import PROBLEM
from fracviz.views.base import View
from fracviz.views.remedies import ways_out
from fracviz.views.tabs import caption_of
from solver_core import ConvergenceError, InputError
from solver_core.support import quoted

REST_SECONDS = 0.2  # how long a slider must rest before the views that are not live start work
DRAG_SECONDS = 0.15  # a drag whose steps cost more must not hold up other users' drags

log = logging.getLogger(__name__)


def explain(error: BaseException) -> str:
    """An error as one line for the user. An unexpected error also goes to the log."""
    if isinstance(error, InputError | ConvergenceError):
        return str(error)
    log.error("A view failed", exc_info=error)
    return f"Something went wrong ({type(error).__name__}: {quoted(error, 160)})."


class Card:
    """A view with its jobs: the one for the current state, and the one whose result is shown."""

    def __init__(self, view: View, feed: Feed) -> None:
        self.view = view
        self.visible = False
        self._feed = feed
        self._report: Report | None = None
        self._version = 0
        self._wanted: Job | None = None
        self._shown: Job | None = None
        # The job for which a stand-in is drawn, if the view shows one.
        self._stood_in_for: Job | None = None
        # Whether only dragged sliders have moved since the last result, whose set-up still serves.
        self._warm = False
        self._slow = False
        self._cancelled = False
        self._trouble: dict[str, str] = {}

    def refresh(self, changed: Set[str] = frozenset()) -> None:
        """Bring the view up to date. `changed` names the parameters that have new values."""
        was_visible, self.visible = self.visible, True
        with self.guard():
            self.view.restyle()
            job = self.view.job()
            if job == self._wanted and not self._trouble:
                return
            self._wanted, self._cancelled, self._trouble = job, False, {}
            dragged = set(self.view.dragged)
            moved = changed & {*PROBLEM, *dragged}
            following = self.view.live and was_visible and moved <= dragged
            if not (following and changed and changed <= dragged):
                self._warm = self._slow = False
            if job is None:
                self._stop()
                self._shown = self._stood_in_for = None
                return
            self._feed.request_stand_in(job.stand_in, at_once=self._stood_in_for is not None)
            if self._feed.is_queued or not (following and self._feed.job and not self._version):
                # During a drag the running job is left to give a frame, or none would ever come.
                self._start(job, REST_SECONDS if was_visible and moved else 0.0)

    def collect(self) -> None:
        """Show what the job has produced since the last call."""
        while (job := self._feed.job) and (report := self._feed.poll()):
            self._report = None if report.done else report
            with self.guard():
                if report.error and job == self._wanted:
                    self._fail(report.error)
                elif report.version > self._version:
                    self._version = report.version
                    self.view.draw(report.value)
                    self._slow = self._warm and report.cost > DRAG_SECONDS
                    self._shown, self._stood_in_for, self._warm = job, None, True
                    if job == self._wanted:
                        self._feed.request_stand_in(None)
                if report.done and self._wanted and job != self._wanted:
                    self._start(self._wanted, 0.0)
            if not report.done:
                break
        if (early := self._feed.poll_stand_in()) is not None:
            with self.guard():
                self.view.draw(early)
                self._shown, self._stood_in_for = None, self._wanted

    def hide(self) -> None:
        """Stop working for a view that cannot be seen."""
        self.visible = False
        if self._feed.job and not self.view.persistent:
            self.close()

    def cancel(self) -> None:
        """Stop at the user's request, until the job changes or is resumed."""
        self._cancelled = self._feed.job is not None
        self._stop()

    def resume(self) -> None:
        """Start a cancelled job again."""
        self.close()
        self.refresh()

    def close(self) -> None:
        """Stop the running job, so that the next `refresh` starts one afresh."""
        self._stop()
        self._wanted = None

    def status(self) -> dict[str, Any]:
        """What the page needs to draw the card around the view."""
        report, drawn = self._report, self._stood_in_for or self._shown
        status = {
            "caption": caption_of(self.view),
            "stale": not self.visible or drawn != self._wanted or bool(self._trouble),
            "busy": self._feed.job is not None,
            "fraction": report.fraction if report else None,
            "ahead": report.ahead if report else 0,
            "cancelled": self._cancelled,
        }
        with self.guard():
            status |= {"unused": list(self.view.unused()), **self.view.details()}
        return status | {"trouble": self._trouble}

    @contextmanager
    def guard(self) -> Iterator[None]:
        """Turn an exception in the view's code into a notice on its card."""
        try:
            yield
        except Exception as error:
            self._fail(error)

    def _start(self, job: Job, delay: float) -> None:
        self._version, self._report = 0, None
        if self.view.live:
            self._feed.request(job, "drag" if self._warm and not self._slow else "prompt")
        else:
            self._feed.request(job, "later", delay)

    def _stop(self) -> None:
        self._feed.drop()
        self._report = None

    def _fail(self, error: BaseException) -> None:
        self.close()
        kind = "unavailable" if isinstance(error, Unavailable) else "error"
        self._trouble = {"kind": kind, "text": explain(error)}
        self._trouble |= ways_out(error, self.view.state)

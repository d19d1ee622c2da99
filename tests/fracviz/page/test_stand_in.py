"""What the page shows while its work lags: it says so, and ends on the right result."""

import threading

import pytest

from fracviz.jobs import feed, scheduler
from fracviz.page.session import Session
from fracviz.views import solution, summary
from solver_core import Problem, solve
from solver_core.support import checkpoint
from tests.fracviz.waiting import until

CARD = "overview/solution"


@pytest.fixture
def held(monkeypatch):
    """An event for which every solve but a stand-in's waits."""
    release, solved = threading.Event(), solution.solved_for_show

    def slowly(problem):
        while problem.rule is not None and not release.wait(0.002):
            checkpoint(awaited=release)
        return solved(problem)

    monkeypatch.setattr(solution, "solved_for_show", slowly)
    monkeypatch.setattr(feed, "SCHEDULER", scheduler.Scheduler())
    monkeypatch.setattr(feed, "QUIET_SECONDS", 0)
    yield release
    release.set()


def opened(**arguments):
    return Session({"presentation": "true", **arguments}, lambda: None, lambda name, view: None)


def status(session):
    session.news()
    return session.told[CARD]


@pytest.mark.parametrize("domain", ["disc", "cube", "sphere"])
def test_a_stand_in_is_labelled_follows_s_and_gives_way(held, domain):
    session = opened(domain=domain)
    scene, level = session.cards[CARD].view.scene, session.state.level
    for s in ("0.25", "0.7"):
        session.receive({"set": {"s": s}})
        until(lambda: not status(session)["stale"])
        assert status(session)["busy"]
        assert f"stand-in for $s$ = {s}," in status(session)["caption"]
        assert scene.frame["notes"][0].startswith(f"coarser stand-in: level {level - 1}")
        assert scene.frame["tag"] == f"{domain} s={s} r=0.5 k=1 level={level - 1}"
    held.set()
    until(lambda: not status(session)["busy"])
    assert not status(session)["stale"]
    assert "stand-in" not in status(session)["caption"] + "".join(scene.frame["notes"])
    assert scene.frame["tag"] == f"{domain} s=0.7 r=0.5 k=1 level={level}"
    session.close()


def test_a_stand_in_that_comes_late_never_replaces_the_result(held, monkeypatch):
    monkeypatch.setattr(feed, "QUIET_SECONDS", 600)
    held.set()
    session = opened()
    until(lambda: not status(session)["busy"])
    assert all(job.function is not solution._stand_in for job in feed.SCHEDULER._tasks)
    session.close()


def test_a_hurried_strip_lacks_only_the_iterations_and_the_time(monkeypatch):
    problem = Problem("square", level=6, rule="paper")
    *_, full = summary.summary(problem)
    monkeypatch.setattr(summary, "must_hurry", lambda: True)
    *_, hurried = summary.summary(problem)
    assert (
        full["figures"]["iterations"] == f"{solve('square', level=6, rule='paper').iterations:.1f}"
    )
    assert hurried["figures"] == full["figures"] | {
        "iterations": "–",
        "seconds": "not timed (busy)",
    }
    assert hurried["notes"] == full["notes"]

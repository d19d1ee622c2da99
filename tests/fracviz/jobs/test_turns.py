import threading
from functools import partial

import pytest

from fracviz.jobs import Job, crowd, turns
from fracviz.jobs.lanes import HUGE, LARGE
from fracviz.jobs.scheduler import Scheduler
from fracviz.jobs.task import Task
from fracviz.jobs.turns import Turns
from solver_core.support.cache import cached
from solver_core.support.cancel import checkpoint
from solver_core.support.threads import threads_for
from tests.fracviz.waiting import Gate, result, unheard, until, waits_of


def test_slow_jobs_take_turns_and_a_cheaper_one_passes_them(monkeypatch):
    monkeypatch.setattr(turns, "LEASE_SECONDS", 600)
    monkeypatch.setattr(Task, "count_time", lambda _: None)
    monkeypatch.setattr("fracviz.jobs.task._COST_PENALTY", 1e4)
    shared, gate, passed = Turns(1), Gate(), []
    pool, waits = Scheduler(shared), waits_of(shared._freed, monkeypatch)

    def work(name, seconds):
        pool._tasks[Job(work, name, seconds)].spent = seconds
        checkpoint()
        passed.append(name)
        return gate(name) if name == "first" else name

    first = pool.submit(Job(work, "first", 1), unheard)
    until(lambda: passed)
    second = pool.submit(Job(work, "second", 1), unheard)
    until(lambda: waits or second.report.done)
    result(pool.submit(Job(work, "cheap", 0.05), unheard))
    assert passed == ["first", "cheap"]
    gate.open.set()
    assert (result(first), result(second)) == ("first", "second")


def test_a_slow_job_may_wait_for_one_that_stands_still(monkeypatch):
    monkeypatch.setattr("fracviz.jobs.task.SLOW_SECONDS", -1)
    pool, lock, gate = Scheduler(Turns(1)), threading.Lock(), Gate()

    def holder():
        with lock:
            return gate("held")

    def waiter():
        checkpoint()
        gate.open.set()
        with lock:
            return "freed"

    pool.submit(Job(holder), unheard, "later")
    until(lambda: gate.started)
    assert result(pool.submit(Job(waiter), unheard)) == "freed"


@pytest.mark.parametrize(
    ("urgency", "size", "pauses_for"),
    [
        ("drag", HUGE, ""),
        ("prompt", 0, "loop"),
        ("later", 0, "loop"),
        ("prompt", LARGE, "loop"),
        ("prompt", HUGE, "loop quick"),
    ],
)
@pytest.mark.parametrize("claim", ["loop", "quick"])
def test_which_jobs_pause_for_urgent_work(monkeypatch, claim, urgency, size, pauses_for):
    monkeypatch.setattr(turns, "LONGEST_PAUSE", 600)
    monkeypatch.setattr("fracviz.jobs.task.SLOW_SECONDS", 600)
    shared, pauses, is_claimed = Turns(1), [], Turns._is_claimed
    monkeypatch.setattr(
        shared, "_is_claimed", lambda *a: pauses.append(a) or is_claimed(shared, *a)
    )
    with shared.claiming(claim):
        task = Scheduler(shared).submit(Job(checkpoint, size=size), unheard, urgency)
        until(lambda: len(pauses) > 2 or task.report.done)
        assert task.report.done == (claim not in pauses_for)
    result(task)


def test_a_pause_for_urgent_work_ends(monkeypatch):
    shared = Turns(1)
    monkeypatch.setattr(shared, "_is_claimed", lambda *_: True)
    assert result(Scheduler(shared).submit(Job(lambda: checkpoint() or 1), unheard)) == 1


def test_a_cancelled_step_stops_pausing_at_once(monkeypatch):
    shared, task, looks = Turns(1), Task(Job(abs, 0), "small", 0.0, 0.0), []
    monkeypatch.setattr(shared, "_is_claimed", lambda *given: looks.append(given) or True)
    task.stop.set()
    shared.give_way(task, ["loop"])
    assert len(looks) == 1


def test_a_turn_without_checkpoints_ends():
    shared = Turns(1)
    early, late = (Task(Job(abs, 0), "small", 0.0, since) for since in (1, 2))
    assert shared.has_turn(early, False, 0.0)
    assert not shared.has_turn(late, False, turns.LEASE_SECONDS / 2)
    assert shared.has_turn(late, False, turns.LEASE_SECONDS)


def test_a_slow_step_takes_the_rank_of_one_that_waits_for_its_result(monkeypatch):
    monkeypatch.setattr(turns, "LEASE_SECONDS", 600)
    monkeypatch.setattr("fracviz.jobs.task.SLOW_SECONDS", -1)
    pool, dear, endless, key = Scheduler(Turns(1)), Gate(), Gate(), object()

    def shared(_):
        return cached(key, lambda: (dear(0), checkpoint(), "built")[-1])

    pool.submit(Job(shared, "dear", size=LARGE - 1), partial(unheard))
    until(lambda: dear.started)
    between = pool.submit(Job(endless, 1, size=LARGE // 2), unheard)
    until(lambda: between in pool._turns._slow)
    dear.open.set()
    assert result(pool.submit(Job(shared, "cheap"), partial(unheard))) == "built"
    assert not between.report.done
    endless.open.set()


def test_a_crowd_keeps_a_core_for_quick_work_and_pauses_nothing(monkeypatch):
    shared = Turns(2)
    early, late = (Task(Job(abs, 0), "small", 0.0, since) for since in (1, 2))
    assert shared.has_turn(early, True, 0.0)
    assert shared.has_turn(late, False, 0.0)
    assert not shared.has_turn(late, True, 0.0)

    monkeypatch.setattr(crowd.Crowd, "is_present", True)
    monkeypatch.setattr(turns, "LONGEST_PAUSE", 600)
    shared = Turns(2)
    with shared.claiming("loop"):
        job = Job(lambda: checkpoint() or threads_for(HUGE), size=HUGE)
        assert result(Scheduler(shared).submit(job, unheard)) == 1


def test_slow_steps_rank_by_the_size_of_their_problems():
    small, large = (Task(Job(abs, 0, size=size), "small", 0.0, 0.0) for size in (2_000, 40_000))
    small.since, large.since = 5.0, 1.0
    assert large.rank < small.rank
    small.spent = large.spent = 0.1
    assert small.rank < large.rank
    small.since = 60.0
    assert large.rank < small.rank

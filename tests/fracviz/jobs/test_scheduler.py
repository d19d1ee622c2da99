import sys
import threading
from functools import partial

import pytest

from fracviz.jobs import Job, Partial, crowd, feed, must_hurry, scheduler, worth_showing
from fracviz.jobs.lanes import HUGE, LARGE, POLICIES, Policy
from fracviz.jobs.scheduler import Scheduler
from fracviz.jobs.turns import Turns
from solver_core import Problem
from solver_core.support.cancel import holding
from tests.fracviz.waiting import Gate, result, unheard, until, waits_of


def hold_ups(pool, lane, monkeypatch):
    """A test of whether a lane's thread has found a task and settled down to a long wait."""
    seen = waits_of(pool._lanes[lane].arrival, monkeypatch)
    monkeypatch.setattr(scheduler, "HOLD_BACK_SECONDS", 600)
    return lambda: any(seconds and seconds > 100 for seconds in seen)


def test_equal_jobs_are_computed_once():
    pool, gate = Scheduler(), Gate()
    tasks = [pool.submit(Job(gate, 7), unheard) for _ in range(3)]
    gate.open.set()
    assert [result(task) for task in tasks] == [7, 7, 7]
    assert result(pool.submit(Job(gate, 7), unheard)) == 7
    assert gate.started == [7]


def test_the_kept_results_are_bounded(monkeypatch):
    monkeypatch.setattr(scheduler.limits, "KEPT_RESULT_BYTES", 1_000_000)
    pool, gate = Scheduler(), Gate()
    gate.open.set()
    for value in [*range(100), 99, 0]:
        result(pool.submit(Job(gate, value), unheard))
    assert gate.started.count(99) == 1
    assert gate.started.count(0) == 2


def test_a_job_stops_when_the_last_one_leaves():
    pool, gate = Scheduler(), Gate()
    task = pool.submit(Job(gate, 1), unheard)
    pool.submit(Job(gate, 1), unheard)
    until(lambda: gate.started)
    pool.leave(task, unheard)
    assert not task.stop.is_set()
    pool.leave(task, unheard)
    until(lambda: gate.cancelled)


def test_large_jobs_queue_visibly_and_others_pass_them():
    pool, gate = Scheduler(), Gate()
    large = [pool.submit(Job(gate, value, size=LARGE), unheard) for value in range(3)]
    until(lambda: gate.started)
    assert [task.report.ahead for task in large] == [0, 1, 2]
    assert result(pool.submit(Job(abs, -1), unheard)) == 1
    assert result(pool.submit(Job(abs, -2, size=LARGE), unheard, "drag")) == 2
    pool.leave(large[1], unheard)
    assert large[2].report.ahead == 1
    gate.open.set()
    assert result(large[2]) == 2
    assert gate.started == [0, 2]


def test_a_generator_reports_its_stages_and_shares_its_lane(monkeypatch):
    monkeypatch.setattr(scheduler, "QUIET_SECONDS", -1)
    pool, gate = Scheduler(), Gate()

    def stages():
        while not gate.open.wait(0.002):
            yield Partial("some", 0.5)
        yield "all"

    task = pool.submit(Job(stages), unheard)
    until(lambda: task.report.version)
    assert (task.report.value, task.report.fraction, task.report.done) == ("some", 0.5, False)
    assert result(pool.submit(Job(abs, -1), unheard)) == 1
    gate.open.set()
    assert result(task) == "all"


def test_a_lane_outlives_any_exception():
    pool = Scheduler()
    failed = pool.submit(Job(sys.exit), unheard)
    assert result(pool.submit(Job(abs, -1), unheard)) == 1
    assert isinstance(failed.report.error, SystemExit)


@pytest.mark.parametrize("urgency", ["drag", "prompt", "later"])
def test_a_slow_job_on_a_small_mesh_is_passed(urgency):
    pool, slow = Scheduler(), Gate()
    blocking = pool.submit(Job(slow, 1), unheard, urgency)
    until(lambda: slow.started)
    assert result(pool.submit(Job(abs, -2), unheard, urgency)) == 2
    assert not blocking.report.done
    slow.open.set()


def test_a_newer_request_takes_the_place_of_one_that_still_queues(monkeypatch):
    monkeypatch.setattr(feed, "SCHEDULER", Scheduler())
    gate, feeds = Gate(), [feed.Feed(unheard) for _ in range(3)]
    for each, name in zip(feeds, ("running", "old", "another's"), strict=True):
        each.request(Job(gate, name, size=LARGE))
    until(lambda: gate.started)
    feeds[1].request(Job(gate, "new", size=LARGE))
    gate.open.set()
    until(lambda: len(gate.started) == 3)
    assert gate.started == ["running", "new", "another's"]


def test_the_user_who_has_waited_longest_gets_a_whole_screen_first(monkeypatch):
    monkeypatch.setattr(feed, "SCHEDULER", Scheduler())
    monkeypatch.setitem(POLICIES, "small", Policy(1, 0, ()))
    gate, users = Gate(), [partial(unheard) for _ in range(3)]
    feed.Feed(users[0]).request(Job(gate, "running"))
    until(lambda: gate.started)
    overtaken, served, other = (feed.Feed(users[i]) for i in (1, 1, 2))
    overtaken.request(Job(gate, "old"), "later")
    other.request(Job(gate, "another's"), "later")
    served.request(Job(gate, "first"), "later")
    overtaken.request(Job(gate, "second"), "later")
    gate.open.set()
    until(lambda: len(gate.started) == 4)
    assert gate.started == ["running", "first", "second", "another's"]


def test_a_long_wait_gives_only_a_bounded_lead():
    task = Scheduler().submit(Job(abs, 0), unheard, due=1000.0, since=1.0)
    assert task.rank == 970


def test_a_first_picture_waits_neither_for_the_largest_meshes_nor_for_plots():
    pool, huge, gate = Scheduler(), Gate(), Gate()
    pool.submit(Job(huge, 0, size=HUGE), unheard)
    pool.submit(Job(gate, "running", size=LARGE), unheard, "later")
    until(lambda: huge.started and gate.started)
    plot = pool.submit(Job(gate, "plot", size=LARGE), unheard, "later")
    picture = pool.submit(Job(gate, "picture", size=LARGE), unheard, "prompt")
    assert (picture.report.ahead, plot.report.ahead) == (1, 2)
    gate.open.set()
    result(plot)
    assert gate.started == ["running", "picture", "plot"]
    huge.open.set()


def test_a_first_picture_passes_the_plots_of_small_meshes(monkeypatch):
    monkeypatch.setitem(POLICIES, "small", Policy(1, 0, ()))
    pool, gate = Scheduler(), Gate()
    pool.submit(Job(gate, "running"), unheard)
    plot = pool.submit(Job(gate, "plot"), partial(unheard), "later")
    pool.submit(Job(gate, "picture"), partial(unheard))
    gate.open.set()
    result(plot)
    assert gate.started == ["running", "picture", "plot"]


def steps(log, name):
    while True:
        yield log.append(name)


def test_background_jobs_alternate_and_are_held_back_but_do_not_starve(monkeypatch):
    pool, gate, log = Scheduler(), Gate(), []
    is_held_up = hold_ups(pool, "background", monkeypatch)
    monkeypatch.setattr("fracviz.jobs.task.SLOW_SECONDS", 600)
    urgent = pool.submit(Job(gate, 1), unheard, "drag")
    jobs = [Job(partial(steps, log), name, size=LARGE, background=True) for name in "ab"]
    tasks = [pool.submit(job, unheard) for job in jobs]
    until(lambda: is_held_up() or log)
    assert log == []
    monkeypatch.setattr(scheduler, "HOLD_BACK_SECONDS", 0.01)
    gate.open.set()
    result(urgent)
    until(lambda: len(log) >= 6)
    assert log[:6] == list("ababab")

    endless = pool.submit(Job(Gate(), 2), unheard, "prompt")
    before = len(log)
    until(lambda: len(log) > before + 3)
    for task in (*tasks, endless):
        pool.leave(task, unheard)


def test_slow_first_pictures_do_not_hold_plots_back(monkeypatch):
    monkeypatch.setattr("fracviz.jobs.task.SLOW_SECONDS", -1)
    pool, gate = Scheduler(Turns(100)), Gate()
    for value in range(20):
        pool.submit(Job(gate, value), unheard)
    until(lambda: len(gate.started) == 20)
    assert result(pool.submit(Job(abs, -1), unheard, "later")) == 1
    gate.open.set()


def test_plots_that_wait_for_a_lock_let_others_pass_and_can_be_cancelled(monkeypatch):
    monkeypatch.setitem(POLICIES, "small", Policy(128, 600, ()))
    pool, lock = Scheduler(), threading.Lock()

    def waiter(_):
        with holding(lock):
            pass

    with lock:
        tasks = [pool.submit(Job(waiter, value), unheard, "later") for value in range(20)]
        assert result(pool.submit(Job(abs, -1), unheard, "later")) == 1
        for task in tasks:
            pool.leave(task, unheard)
        until(lambda: not pool._lanes["small"].running)


@pytest.mark.parametrize(("users", "hurries"), [(2, False), (3, True)])
def test_jobs_hurry_only_while_more_users_wait_than_there_are_cores(monkeypatch, users, hurries):
    monkeypatch.setattr(crowd, "cores", lambda: 2)
    monkeypatch.setattr(crowd, "PATIENCE_SECONDS", -1)
    monkeypatch.setattr(crowd, "MEMORY_SECONDS", 600)
    monkeypatch.setattr(crowd, "_COUNT_EVERY_SECONDS", -1)
    pool, gate = Scheduler(), Gate()
    for wake in [partial(unheard) for _ in range(users)]:
        for card in range(4):
            pool.submit(Job(gate, card, size=LARGE), wake)
    assert result(pool.submit(Job(must_hurry), unheard)) == hurries
    assert (Job(must_hurry) in pool._kept) != hurries
    assert result(pool.submit(Job(lambda: must_hurry(), size=HUGE), wake)) is False
    assert not must_hurry()
    gate.open.set()


def test_a_slow_job_finishes_its_set_up_for_a_new_s_but_for_nothing_else(monkeypatch):
    monkeypatch.setattr("fracviz.jobs.task.SLOW_SECONDS", -1)
    monkeypatch.setattr(feed, "SCHEDULER", Scheduler(Turns(100)))
    gate, own = Gate(), feed.Feed(unheard)
    first, *others = problems = [Problem(s=0.1), Problem(s=0.2), Problem(s=0.3), Problem(r=2)]
    for problem in problems[:3]:
        own.request(Job(gate, problem))
        until(lambda problem=problem: problem in gate.started)
    assert until(lambda: gate.cancelled) == [others[0]]
    own.request(Job(gate, others[2]))
    until(lambda: first in gate.cancelled and others[1] in gate.cancelled)
    own.drop()


@pytest.mark.parametrize(("quiet", "shown"), [(600, [3]), (-1, [1, 2, 3])])
def test_early_stages_are_skipped_but_never_the_last(monkeypatch, quiet, shown):
    monkeypatch.setattr("fracviz.jobs.job.QUIET_SECONDS", quiet)
    assert list(worth_showing([1, 2, 3])) == shown

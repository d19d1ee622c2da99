"""Thirty students move s every two seconds, while one more asks for the largest problems."""

import asyncio
import random
from itertools import cycle
from time import perf_counter

import numpy as np

from solver_core import solve
from tests.benchmarks.measure import Figure
from tests.benchmarks.student import Student
from tests.browser.driver import SERVE, running_server

STUDENTS, PAUSE, MOVES = 30, 2.0, 30
SOLUTION = "overview/solution"
# The dashboard's largest meshes. A new r each time keeps them from being answered from the cache.
LARGEST = [("disc", "1", "9"), ("cube", "1", "6"), ("square", "2", "8")]


async def attend(student, seed):
    """The seconds from each move to its solution and to its whole screen, and the last s.

    A move that the next one overtakes counts until that one is answered.
    """
    choose, first = random.Random(seed), perf_counter()
    waits = []

    async def delay(start, condition):
        return await student.until(condition) - start

    for move, hundredths in enumerate(choose.sample(range(1, 100), MOVES)):
        await asyncio.sleep(first + PAUSE * (move + seed / STUDENTS) - perf_counter())
        start = perf_counter()
        student.send(set={"s": str(hundredths / 100)})
        conditions = (lambda: student.shows(SOLUTION)), student.settled
        waits.append(asyncio.gather(*(delay(start, each) for each in conditions)))
    return np.array(await asyncio.gather(*waits)), hundredths / 100


async def overreach(student, seconds):
    """Ask for the next as soon as a screen is complete. Gives how many were."""
    count = 0
    try:
        async with asyncio.timeout(seconds):
            for domain, k, level in cycle(LARGEST):
                r = str(0.55 + 0.05 * count)
                student.send(set={"domain": domain, "k": k, "level": level, "r": r})
                await student.until(student.settled)
                assert student.topics["values"]["level"] == level
                count += 1
    except TimeoutError:
        return count


def is_right(student, s):
    truth = solve("disc", s=s, level=5, rule="paper")
    error = float(student.topics["summary"]["figures"]["error"])
    close = np.allclose([error, student.peak], [truth.error, truth.u_max], rtol=1e-3)
    return close and not student.dropped and student.shows("overview/convergence")


async def lesson(url, count, with_large):
    students = await asyncio.gather(*(Student().join(url) for _ in range(count)))
    large = overreach(await Student().join(url), PAUSE * MOVES) if with_large else asyncio.sleep(0)
    finished, *results = await asyncio.gather(large, *map(attend, students, range(count)))
    wrong = sum(not is_right(each, s) for each, (_, s) in zip(students, results, strict=True))
    return np.vstack([times for times, _ in results]), wrong, finished


def run():
    outcomes = []
    for count in (1, STUDENTS):
        with running_server(SERVE) as url:
            outcomes.append(asyncio.run(lesson(url, count, with_large=count > 1)))
    (lone, _, _), (crowded, wrong, finished) = outcomes
    detail = f"beside {finished} of the largest screens"
    yield Figure(f"{STUDENTS} sessions: dropped or ending wrong", wrong, detail, at_most=0)
    for i, what in enumerate(("solution", "whole screen")):
        one, many = (np.percentile(times[:, i], 95) for times in (lone, crowded))
        detail = f"{1000 * many:.0f} ms / {1000 * one:.0f} ms"
        name = f"95th percentile to the {what}: against alone"
        yield Figure(name, many / one, detail, at_most=5)

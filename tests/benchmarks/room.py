"""Thirty students each make a move every two seconds, while one more asks for the largest problems.
Five more keep a model running in the Time tab, each with an s of their own.

In the first room they move s alone. In the second, every fifth move changes the domain, r, k or
the level instead, so that nearly every student has a problem of their own.

Every server is new. Its cache on disk starts empty, except in the second lesson of the second room.
"""

import asyncio
import os
import random
import tempfile
from itertools import cycle
from time import perf_counter

import numpy as np

from fracviz.plots import relative_error
from solver_core import solve
from solver_core.domains import BUILT_IN
from tests.benchmarks.measure import Figure
from tests.benchmarks.student import Student
from tests.browser.driver import SERVE, running_server

STUDENTS, PAUSE, MOVES = 30, 2.0, 30
SOLUTION = "overview/solution"
# A first picture is of the problem that was asked for, but may be a labelled, coarser stand-in.
WAITS = ("first picture", "solution", "whole screen")
# Listed here, so that a new built-in domain does not change every student's moves.
DOMAINS = ("interval", "disc", "square", "cube", "lshape", "annulus", "ball")
# The dashboard's largest meshes. A new r each time keeps them from being answered from the cache.
LARGEST = [("disc", "1", "9"), ("cube", "1", "6"), ("square", "2", "8")]
MODELS = [
    "model=gray-scott&s=0.7",
    "model=gray-scott&s=0.8&domain=square",
    "model=fitzhugh-nagumo&s=0.75",
    "model=fitzhugh-nagumo&s=0.85&domain=square",
    "model=allen-cahn&s=0.6",
]


def moves_of_s(seat):
    """The values that a student sets, move by move."""
    return [{"s": each / 100} for each in random.Random(seat).sample(range(1, 100), MOVES)]


def moves_of_all(seat):
    """Each of the other controls has its turn. The level stays within one of a domain's opening."""
    choose, moves = random.Random(seat), moves_of_s(seat)
    chosen = {"domain": "disc", "r": 0.5, "k": 1, "level": BUILT_IN["disc"].default_level}
    controls = cycle(choose.sample(list(chosen), len(chosen)))
    for move in range(seat % 5, MOVES, 5):
        name, opening = next(controls), BUILT_IN[chosen["domain"]].default_level
        allowed = BUILT_IN[chosen["domain"]].levels(chosen["k"], dashboard=True)
        offered = {
            "domain": DOMAINS,
            "r": [step / 20 for step in range(2, 61)],
            "k": (1, 2),
            "level": [level for level in allowed if abs(level - opening) <= 1],
        }[name]
        chosen[name] = choose.choice([each for each in offered if each != chosen[name]])
        if name == "domain":
            chosen["level"] = BUILT_IN[chosen["domain"]].default_level
        moves[move] = {name: chosen[name]}
    return moves


async def attend(student, seat, moves):
    """For each move, whether it was of s, and the seconds to each of the `WAITS`.

    A move that the next one overtakes counts until that one is answered.
    """
    first, waits = perf_counter(), []

    async def delays(of_s, start):
        pictured = await student.until(lambda: student.pictures(SOLUTION))
        solved = await student.until(lambda: student.shows(SOLUTION))
        return of_s, pictured - start, solved - start, await student.until(student.settled) - start

    for number, move in enumerate(moves):
        await asyncio.sleep(first + PAUSE * (number + seat / STUDENTS) - perf_counter())
        start = perf_counter()
        student.send(set={name: str(value) for name, value in move.items()})
        waits.append(asyncio.create_task(delays("s" in move, start)))
    return await asyncio.gather(*waits)


async def overreach(url):
    """Ask for the next as soon as a screen is complete, and say at the end how many were."""
    student, count = await Student().join(url), 0
    try:
        async with asyncio.timeout(PAUSE * MOVES):
            for domain, k, level in cycle(LARGEST):
                r = str(0.55 + 0.05 * count)
                student.send(set={"domain": domain, "k": k, "level": level, "r": r})
                await student.until(student.settled)
                assert student.topics["values"]["level"] == level
                count += 1
    except TimeoutError:
        await student.leave()
        return 0, f"{count} of the largest screens"


async def start_models(url):
    """The sessions that play them, once each has its first frame."""
    players = await asyncio.gather(*(Student().join(url, f"tab=time&{each}") for each in MODELS))
    for player in players:
        player.send(action="play", card="time/player")
    return players


async def simulate(players):
    """Let the models run through the lesson, and say how many stalled and how far they came."""
    await asyncio.sleep(PAUSE * MOVES)
    steps = [int(each.topics["summary"]["figures"]["steps"].replace(",", "")) for each in players]
    playing = ["play" in each.topics["time/player"]["unused"] for each in players]
    stalled = sum(not (count and plays) for count, plays in zip(steps, playing, strict=True))
    await asyncio.gather(*(player.leave() for player in players))
    return stalled, f"{len(players)} simulations of {min(steps)} to {max(steps)} steps"


def is_right(student, moves):
    """Whether the screen ends on the last value of every control, and on the solver's numbers."""
    values, figures = student.topics["values"], student.topics["summary"]["figures"]
    shown = {name: float(values[name]) for name in ("s", "r", "k", "level")}
    shown["domain"] = values["domain"]
    asked = {}
    for move in moves:
        asked |= move
        if move.keys() & {"domain", "k"}:  # either may move the level
            asked.pop("level", None)
    truth = solve(**shown, rule="paper")
    close = figures["error"] == str(relative_error(truth))
    if truth.dim == 2:  # a curve has no colour scale, and a solid's is that of its slices
        close &= np.isclose(student.peak, truth.u_max, rtol=1e-3, atol=0)
    whole = figures["n"] == f"{truth.n:,}" and student.shows("overview/convergence")
    return close and whole and asked.items() <= shown.items() and not student.dropped


async def lesson(url, plans, in_company):
    """The delays of all moves, the students that end wrong, and what the company has done."""
    students = await asyncio.gather(*(Student().join(url) for _ in plans))
    company = [simulate(await start_models(url)), overreach(url)] if in_company else []
    attending = asyncio.gather(*map(attend, students, range(len(plans)), plans))
    delays, *done = await asyncio.gather(attending, *company)
    wrong = sum(not is_right(*each) for each in zip(students, plans, strict=True))
    return np.vstack(delays), wrong, done


def held(plan, count, cache=None):
    """The outcome of a lesson on a new server, whose disk cache is the folder `cache` or empty."""
    with tempfile.TemporaryDirectory() as empty:
        environment = os.environ | {"FRACVIZ_CACHE_DIR": cache or empty}
        with running_server(SERVE, env=environment) as url:
            return asyncio.run(lesson(url, list(map(plan, range(count))), count > 1))


def soundness(name, wrong, done):
    stalled, accounts = zip(*done, strict=True)
    detail = f"beside {' and '.join(accounts)}"
    yield Figure(f"{name}: simulations that stood still", sum(stalled), at_most=0)
    yield Figure(f"{name}: sessions dropped or ending wrong", wrong, detail, at_most=0)


def percentile(delays, wait, share=95):
    return np.percentile(delays[:, 1 + WAITS.index(wait)], share)


def ratio(name, many, one, target):
    return Figure(name, many / one, f"{1000 * many:.0f} ms / {1000 * one:.0f} ms", at_most=target)


def s_alone(runs=3):
    """The 95th percentiles of each run, a server's first minute, against a lone student's."""
    lone = held(moves_of_s, 1)[0]
    for number in range(1, runs + 1):
        name = f"s alone, run {number}"
        crowded, *rest = held(moves_of_s, STUDENTS)
        yield from soundness(name, *rest)
        for wait in ("solution", "whole screen"):
            many, one = percentile(crowded, wait), percentile(lone, wait)
            yield ratio(f"{name}: {wait}, 95%, against alone", many, one, 3)


def all_controls(caches=("empty", "filled")):
    """The waits after all moves, in lone screens.

    A lone screen is the 95th percentile of a lone student's waits for the whole screen after the
    moves that are not of s, with an empty disk cache. The filled cache is what the first lesson
    has left, and the second lesson repeats its moves.
    """
    lone = held(moves_of_all, 1)[0]
    screen = percentile(lone[lone[:, 0] == 0], "whole screen")
    with tempfile.TemporaryDirectory() as folder:
        for cache in caches:
            name = f"all controls, {cache} disk cache"
            crowded, *rest = held(moves_of_all, STUDENTS, folder)
            yield from soundness(name, *rest)
            for wait, share, target in (
                ("first picture", 95, 1),
                ("solution", 95, None),
                ("whole screen", 50, 2),
                ("whole screen", 95, 5),
            ):
                many = percentile(crowded, wait, share)
                yield ratio(f"{name}: {wait}, {share}%", many, screen, target)


def run():
    yield from s_alone()
    yield from all_controls()

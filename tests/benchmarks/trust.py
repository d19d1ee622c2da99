"""Runs in time: what the check and the estimate cost, and moving sources, fast reactions and
Caputo's memory."""

import tracemalloc
from time import perf_counter

import numpy as np

from solver_core import evolve
from solver_core.problems.evolution.drift import Tracker
from solver_core.support.cache import CACHE
from tests.benchmarks.measure import Figure, seconds

FISHER = {"reaction": "u(1-u)", "u0": "bump", "diffusion": 0.01, "t": 4, "bc": "neumann"}
RUNS = {
    "linear, square": {"domain": "square", "level": 8},
    "Fisher, interval": {"domain": "interval", "level": 7, **FISHER},
    "Fisher, square": {"domain": "square", "level": 6, **FISHER},
}


def check(name, options, with_mass=True):
    """The time in the tracker of each step and in the final verdict, over that of a cold run.

    The verdict and `mass` share the matrices on all nodes. The command prints the mass, so there
    the run pays for them.
    """
    spent, untimed = [], Tracker.after_step

    def timed(*arguments):
        start = perf_counter()
        drift = untimed(*arguments)
        spent.append(perf_counter() - start)
        return drift

    def checked_run():
        spent.clear()
        run = evolve(**options)
        _ = with_mass and run.mass
        spent.append(seconds(lambda: run.notes, 1))

    Tracker.after_step = timed
    try:
        whole = seconds(checked_run, 1, cold=True)
    finally:
        Tracker.after_step = untimed
    most = 0.1 if with_mass else None
    detail = f"{1e3 * sum(spent):.1f} ms / {1e3 * whole:.0f} ms"
    return Figure(f"the check, {name}: share of a run", sum(spent) / whole, detail, None, most)


def estimate(name, options):
    alone, both = (seconds(lambda e=e: evolve(**options, estimate=e), 2, True) for e in (0, 1))
    detail = f"{both - alone:.2f} s / {alone:.2f} s"
    return Figure(f"an estimate, {name}: in runs", both / alone - 1, detail, at_most=10)


def moving_sources():
    sources = {
        "exp(-((x-0.2-t)^2+(y-0.5)^2)/0.01)": lambda x, y, t: np.exp(
            -((x - 0.2 - t) ** 2 + (y - 0.5) ** 2) / 0.01
        ),
        "hypot(x-0.2-t, y-0.5) < 0.1": lambda x, y, t: np.hypot(x - 0.2 - t, y - 0.5) < 0.1,
    }
    for kind, pair in zip(("peak", "disc"), sources.items(), strict=True):
        typed, called = (
            seconds(lambda f=f: evolve("square", f=f, t=0.6, level=5), 2) for f in pair
        )
        what, detail = f"a moving {kind}: typed against Python", f"{typed:.2f} s / {called:.2f} s"
        yield Figure(what, typed / called, detail, at_most=2)


def fast_reaction():
    fast, slow = (
        evolve("square", bc="neumann", reaction=f"{rate}*(1-u)", t=1).steps for rate in (1e6, 100)
    )
    return Figure("steps at the rate 1e6 against 100", fast / slow, f"{fast} / {slow}", at_most=3)


def caputo_memory():
    def peak(steps):
        CACHE.clear()  # Each run pays for its own factors, of which a shorter dt takes more.
        tracemalloc.start()
        evolve("square", caputo=0.5, f="t x", t=1, dt=1 / steps, level=6)
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    peak(50)
    few, many = peak(50), peak(500)
    detail = f"{many / 1e6:.0f} MB / {few / 1e6:.0f} MB"
    return Figure("Caputo: memory at ten times the steps", many / few, detail, at_most=1.5)


def run():
    evolve(level=2, reaction="u").notes  # noqa: B018  (It loads the kernels.)
    for name, options in RUNS.items():
        yield check(name, options)
        if options["domain"] == "square":
            yield estimate(name, options)
    yield check("linear, with no mass read", RUNS["linear, square"], with_mass=False)
    yield from moving_sources()
    yield fast_reaction()
    yield caputo_memory()

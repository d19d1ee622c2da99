"""Time and peak memory per unknown as the mesh grows. Each size runs in a process of its own."""

import multiprocessing
import threading
import time
from functools import partial

import psutil

from solver_core import solve
from tests.benchmarks.measure import Figure, seconds


def cost(domain, level, definition="spectral"):
    """n, the seconds and the bytes above those of the idle process."""
    solve_at = partial(solve, domain, definition=definition)
    solve_at(level=2)
    process, done = psutil.Process(), threading.Event()
    sizes = [process.memory_info().rss]

    def watch():
        while not done.is_set():
            sizes.append(process.memory_info().rss)
            time.sleep(0.001)

    threading.Thread(target=watch).start()
    n = solve_at(level=level).n
    done.set()
    return n, seconds(lambda: solve_at(level=level), cold=True), max(sizes) - sizes[0]


def run():
    for domain, levels in (("square", (8, 10)), ("cube", (5, 6)), ("cube", (6, 7))):
        with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
            small, large = (pool.apply(cost, (domain, level)) for level in levels)
        name = f"{domain}, n = {small[0]:,} to {large[0]:,}"
        for i, what, unit, scale in ((1, "time", "µs", 1e6), (2, "memory", "kB", 1e-3)):
            before, after = (scale * each[i] / each[0] for each in (small, large))
            detail = f"{after:.2f} {unit} / {before:.2f} {unit}"
            yield Figure(f"{name}: {what} per unknown", after / before, detail, at_most=1.5)
        if domain == "square":
            yield Figure(f"{domain}, n = {large[0]:,}: kB per unknown", after, at_most=2.5)

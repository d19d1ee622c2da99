"""The Riesz operator against the spectral one: iterations, time, memory and the slider."""

import multiprocessing

from playwright.sync_api import sync_playwright

from solver_core import solve
from solver_core.exact.riesz import riesz_energy
from tests.benchmarks.measure import Figure, seconds
from tests.benchmarks.scaling import cost
from tests.benchmarks.slider import median_ms
from tests.browser.chromium import launch
from tests.browser.driver import SERVE, Dashboard, running_server
from tests.solver_core.truth import reference

MESHES = (
    *({"domain": "lshape", "level": level} for level in (3, 5, 7)),
    {"domain": "disc", "level": 4, "k": 3, "refinement": "graded"},
    {"domain": "interval", "level": 14},
    {"domain": "islands", "level": 5, "k": 2},
    {"domain": "cube", "level": 4},
)


def iterations():
    counts = [
        solve(s=s, definition="riesz", **mesh).iterations
        for mesh in MESHES
        for s in (0.05, 0.3, 0.5, 0.7, 0.95)
    ]
    yield Figure("the most outer iterations", max(counts), f"least {min(counts):.0f}", at_most=10)


def sizes():
    cases = (8, "spectral"), (8, "riesz"), (10, "riesz")
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        spectral, small, large = (pool.apply(cost, ("square", *case)) for case in cases)
    for i, what, unit, scale, most in ((1, "time", "s", 1, 15), (2, "memory", "MB", 1e-6, 3)):
        detail = f"{scale * small[i]:.3g} {unit} / {scale * spectral[i]:.3g} {unit}"
        name = f"square, n = {small[0]:,}: {what} against spectral"
        yield Figure(name, small[i] / spectral[i], detail, at_most=most)
        growth = large[i] / large[0] / (small[i] / small[0])
        detail = f"{scale * large[i]:.3g} {unit} in all"
        yield Figure(f"{what} per unknown at n = {large[0]:,}", growth, detail, at_most=1.5)


def energies():
    known = {domain: energy for domain, s, energy in reference("riesz") if s == 0.5}
    for domain, energy in {"disc": riesz_energy(0.5, 2, 0), **known}.items():

        def work(definition="riesz", domain=domain):
            return solve(domain, s=0.5, accuracy=1e-2, definition=definition)

        u, ours = work(), seconds(work, 1, cold=True)
        spectral = seconds(lambda: work("spectral"), 1, cold=True)
        detail = f"n = {u.n:,}; {ours:.2f} s / {spectral:.2f} s = {ours / spectral:.1f}"
        yield Figure(f"{domain}: error of <f, u>", abs(1 - u.energy / energy), detail, at_most=1e-4)


def slider():
    with sync_playwright() as playwright, running_server(SERVE) as url:
        page = launch(playwright).new_page(viewport={"width": 1366, "height": 768})
        dashboard, times = Dashboard(page, url), []
        solve(level=2)  # The server's kernels are then in the disk cache.
        for query in ("", "definition=riesz"):
            handle = dashboard.open(query).control("s").locator("[type=range]")
            scene = dashboard.card("solution").locator(".fv-scene")
            page.wait_for_timeout(3000)
            times.append(median_ms(page, handle, scene, lambda: None))
    detail = f"{times[1]:.0f} ms / {times[0]:.0f} ms"
    yield Figure("s to frame: against spectral", times[1] / times[0], detail, at_most=3)


def run():
    for part in (iterations, sizes, energies, slider):
        yield from part()

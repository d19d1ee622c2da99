"""From the `fracviz` command to the first picture in Chromium, against a reload of the page.

Python's bytecode is cached throughout, as an installer leaves it. The browser is open already.
"""

import os
import tempfile
from time import perf_counter

import numpy as np
from playwright.sync_api import sync_playwright

from tests.benchmarks.measure import Figure
from tests.browser.chromium import launch
from tests.browser.driver import SERVE, Dashboard, running_server

REPEATS = 3
# The longest that the background compiler is given, just after an install.
COMPILING_MS = 600_000
TABS = ("mesh", "time", "random")


def picture_time(page, url):
    """Open a page, and give the time at which its first card has its own picture."""
    page.goto(url, wait_until="commit")
    card = ".panel:not([hidden]) [data-card]:not([data-stale])"
    if "tab=" in url:
        page.wait_for_selector(f"{card} .fv-scene[data-frames]", state="attached")
    else:
        page.wait_for_selector(f"{card} .fv-scene[data-tag$='level=5']", state="attached")
    return perf_counter()


def load(dashboard, query=""):
    """The seconds to the first picture of a page, which is then left to settle."""
    start = perf_counter()
    seconds = picture_time(dashboard.page, f"{dashboard.url}?{query}") - start
    dashboard.settle()
    return seconds


def environment(**folders):
    return {k: v for k, v in os.environ.items() if k != "PYTHONDONTWRITEBYTECODE"} | folders


def await_kernels(dashboard):
    """Reload until the strip no longer says that PyAMG stands in for the compiled kernels."""
    for _ in range(COMPILING_MS // 10_000):
        if "PyAMG" not in dashboard.open().figures()["seconds"]:
            return
        dashboard.page.wait_for_timeout(10_000)  # reloads take the cores from the compiler
    raise TimeoutError("The kernels are still not compiled.")


def visit(browser, tabs=(), **folders):
    """The seconds of a start, of a reload, and then to the first picture of each of these tabs.

    The browser's own cache starts empty, and the tabs are opened once the compiler has finished.
    """
    page = browser.new_page(viewport={"width": 1366, "height": 768})
    start = perf_counter()
    with running_server(SERVE, env=environment(**folders)) as url:
        dashboard = Dashboard(page, url)
        first = picture_time(page, url) - start
        await_kernels(dashboard)
        again = np.median([load(dashboard) for _ in range(REPEATS)])
        seconds = [first, again, *(load(dashboard, f"tab={tab}") for tab in tabs)]
    page.close()
    return seconds


def ratio(name, first, again, at_most):
    return Figure(name, first / again, f"{first:.1f} s / {again:.1f} s", at_most=at_most)


def run():
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as root:
        browser = launch(playwright)
        visit(browser, FRACVIZ_CACHE_DIR="")  # caches the bytecode and the kernels
        for cache, folders in (("empty", range(REPEATS)), ("filled", [0] * REPEATS)):
            runs = [visit(browser, FRACVIZ_CACHE_DIR=f"{root}/{folder}") for folder in folders]
            name = f"start to first picture, {cache} disk cache: in reloads"
            yield ratio(name, *np.median(runs, axis=0), 3)
        folders = {"FRACVIZ_CACHE_DIR": f"{root}/new", "NUMBA_CACHE_DIR": f"{root}/numba"}
        new, later = visit(browser, TABS, **folders), visit(browser, TABS, **folders)
        yield ratio("start to first picture, after an install: in reloads", *new[:2], 3)
        for tab, first, again in zip(TABS, new[2:], later[2:], strict=True):
            yield ratio(f"{tab} tab after an install: against a later start", first, again, 1.5)

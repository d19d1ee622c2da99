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
COMPILING_MS = 90_000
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
    for _ in range(COMPILING_MS // 2_000):
        if "PyAMG" not in dashboard.open().figures()["seconds"]:
            return
        dashboard.page.wait_for_timeout(2_000)


def start_and_reload(browser, folder):
    """The seconds of a start and of a reload. The browser's own cache starts empty."""
    page = browser.new_page(viewport={"width": 1366, "height": 768})
    start = perf_counter()
    with running_server(SERVE, env=environment(FRACVIZ_CACHE_DIR=folder)) as url:
        dashboard = Dashboard(page, url)
        first = picture_time(page, url) - start
        await_kernels(dashboard)
        again = np.median([load(dashboard) for _ in range(REPEATS)])
    page.close()
    return first, again


def tabs(browser, **folders):
    """The seconds to each tab's first picture, in a server whose background work is done."""
    page = browser.new_page(viewport={"width": 1366, "height": 768})
    with running_server(SERVE, env=environment(**folders)) as url:
        await_kernels(dashboard := Dashboard(page, url))
        seconds = [load(dashboard, f"tab={tab}") for tab in TABS]
    page.close()
    return seconds


def run():
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as root:
        browser = launch(playwright)
        start_and_reload(browser, "")  # caches the bytecode and the kernels
        for cache, folders in (("empty", range(REPEATS)), ("filled", [0] * REPEATS)):
            runs = [start_and_reload(browser, f"{root}/{folder}") for folder in folders]
            first, again = np.median(runs, axis=0)
            name = f"start to first picture, {cache} disk cache: in reloads"
            yield Figure(name, first / again, f"{first:.1f} s / {again:.1f} s", at_most=3)
        folders = {"FRACVIZ_CACHE_DIR": f"{root}/new", "NUMBA_CACHE_DIR": f"{root}/numba"}
        new, later = tabs(browser, **folders), tabs(browser, **folders)
        for tab, first, again in zip(TABS, new, later, strict=True):
            name = f"{tab} tab after an install: against a later start"
            yield Figure(name, first / again, f"{first:.1f} s / {again:.1f} s", at_most=1.5)

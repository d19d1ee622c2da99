"""Memory after 200 sessions, and after 1,000 updates in one, against that after a fifth of them.

The first fifth goes through every value of s, and so fills the bounded caches.
"""

import asyncio
import time

import psutil
from playwright.sync_api import sync_playwright

from tests.benchmarks.measure import Figure
from tests.benchmarks.student import Student
from tests.browser.chromium import launch
from tests.browser.driver import SERVE, Dashboard, running_server

SESSIONS, UPDATES, AT_ONCE = 200, 1000, 20
EXPIRY_SECONDS = 5  # the server forgets a closed session within this time


def server_bytes():
    (server,) = (each for each in psutil.Process().children() if "fracviz" in each.cmdline())
    return server.memory_info().rss


def s_value(i):
    return str((i % 99 + 1) / 100)


async def visit(url, i):
    student = await Student().join(url)
    student.send(set={"s": s_value(i % AT_ONCE)})
    await student.until(student.settled)
    await student.leave()


async def visits(url, count):
    for start in range(0, count, AT_ONCE):
        await asyncio.gather(*(visit(url, i) for i in range(start, start + AT_ONCE)))


def growth(what, before, after):
    detail = f"{after / 1e6:.0f} MB / {before / 1e6:.0f} MB"
    return Figure(what, after / before, detail, at_most=1.1)


def sessions():
    sizes = []
    with running_server(SERVE) as url:
        for _ in range(5):
            asyncio.run(visits(url, SESSIONS // 5))
            time.sleep(EXPIRY_SECONDS)
            sizes.append(server_bytes())
    yield growth(f"server after {SESSIONS} sessions", sizes[0], sizes[-1])


def updates():
    sizes = []
    with running_server(SERVE) as url, sync_playwright() as playwright:
        page = launch(playwright).new_page(viewport={"width": 1366, "height": 768})
        dashboard = Dashboard(page, url).open()
        tools = page.context.new_cdp_session(page)
        for i in range(1, UPDATES + 1):
            page.evaluate("fracviz.set", {"s": s_value(i)})
            dashboard.settle()
            if i in (UPDATES // 5, UPDATES):
                tools.send("HeapProfiler.collectGarbage")
                heap = tools.send("Runtime.getHeapUsage")
                sizes.append((server_bytes(), heap["usedSize"] + heap["backingStorageSize"]))
        assert dashboard.faults == []
    for i, what in enumerate(("server", "browser's heap and arrays")):
        yield growth(f"{what} after {UPDATES:,} updates", sizes[0][i], sizes[1][i])


def run():
    yield from sessions()
    yield from updates()

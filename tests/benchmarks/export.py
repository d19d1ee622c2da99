"""The first screen as one file: its size, and a move of s in it against one with the server."""

import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

from fracviz.page.export import export_screen
from fracviz.state import State
from tests.benchmarks.measure import Figure
from tests.benchmarks.slider import median_ms
from tests.browser.chromium import launch
from tests.browser.driver import SERVE, Dashboard, running_server


def moves(page, url):
    """The milliseconds from a key press to the new frame, by the pace of the presses."""
    dashboard = Dashboard(page, url).open()
    handle = dashboard.control("s").locator("[type=range]")
    scene = dashboard.card("solution").locator(".fv-scene")
    rests = {
        "dragging": lambda: None,
        "from rest": lambda: (dashboard.settle(), page.wait_for_timeout(800)),
    }
    page.wait_for_timeout(1000)
    return {pace: median_ms(page, handle, scene, rest) for pace, rest in rests.items()}


def run():
    *_, data = export_screen(State())
    yield Figure("the first screen as one file, in MB", len(data) / 1e6, at_most=15)
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        path = Path(folder) / "talk.html"
        path.write_bytes(data)
        page = launch(playwright).new_page(viewport={"width": 1366, "height": 768})
        saved = moves(page, path.as_uri())
        with running_server(SERVE) as url:
            served = moves(page, url)
    for pace in saved:
        detail = f"{saved[pace]:.0f} ms / {served[pace]:.0f} ms"
        name = f"s to frame in the file, {pace}: against the server"
        yield Figure(name, saved[pace] / served[pace], detail, at_most=1)

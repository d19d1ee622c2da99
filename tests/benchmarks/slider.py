"""From a key press on the slider of s to the new frame, in Chromium with software rendering."""

import sys

import numpy as np
from playwright.sync_api import sync_playwright

from tests.benchmarks.measure import Figure
from tests.browser.chromium import launch
from tests.browser.driver import SERVE, Dashboard, running_server

PRESSES = 30
# The frame in which the element changes has been painted once the next two have begun.
WATCH = """(element) => {
  const read = () => element.dataset.tag ?? element.shadowRoot.textContent
  const frame = () => new Promise(requestAnimationFrame)
  window.measured = new Promise((resolve) => addEventListener("keydown", async () => {
    const start = performance.now(), before = read()
    while (read() == before) await frame()
    await frame()
    await frame()
    resolve(performance.now() - start)
  }, {once: true, capture: true}))
}"""


def median_ms(page, handle, watched, rest):
    """Each press gives an s that the server has not seen."""
    handle.focus()
    times = []
    for _ in range(PRESSES):
        watched.evaluate(WATCH)
        page.keyboard.press("ArrowRight")
        times.append(page.evaluate("window.measured"))
        rest()
    return np.median(times)


def run():
    yardstick = [sys.executable, "-u", "-m", "tests.benchmarks.text_slider"]
    with sync_playwright() as playwright:
        page = launch(playwright).new_page(viewport={"width": 1366, "height": 768})
        with running_server(yardstick) as url:
            page.goto(url)
            handle, text = page.locator(".noUi-handle"), page.locator(".shown").first
            plain = median_ms(page, handle, text, lambda: page.wait_for_timeout(100))
        with running_server(SERVE) as url:
            dashboard = Dashboard(page, url)
            for query, target in (("", 2), ("domain=square&level=9", 3), ("level=9", 3)):
                n = dashboard.open(query).figures()["n"]
                handle = dashboard.control("s").locator("[type=range]")
                scene = dashboard.card("solution").locator(".fv-scene")
                for pace, rest in (
                    ("dragging", lambda: None),
                    ("from rest", lambda: (dashboard.settle(), page.wait_for_timeout(800))),
                ):
                    page.wait_for_timeout(1000)
                    ours = median_ms(page, handle, scene, rest)
                    name = f"s to frame, n = {n}, {pace}: against a text"
                    detail = f"{ours:.0f} ms / {plain:.0f} ms"
                    yield Figure(name, ours / plain, detail, at_most=target)

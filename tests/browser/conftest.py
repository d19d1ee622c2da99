"""One server and one Chromium for all browser tests."""

import sys

import pytest
from playwright.sync_api import sync_playwright

from tests.browser.chromium import launch
from tests.browser.driver import Dashboard, running_server


@pytest.fixture(scope="session")
def server():
    """The address of a dashboard started by the `fracviz` command.

    Its kernels are loaded first, so that no test sees them take over from PyAMG half way.
    """
    start = "import runpy, solver_core.shifted.fused; runpy.run_module('fracviz', None, '__main__')"
    with running_server([sys.executable, "-c", start, "--port", "0", "--no-browser"]) as url:
        yield url


@pytest.fixture(scope="session")
def browser():
    with sync_playwright() as playwright:
        chromium = launch(playwright)
        yield chromium
        chromium.close()


@pytest.fixture(scope="session")
def context(browser):
    """Shared, so that the browser fetches and compiles the libraries once."""
    shared = browser.new_context(permissions=["clipboard-read", "clipboard-write"])
    yield shared
    shared.close()


@pytest.fixture
def open_dashboard(server, context):
    """Opens `?query` in a new tab and waits for it to settle.

    The test fails if any page logs an error or makes a request to another host.
    """
    opened = []

    def open_page(query="", *, size=(1366, 768), url=server, init_script=None):
        page = context.new_page()
        page.set_viewport_size({"width": size[0], "height": size[1]})
        if init_script:
            page.add_init_script(init_script)
        opened.append(Dashboard(page, url))
        return opened[-1].open(query)

    yield open_page
    for dashboard in opened:
        dashboard.page.close()
    assert [fault for dashboard in opened for fault in dashboard.faults] == []

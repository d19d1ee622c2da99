"""One server and one profile of Chromium for all browser tests."""

import sys

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser.chromium import options
from tests.browser.driver import PATIENCE_MS, Dashboard, running_server

# Playwright's five seconds are too few on a busy machine.
expect.set_options(timeout=PATIENCE_MS)


def pytest_collection_modifyitems(items):
    """The walks are the longest tests. They go first, so that both workers end on short ones."""
    items.sort(key=lambda item: item.path.name != "test_walk.py")


@pytest.fixture(scope="session")
def server():
    """The address of a dashboard started by the `fracviz` command.

    Its kernels are loaded first, so that no test sees them take over from PyAMG half way.
    """
    start = "import runpy, solver_core.shifted.fused; runpy.run_module('fracviz', None, '__main__')"
    with running_server([sys.executable, "-c", start, "--port", "0", "--no-browser"]) as url:
        yield url


@pytest.fixture(scope="session")
def chromium():
    with sync_playwright() as playwright:
        yield playwright.chromium


@pytest.fixture(scope="session")
def browser(chromium):
    """For the tests that need a context of their own."""
    with chromium.launch(**options(prefer_shell=True)) as launched:
        yield launched


@pytest.fixture(scope="session")
def context(chromium, tmp_path_factory):
    """Shared, and with a profile on disk, where Chromium keeps the libraries that it compiled."""
    with chromium.launch_persistent_context(
        tmp_path_factory.mktemp("profile"),
        permissions=["clipboard-read", "clipboard-write"],
        **options(prefer_shell=True),
    ) as shared:
        shared.set_default_timeout(PATIENCE_MS)
        yield shared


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

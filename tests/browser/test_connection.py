import re

from playwright.sync_api import expect

from tests.browser.driver import PATIENCE_MS


def test_a_websocket_that_never_opens_is_named_and_ends_the_wait(server, browser):
    page = browser.new_page()  # in a context of its own, since the clock is the context's
    page.clock.install()
    # The page's socket connects to nothing, as behind a proxy that holds it back.
    page.route_web_socket(re.compile("/ws"), lambda socket: None)
    page.goto(f"{server}?level=2", timeout=PATIENCE_MS)
    expect(page.locator("#unreachable")).to_contain_text("websocket")
    page.clock.fast_forward("01:00")
    expect(page.locator("#unreachable")).to_be_visible()
    expect(page.locator("html[data-busy]")).to_have_count(0)
    expect(page.get_by_text("Computing").locator("visible=true")).to_have_count(0)
    page.close()

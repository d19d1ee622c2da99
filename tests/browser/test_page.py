"""The page around the views: sliders, link, layout and connection."""

import socket
import sys
from pathlib import Path

import pytest
from playwright.sync_api import expect

import solver_core
from fracviz.plots import relative_error
from tests.browser.driver import copy_link, running_server
from tests.browser.scenes import drawn, limits

MARKUP = "<img src=x onerror=alert(1)>"
OVERFLOW = """() => [document.documentElement, document.querySelector("main")]
  .map((e) => [e.scrollWidth - e.clientWidth, e.scrollHeight - e.clientHeight])"""


def assert_shows(dashboard, solution):
    figures = dashboard.figures()
    counts = [int(figures[name].replace(",", "")) for name in ("n", "M", "M_tilde")]
    assert counts == [solution.n, solution.M, solution.M_tilde]
    assert figures["error"] == str(relative_error(solution))
    assert limits(drawn(dashboard.card("solution")))[1] == pytest.approx(solution.u_max, rel=1e-4)


def test_each_slider_changes_the_picture_and_the_numbers_and_the_link_restores_them(open_dashboard):
    dashboard = open_dashboard("level=3")
    page = dashboard.page
    entries = page.evaluate("history.length")
    values = {"s": 0.25, "r": 0.5, "k": 1, "level": 3}
    for name, presses, value in [("s", 15, 0.4), ("r", 4, 0.7), ("k", 1, 2), ("level", 1, 4)]:
        dashboard.control(name).locator("[type=range]").focus()
        for _ in range(presses):
            page.keyboard.press("ArrowRight")
        values[name] = value
        solution = solver_core.solve("disc", rule="paper", **values)
        assert_shows(dashboard.settle(), solution)
    assert page.locator("[data-stale]:visible").count() == 0

    page.click("#theme")
    dashboard.settle()
    copy_link(page)
    link = page.evaluate("navigator.clipboard.readText()")
    assert link == f"{dashboard.url}?domain=disc&s=0.4&r=0.7&k=2&level=4&theme=dark"
    assert page.evaluate("history.length") == entries
    second = open_dashboard(link.partition("?")[2])
    assert_shows(second, solution)
    assert second.page.get_attribute("html", "data-theme") == "dark"


def test_bad_values_get_a_notice_in_plain_text_and_the_last_good_state_stays(open_dashboard):
    dashboard = open_dashboard(f"s=7&level=2&domain={MARKUP}&lesson=</script>{MARKUP}")
    (notice,) = dashboard.troubles()
    assert "s must be a number from 0.01 to 0.99, not '7'" in notice
    assert MARKUP in notice
    good = dashboard.figures()
    assert_shows(dashboard, solver_core.solve("disc", s=0.25, level=2, rule="paper"))

    for name, text, message, kept in [
        ("level", 15, "limit", "2"),
        ("f", MARKUP, "formula", MARKUP),
    ]:
        (notice,) = dashboard.set(**{name: text}).troubles()
        assert message in notice
        assert (dashboard.value(name), dashboard.figures()) == (kept, good)
    assert dashboard.page.locator("img").count() == 0

    assert "not finite" in dashboard.set(f="log(x)").troubles()[0]
    assert dashboard.card("solution").get_attribute("data-stale") is not None
    assert dashboard.set(f="").troubles() == []
    assert dashboard.card("solution").get_attribute("data-stale") is None

    dashboard.set(k=3, domain="cube")
    assert dashboard.value("k") == "2"
    assert dashboard.control("k").locator("[type=range]").get_attribute("max") == "2"


def test_the_first_screen_fits_and_one_view_can_be_presented(open_dashboard):
    dashboard = open_dashboard()
    page = dashboard.page
    assert page.evaluate(OVERFLOW) == [[0, 0], [0, 0]]
    assert page.locator("#equation svg").count() == 3
    # With several server processes, Panel would link such a sheet from the internet.
    assert page.locator("link[rel=stylesheet]").count() == 0

    dashboard.card("solution").locator(".enlarge").click()
    dashboard.settle()
    assert page.locator(".card:visible").count() == 1
    assert dashboard.card("solution").bounding_box()["width"] > 1000
    assert page.evaluate(OVERFLOW) == [[0, 0], [0, 0]]
    page.keyboard.press("Escape")

    for width in (820, 360):
        page.set_viewport_size({"width": width, "height": 800})
        page.wait_for_function(f"({OVERFLOW})().every(([sideways]) => sideways == 0)")


def test_a_plot_keeps_its_zoom_through_an_update_and_a_change_of_tab(open_dashboard):
    dashboard = open_dashboard("tab=solution&level=3")
    page, card = dashboard.page, dashboard.card("profile")
    x_range = "(plot) => [plot.x_range.start, plot.x_range.end]"
    card.locator("canvas").first.wait_for()
    box = card.locator(".picture").bounding_box()
    page.mouse.move(box["x"] + 0.3 * box["width"], box["y"] + 0.2 * box["height"])
    page.mouse.down()
    page.mouse.move(box["x"] + 0.6 * box["width"], box["y"] + 0.6 * box["height"], steps=3)
    page.mouse.up()
    expect(card.locator(".unzoom")).to_be_visible()
    zoomed, before = dashboard.plot("profile").evaluate(x_range), dashboard.plotted("profile")
    assert -1 < zoomed[0] < zoomed[1] < 1

    dashboard.tab("overview").set(s=0.8).tab("solution")
    assert dashboard.plotted("profile") != before
    assert dashboard.plot("profile").evaluate(x_range) == zoomed
    card.locator(".unzoom").click()
    page.wait_for_function("(plot) => plot.x_range.start <= -1", arg=dashboard.plot("profile"))


def test_panel_serves_the_app_and_a_dropped_connection_says_so(open_dashboard):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    app = Path(solver_core.__file__).parents[1] / "fracviz" / "app.py"
    command = [sys.executable, "-m", "panel", "serve", str(app), "--port", str(port)]
    with running_server([*command, "--address", "localhost"]) as url:
        dashboard = open_dashboard("level=2", url=url).set(s=0.5)
        assert_shows(dashboard, solver_core.solve("disc", s=0.5, level=2, rule="paper"))
    expect(dashboard.page.locator("#offline")).to_be_visible()
    dashboard.page.wait_for_url("**/app?domain=disc&s=0.5&r=0.5&k=1&level=2")

"""The Time tab, as a user plays it."""

import numpy as np
import pytest
from playwright.sync_api import expect

from fracviz.cli import main
from solver_core import evolve
from tests.browser.driver import Dashboard
from tests.browser.scenes import drawn


def press(dashboard, action):
    dashboard.card("player").locator(f"[data-action={action}]").click()


def wait_past(dashboard, t):
    box = "document.querySelector('[data-view=player] [data-param=t] [type=text]')"
    dashboard.page.wait_for_function(f"{box}.value > {t}")


def test_t_s_and_the_caputo_order_move_the_linear_views(open_dashboard):
    dashboard = open_dashboard("tab=time&domain=interval&level=7&u0=bump&diffusion=1")
    dashboard.set(t=0.02, s=0.6, caputo=0.8)
    u = evolve("interval", 0.6, u0="bump", t=0.02, caputo=0.8, level=7)
    curve = dashboard.plotted("tails")["fractional"]
    assert curve["y"][1:-1] == pytest.approx(u(curve["x"][1:-1]), rel=1e-4)
    assert float(dashboard.figures()["mass"]) == pytest.approx(u.mass, rel=1e-3)


def test_a_model_plays_takes_a_drop_and_a_new_s_and_its_link_restores_it(open_dashboard):
    dashboard = open_dashboard("tab=time&domain=square&level=4&model=allen-cahn")
    press(dashboard, "play")
    wait_past(dashboard, 0.1)
    dashboard.card("fractional").locator(".fv-scene").click(position={"x": 520, "y": 220})
    dashboard.page.evaluate("fracviz.set", {"s": "0.9"})
    dashboard.page.wait_for_function("location.search.includes('s0.75')")
    wait_past(dashboard, dashboard.value("t"))
    press(dashboard, "pause")
    t = dashboard.settle().value("t")
    dashboard.page.wait_for_function(f"new URLSearchParams(location.search).get('t') == '{t}'")
    query = dashboard.page.url.partition("?")[2]
    assert "*" in query and "was 0.75" in dashboard.caption("fractional")
    assert open_dashboard(query).figures() == dashboard.figures()

    press(dashboard, "restart")
    assert dashboard.settle().figures()["steps"] == "0"


def test_the_pair_has_one_clock_and_one_colour_bar_and_stays_a_pair_when_presented(open_dashboard):
    dashboard = open_dashboard("tab=time&level=4&until=1&t=0.8")
    page, scene = dashboard.page, drawn(dashboard.card("fractional"))
    scene.click(position={"x": 520, "y": 220})
    expect(scene.locator(".reading")).to_have_count(2)

    # Whenever anything changes during Play, note the times of the caption, strip and balance.
    page.evaluate("""() => {
      window.clocks = []
      const text = (selector) => document.querySelector(selector).textContent
      const {plot} = document.querySelector("[data-view=balance] .plot")
      new MutationObserver(() => clocks.push([
        text("[data-view=fractional] .caption").match(/= ([\\d.]+)/)[1],
        text("[data-figure=t]"),
        plot.renderers[1].data_source.data.x[0],
      ].map(Number))).observe(document.querySelector("main"), {childList: true, subtree: true})
    }""")
    press(dashboard, "play")
    wait_past(dashboard, 0.999)
    clocks = np.array(dashboard.settle().page.evaluate("clocks"))
    assert len(np.unique(clocks)) > 3 and (clocks == clocks[:, :1]).all()

    scene = drawn(dashboard.open("tab=time&presentation=1&focus=ordinary").card("fractional"))
    assert scene.locator(".heading").all_text_contents() == ["Fractional", "Ordinary"]
    assert [scene.locator(part).count() for part in ("canvas", ".bar", ".between")] == [2, 1, 1]
    assert dashboard.download("svg", "fractional").read_text("utf-8").count("<image") == 2


def test_the_cards_do_not_fade_between_the_frames_of_a_run(open_dashboard):
    dashboard = open_dashboard("tab=time&domain=square&level=3&model=allen-cahn")
    when_stale = """() => ["[data-view=fractional] .picture", ".strip dd"].map((selector) => {
      const part = document.querySelector(selector)
      part.closest("[data-card]").toggleAttribute("data-stale", true)
      part.style.transition = "none"
      return getComputedStyle(part).opacity
    })"""
    assert dashboard.page.evaluate(when_stale) == ["0.4", "0.4"]
    press(dashboard, "play")
    wait_past(dashboard, 0.1)
    assert dashboard.page.evaluate(when_stale) == ["1", "1"]


def test_a_saved_screen_scrubs_and_plays_with_no_server(context, tmp_path):
    link = "?tab=time&domain=square&level=3&u0=eigenfunction&diffusion=1&until=0.4&t=0&s=0.5"
    path = tmp_path / "time.html"
    assert main(["export", link, "--vary", "t=0:0.4:0.1,s=0.25", "--out", str(path)]) == 0
    with context.new_page() as page:
        saved = Dashboard(page, path.as_uri()).open()
        start = float(saved.figures()["mass"])
        kept = float(saved.set(t=0.2).figures()["mass"]) / start
        assert kept == pytest.approx(np.exp(-0.2 * np.pi * 2**0.5), rel=0.03)
        press(saved, "play")
        wait_past(saved, 0.2)
        assert saved.faults == []

"""The solution card of the Overview, and the Solution tab."""

from xml.etree import ElementTree

import numpy as np
import pytest
from playwright.sync_api import expect

from solver_core import solve
from tests.browser.scenes import VIRIDIS_TOP, drawn, limits, pixels, reading, share


def solved(domain, **options):
    return solve(domain, rule="paper", **options)


def test_the_overview_follows_every_slider_and_keeps_its_camera(open_dashboard):
    dashboard = open_dashboard("level=3")
    card = dashboard.card("solution")
    drawn(card).press("ArrowLeft")
    camera = drawn(card).get_attribute("data-camera")
    settings = {"s": 0.25, "r": 0.5, "k": 1, "level": 3}
    for change, geometry in [
        ({"s": 0.7}, "1"),
        ({"r": 2}, "1"),
        ({"k": 2}, "2"),
        ({"level": 2}, "3"),
    ]:
        settings |= change
        dashboard.set(**change)
        scene = drawn(card, "disc " + " ".join(f"{name}={v}" for name, v in settings.items()))
        assert limits(scene) == pytest.approx((0, solved("disc", **settings).u_max), rel=1e-5)
        assert scene.get_attribute("data-geometry") == geometry
    dashboard.set(domain="interval")
    expect(scene).to_be_hidden()
    peak = solved("interval", s=0.7, r=2, k=2).u_max
    assert max(dashboard.plotted("solution")["u_h"]["y"]) == pytest.approx(peak, rel=1e-5)
    dashboard.set(domain="square", level=3).tab("solution").tab("overview")
    assert drawn(card, "square s=0.7 r=2 k=2 level=3").get_attribute("data-camera") == camera


def test_probe_lock_pin_and_downloads(open_dashboard):
    dashboard = open_dashboard("tab=solution&level=3&s=0.6")
    card = dashboard.card("field")
    first, second = solved("disc", s=0.6, level=3), solved("disc", s=0.3, level=3)
    scene = drawn(card)
    scene.click()
    value, place = reading(scene)
    assert value == pytest.approx(first(place), abs=2e-3)
    expect(card.locator(".caption")).to_contain_text(f"{first(place):.6g}"[:6])

    assert share(pixels(dashboard.download("png", "field")), VIRIDIS_TOP) > 0.003
    drawing = ElementTree.parse(dashboard.download("svg", "field"))
    assert "x₁" in [text.text for text in drawing.iterfind(".//{*}text")]
    table = np.loadtxt(dashboard.download("csv", "field"), delimiter=",", skiprows=1)
    assert table[:, 2] == pytest.approx(first(table[:, :2]), abs=1e-6)

    card.locator("[data-action=pin]").click()
    dashboard.set(lock=True, s=0.3)
    drawn(card, "disc s=0.3 r=0.5 k=1 level=3")
    assert limits(scene)[1] == pytest.approx(first.u_max, rel=1e-5)
    assert scene.locator(".ghost").get_attribute("d")
    profile = dashboard.plotted("profile")
    assert np.nanmax(profile["pinned"]["y"]) == pytest.approx(first.u_max, rel=1e-5)

    dashboard.set(field="difference")
    change = (second.values - first.values).max()
    assert limits(drawn(card))[1] == pytest.approx(change, rel=1e-5)
    dashboard.page.wait_for_url("**field=difference**")
    restored = open_dashboard(dashboard.page.url.partition("?")[2])
    assert limits(drawn(restored.card("field")))[1] == pytest.approx(change, rel=1e-5)


def test_the_sweep_turns_at_the_end_and_stops_when_asked(open_dashboard):
    dashboard = open_dashboard("tab=solution&domain=interval&level=4&s=0.03")
    card = dashboard.card("field")
    card.locator("[data-action=play]").click()
    dashboard.page.wait_for_function("document.querySelector('[data-param=s] input').value > 0.04")
    card.locator("[data-action=pause]").click()
    expect(card.locator("[data-action=play]")).to_be_visible()
    s = float(dashboard.settle().value("s"))
    assert f"{solved('interval', s=s, level=4).u_max:.4g}" in dashboard.caption("field")

    card.locator("[data-action=play]").click()
    expect(card.locator("[data-action=pause]")).to_be_visible()
    dashboard.set(s=0.5)
    expect(card.locator("[data-action=play]")).to_be_visible()
    assert dashboard.value("s") == "0.5"


def test_the_ways_into_a_solid(open_dashboard):
    dashboard = open_dashboard("tab=solution&domain=cube&level=3&mesh=1")
    card, solution = dashboard.card("field"), solved("cube", s=0.25, level=3)
    for change in ({"at_y": 0.65}, {"mode": "clip"}, {"mode": "isosurfaces", "iso": 0.6}):
        dashboard.set(**change)
        scene = drawn(card)
        scene.click()
        value, place = reading(scene)
        assert value == pytest.approx(solution(place), abs=5e-3)
    assert dashboard.troubles() == []


def test_a_colour_bar_far_from_zero_says_where_its_ticks_count_from(open_dashboard):
    dashboard = open_dashboard("domain=square&level=3&bc=neumann&kappa=1&f=1%2Bx/1000")
    card = dashboard.card("solution")
    low, high = limits(drawn(card))
    bar = card.locator("g:has(> .bar)")
    offset = float(bar.locator(".title").text_content().removeprefix("u − "))
    ticks = [float(text.replace("−", "-")) for text in bar.locator(".tick").all_text_contents()]
    assert len(ticks) > 1 and all(low - 1e-6 < offset + tick < high + 1e-6 for tick in ticks)

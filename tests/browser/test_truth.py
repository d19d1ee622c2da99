"""What the page says is what it shows."""

from pathlib import Path

import numpy as np
import pytest
from playwright.sync_api import expect

from solver_core import solve
from tests.browser.scenes import drawn, limits

PLATE = Path(__file__).parents[2] / "assets/samples/plate.msh"
BUMP = "exp(-2000*((x-.25)^2+(y-.75)^2))"


def test_captions_name_an_overshoot_and_a_direct_solve(open_dashboard):
    dashboard = open_dashboard("s=0.02&level=4&tab=solution")
    assert "the mesh overshoots" in dashboard.caption("field")
    assert "wiggles are the mesh's" in dashboard.caption("profile")
    assert "mesh" not in dashboard.set(s=0.5).caption("field")
    assert "One step" in dashboard.set(level=0).tab("solver").caption("residuals")


def test_the_cut_follows_the_peak_in_true_coordinates(open_dashboard):
    dashboard = open_dashboard("domain=square&level=4&tab=solution&cut_y=-0.5")
    card = dashboard.card("profile")
    assert dashboard.value("at_y") == "0.25"
    card.get_by_text("Through the peak").click()
    assert dashboard.settle().value("at_y") == "0.5"
    assert dashboard.set(f=BUMP).value("at_y") == "0.75"
    peak = solve("square", s=0.25, level=4, f=BUMP).u_max
    assert np.nanmax(dashboard.plotted("profile")["u_h"]["y"]) == pytest.approx(peak, rel=1e-4)
    assert "= 0.3," in dashboard.set(at_y=0.3).caption("profile")
    slider = dashboard.set(f="", domain="disc").control("at_y").locator("[type=range]")
    assert (slider.get_attribute("min"), slider.input_value()) == ("-1", "0")
    dashboard.tab("extension")
    assert "ζ" in drawn(dashboard.card("extension")).locator(".title").all_text_contents()


def test_the_riesz_solution_stands_beside_ours(open_dashboard):
    dashboard = open_dashboard("lesson=which")
    for domain, centre in (("interval", 0.5), ("disc", 2 / np.pi), ("ball", 0.5)):
        dashboard.page.evaluate("fracviz.set", {"domain": domain, "level": "3"})
        curves = dashboard.settle().plotted("profile")
        assert np.nanmax(curves["Riesz"]["y"]) == pytest.approx(centre, rel=1e-6)
        assert np.nanmax(curves["u_h, spectral"]["y"]) < 0.95 * centre


def test_a_constant_f_with_neumann_conditions_is_no_dead_end(open_dashboard):
    dashboard = open_dashboard("level=3&bc=neumann")
    card = dashboard.card("solution")
    notice = dashboard.page.locator("#failure")
    expect(notice.get_by_text("Subtract the mean")).to_have_count(0)
    notice.get_by_text("less its mean").click()
    assert dashboard.settle().troubles() == [] and limits(drawn(card))[1] > 0.5
    assert dashboard.error()[1] == "estimated"
    dashboard.set(f="")
    expect(card.get_by_text("less its mean")).to_be_visible()


def test_a_study_names_its_curves_and_leaves_with_its_domain(open_dashboard):
    dashboard = open_dashboard("tab=study&level=2&study_s=0.3,0.6&study_level=1:2")
    dashboard.card("study").get_by_text("Run study").click()
    assert list(dashboard.settle().plotted("columns")) == ["level = 1", "level = 2"]
    assert "r = 0.8" in dashboard.set(r=0.8).caption("columns")
    dashboard.set(domain="square", level=2)
    for key in ("cases", "rate-map", "columns"):
        expect(dashboard.card(key).locator(".trouble")).to_contain_text("run on the disc")
        expect(dashboard.card(key).locator(".picture")).to_be_hidden()
    expect(dashboard.set(domain="disc", level=2).card("columns").locator(".plot")).to_be_visible()


def test_an_exact_solution_gives_errors_and_rates(open_dashboard):
    dashboard = open_dashboard("domain=interval&level=4&s=0.5&f=sin(pi*x)&tab=convergence")
    assert dashboard.page.locator("[data-figure=l2_error]").is_hidden()
    dashboard.set(exact="sin(pi*x)/pi")
    solution = solve("interval", level=4, f="sin(pi*x)", exact="sin(pi*x)/pi")
    curves = dashboard.plotted("comparison")
    assert curves["largest error"]["y"][-1] == pytest.approx(solution.max_error)
    expect(dashboard.page.locator("[data-figure=l2_error]")).to_be_visible()
    assert dashboard.figures()["l2_error"].startswith(f"{solution.l2_error:.3g} (rate 2.0")


def test_the_tags_of_a_mesh_are_named_on_its_picture(open_dashboard):
    dashboard = open_dashboard("tab=solution&level=2")
    dashboard.page.set_input_files("#upload input", PLATE)
    names = dashboard.card("field").locator(".fv-scene .name")
    expect(names).to_have_text(["left", "right"])
    left, right = (names.nth(i).bounding_box() for i in (0, 1))
    assert left["x"] + 50 < right["x"]
    dashboard.set(tags=False)
    expect(names).to_have_count(0)

"""The Random tab, as a user drives it."""

import shutil

import numpy as np
import pytest
import shapefile
from playwright.sync_api import expect

from solver_core import fit_matern
from tests.browser.scenes import drawn, pixels


def test_sliders_clicks_uploads_and_downloads(open_dashboard, tmp_path):
    dashboard = open_dashboard("tab=random&domain=square&level=4")
    page, card = dashboard.page, dashboard.card("sample")

    def field():
        return np.loadtxt(dashboard.download("csv", "sample"), delimiter=",", skiprows=1)[:, 2]

    first = field()
    dashboard.set(nu=2, range=0.4)
    scene = drawn(card, "square nu=2 range=0.4 level=4")
    smoother = field()
    assert 0.8 < np.corrcoef(first, smoother)[0, 1] < 0.999
    card.locator("[data-action=redraw]").click()
    assert abs(np.corrcoef(smoother, dashboard.settle() and field())[0, 1]) < 0.7
    assert pixels(scene).std() > 20

    scene.click()
    page.wait_for_url("**observed=*")
    assert dashboard.settle().figures()["observations"] == "1"
    assert drawn(card).locator(".mark").count() == 1
    assert "Given the observations" in dashboard.caption("variance")

    other = drawn(dashboard.card("covariance"))
    box = other.bounding_box()
    other.click(position={"x": 0.45 * box["width"], "y": 0.25 * box["height"]})
    page.wait_for_url("**point=*")
    assert "(0.5, 0.5)" not in dashboard.settle().caption("covariance")

    (tmp_path / "o.csv").write_text("x;y;value\n0,25;0,25;1\n0,5;0,75;-1\n0,75;0,25;0\n")
    card.locator("[type=file]").set_input_files(tmp_path / "o.csv")
    page.wait_for_url("**observed=0.25*")
    assert open_dashboard(page.url.partition("?")[2]).figures()["observations"] == "3"
    page.bring_to_front()
    assert {"samples", "mean", "std"} <= set(np.load(dashboard.settle().download("npz")))
    assert dashboard.troubles() == []


def test_a_zipped_shapefile_a_table_and_its_fit(open_dashboard, tmp_path):
    with shapefile.Writer(tmp_path / "gis" / "pond") as writer:
        writer.field("name")
        writer.poly([[(0, 0), (0, 600), (900, 600), (900, 0), (0, 0)]])
        writer.record("pond")
    archive = shutil.make_archive(tmp_path / "pond", "zip", tmp_path / "gis")
    random = np.random.default_rng(0)
    places = random.uniform(0, [900, 600], (40, 2)).round(1)
    values = 20 + 3 * np.sin(places[:, 0] / 150) + random.normal(0, 0.4, 40)
    np.savetxt(tmp_path / "o.txt", np.c_[values, places], "%.2f", header="depth x y", footer="end")
    table = np.loadtxt(tmp_path / "o.txt")

    dashboard = open_dashboard("tab=random")
    page, button = dashboard.page, dashboard.card("correlation").locator("[data-action=fit]")
    assert dashboard.figures()["power"] == "0.9" and button.is_hidden()
    page.locator("#upload [type=file]").set_input_files(archive)
    page.wait_for_url("**domain=upload*")
    dashboard.settle().card("sample").locator("[type=file]").set_input_files(tmp_path / "o.txt")
    page.wait_for_url("**against=variogram*")
    assert len(dashboard.settle().plotted("correlation")["observations"]["x"]) > 5

    button.click()
    expect(dashboard.card("correlation")).to_contain_text("Fitted by")
    level = int(dashboard.settle().value("level"))
    fit = fit_matern(table[:, 1:], table[:, 0], archive, nu=None, level=level)
    shown = [float(dashboard.value(name)) for name in ("nu", "range", "sigma", "noise", "mean")]
    right = [fit.nu, fit.range / 900, fit.sigma, fit.noise, fit.coefficients[0]]
    assert shown == pytest.approx(right, rel=0.01)

    assert "Fitted by" not in dashboard.set(nu=0.5).caption("correlation")
    dashboard.set(domain="interval")
    assert "2D again: 40 observations" in page.locator("#notes").inner_text()
    assert dashboard.set(domain="upload").figures()["observations"] == "40"
    assert dashboard.troubles() == []

"""The Random tab, as a user drives it."""

import numpy as np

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

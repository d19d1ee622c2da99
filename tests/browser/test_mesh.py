"""The Mesh tab in the browser."""


def test_the_family_the_zoom_and_s(open_dashboard):
    dashboard = open_dashboard("tab=mesh&domain=square&level=3&s=0.05")
    assert "of the uniform mesh" in dashboard.caption("layer")
    assert "overshoots" in dashboard.caption("wall-profile")
    curves = dashboard.plotted("families")
    assert curves["graded"]["y"][-1] < curves["uniform"]["y"][-1] / 2

    dashboard.card("indicators").locator("[value=graded]").click()
    dashboard.settle().set(zoom=2)
    assert "of the graded mesh" in dashboard.caption("layer")
    scene = dashboard.card("layer").locator(".fv-scene")
    dashboard.card("layer").locator(".fv-scene[data-tag$='graded 2']").wait_for()
    geometry = scene.get_attribute("data-geometry")

    dashboard.set(s=0.6)
    dashboard.card("layer").locator(".fv-scene[data-tag*='s=0.6']").wait_for()
    assert scene.get_attribute("data-geometry") == geometry
    assert dashboard.troubles() == []

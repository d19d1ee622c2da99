"""The user's own formula, polygon and mesh, and the files that they leave with."""

import runpy

import meshio
import numpy as np
import pandas as pd
import pytest

import solver_core
from fracviz.charts.text import plain
from solver_core import limits as size_limits
from tests.browser.scenes import drawn, limits


def peak(dashboard):
    return limits(drawn(dashboard.card("solution")))[1]


def test_a_formula_its_projection_and_the_downloads(open_dashboard, tmp_path, monkeypatch):
    dashboard = open_dashboard("domain=square&level=4&s=0.5")
    dashboard.control("f").locator("input").press_sequentially("1 + cos(pi*x)")
    dashboard.set(bc="neumann")
    assert "zero mean" in dashboard.troubles()[0]
    assert dashboard.control("r").locator("[type=range]").is_disabled()
    dashboard.page.click("#failure button:first-child")
    assert dashboard.settle().troubles() == []
    assert peak(dashboard) == pytest.approx(1 / np.pi, rel=0.01)  # cos πx has the eigenvalue π²

    mesh = meshio.read(dashboard.download("vtu"))
    exact = np.cos(np.pi * mesh.points[:, 0]) / np.pi
    np.testing.assert_allclose(mesh.point_data["u"], exact, atol=3e-3)
    monkeypatch.chdir(tmp_path)
    names = runpy.run_path(str(dashboard.download("py")))
    assert dashboard.download("svg", "convergence").read_text("utf-8").rstrip().endswith("</svg>")
    table = pd.read_csv(dashboard.download("csv", "convergence")).set_index("series")
    drawn_series = dashboard.plotted("convergence")
    for series in names["plots"]["convergence"].series:
        if series.label and series.x.size:
            label = plain(series.label)
            np.testing.assert_allclose(drawn_series[label]["y"], series.y, rtol=1e-4)
            np.testing.assert_allclose(
                table.loc[[series.file_name or label]].iloc[:, 1], series.y, rtol=1e-4
            )
    with np.load(dashboard.download("npz")) as saved:
        np.testing.assert_allclose(saved["u"], names["solution"].values, atol=1e-7)


def test_a_drawn_polygon_can_be_edited_and_travels_in_the_link(open_dashboard):
    dashboard = open_dashboard("level=2")
    page = dashboard.page
    page.click("#own summary")
    page.click("#polygon button")
    page.locator("#polygon svg").scroll_into_view_if_needed()

    def at(x, y):
        box = page.locator("#polygon svg").bounding_box()  # it moves with the equation's height
        side = box["width"]
        return box["x"] + side * (0.06 + 0.88 * x), box["y"] + side * (0.94 - 0.88 * y)

    def drag(start, end):
        page.mouse.move(*at(*start))
        page.mouse.down()
        page.mouse.move(*at(*end), steps=2)
        page.mouse.up()
        dashboard.settle()

    for corner in [(0, 0), (1, 0), (0, 1), (0, 0)]:
        page.mouse.click(*at(*corner))
    assert dashboard.settle().value("domain") == "polygon"
    drag((0.5, 0.5), (1, 1))
    drag((1, 0), (0.5, 1))
    assert len(dashboard.troubles()) == 1  # it would touch itself, so the square stays
    page.wait_for_url("**polygon=0,0,1,0,1,1,0,1*")

    second = open_dashboard(page.url.partition("?")[2])
    square = solver_core.solve("square", s=0.25, level=6)
    assert peak(second) == peak(dashboard) == pytest.approx(square.u_max, rel=0.01)


def test_an_uploaded_surface_is_solved_on_and_takes_a_click(open_dashboard):
    obj = b"v 1 1 1\nv 1 -1 -1\nv -1 1 -1\nv -1 -1 1\nf 1 2 3\nf 1 4 2\nf 1 3 4\nf 2 3 4\n"
    dashboard = open_dashboard("level=2")
    file = {"name": "pyramid.obj", "mimeType": "application/octet-stream", "buffer": obj}
    dashboard.page.set_input_files("#upload input", file)
    assert dashboard.settle().set(level=3).troubles() == []
    assert "130" in dashboard.figures().values()  # the nodes of a closed surface of 256 triangles

    dashboard.tab("random")
    drawn(dashboard.card("sample")).click()
    dashboard.page.wait_for_url("**observed=*")
    assert dashboard.settle().figures()["observations"] == "1"


def test_an_uploaded_mesh(open_dashboard, tmp_path):
    path = tmp_path / "square.vtu"
    corners = [[0.0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0]]
    meshio.write_points_cells(path, corners, [("quad", [[0, 1, 2, 3]])])
    dashboard = open_dashboard("level=2")

    def upload(name, data):
        file = {"name": name, "mimeType": "application/octet-stream", "buffer": data}
        dashboard.page.set_input_files("#upload input", file)
        return dashboard.settle()

    name = "<b>square.vtu"
    assert upload(name, path.read_bytes()).set(level=5).troubles() == []
    assert dashboard.control("domain").locator(":checked").inner_text() == name
    square = solver_core.solve("square", s=0.25, level=6)
    assert peak(dashboard) == pytest.approx(square.u_max, rel=0.01)

    good = dashboard.figures()
    assert "empty" in upload("nothing.msh", b"").troubles()[0]
    assert "10 MB" in upload("large.msh", bytes(size_limits.UPLOAD_BYTES + 1)).troubles()[0]
    assert dashboard.figures() == good

"""The Study tab: running, reading, and taking the answer away."""

import numpy as np
import pytest
from playwright.sync_api import expect

import solver_core
from solver_core.exact import d_s

PLACE = """(plot, [x, y]) => {
  const view = Bokeh.index.find_one(plot), box = view.el.getBoundingClientRect()
  return [box.x + view.frame.x_scale.compute(x), box.y + view.frame.y_scale.compute(y)]
}"""


def table(dashboard):
    rows = dashboard.card("cases").locator("tr:has(td)")
    return rows.evaluate_all("all => all.map(row => [...row.cells].map(cell => cell.textContent))")


def test_a_study_from_its_ranges_to_its_file(open_dashboard, tmp_path):
    dashboard = open_dashboard("tab=study&level=2")
    page, ranges = dashboard.page, dashboard.card("study")
    assert "backward" in dashboard.set(study_s="0.9:0.1").card("study").inner_text()
    dashboard.set(study_s="0.2:0.8:0.2", study_r="0.5,2", study_level="3:4")
    assert ranges.locator("td").all_inner_texts()[:2] == ["16", "481"]
    ranges.get_by_text("Run study").click()
    assert "16 of 16" in dashboard.settle().caption("study")

    saved = solver_core.read_study(dashboard.download("csv", "study"))
    assert len(saved) == 16
    for row in saved.itertuples():
        full = solver_core.solve("disc", row.s, row.r, 1, row.level)
        assert row.error == pytest.approx(full.error, rel=1e-6)
    finest = saved[saved.level == 4]
    np.testing.assert_allclose(finest.observed_rate, np.minimum(1, finest.r + finest.s), atol=0.15)

    for _ in ("up", "down"):
        dashboard.card("cases").locator("th", has_text="error").click()
        dashboard.settle()
    errors = [float(row[3]) for row in table(dashboard)]
    assert errors == pytest.approx(sorted(saved.error, reverse=True), rel=1e-3)
    dashboard.card("cases").locator("td").first.click()
    assert [dashboard.settle().value(name) for name in ("s", "r", "level")] == ["0.2", "0.5", "3"]

    page.mouse.click(*dashboard.plot("rate-map").evaluate(PLACE, [0.62, 1.8]))
    page.wait_for_url("**s=0.6&r=2&k=1&level=4*")
    case = finest.query("s == 0.6 and r == 2")
    gap = case.error.item() ** 2 / d_s(0.6)
    relative = (gap / (case.energy.item() + gap)) ** 0.5
    assert dashboard.settle().error() == (float(f"{100 * relative:.2g}") / 100, "exact")
    curves = dashboard.set(study_x="h", study_y="energy").plotted("columns")
    assert curves["s = 0.6, r = 2"]["y"] == pytest.approx(
        list(saved.query("s == 0.6 and r == 2").sort_values("h").energy)
    )

    file = tmp_path / "square.csv"
    solver_core.study("square", s=0.5, level=3, f="x, 2*y", out=file)
    ranges.locator("input[type=file]").set_input_files(file)
    expect(dashboard.card("cases").locator("tr:has(td)")).to_have_count(2)
    dashboard.card("cases").locator("td", has_text="2*y").click()
    assert [dashboard.settle().value(name) for name in ("domain", "f")] == ["square", "2*y"]

    file.write_text("name,age\nA,3\n")
    ranges.locator("input[type=file]").set_input_files(file)
    expect(page.locator("#notice")).to_contain_text("square.csv")
    assert len(table(dashboard)) == 2

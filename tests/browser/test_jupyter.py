import nbformat
import pytest
from playwright.sync_api import expect

from fracviz.charts import scientific
from fracviz.plots import relative_error
from solver_core import solve
from tests.browser.driver import PATIENCE_MS, Dashboard
from tests.browser.jupyter import TOKEN, block_outside, run_notebook, running_lab
from tests.browser.scenes import VIRIDIS_TOP, drawn, limits, pixels, share

CELLS = [
    "import solver_core\nu = solver_core.solve('lshape', level=3)\nu",
    "import fracviz\nexplorer = fracviz.Explorer(domain='disc', s=0.25, level=3)\nexplorer",
    "from fracviz import plots, scene\nplots.spectrum(u)",
    "plots.spectrum(u).to_holoviews()",
    "scene.solution_scene(u)",
]


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lab")
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, CELLS)))
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
    nbformat.write(notebook, folder / "lecture.ipynb")
    with running_lab(folder) as url:
        yield url


@pytest.fixture
def page(browser):
    """With no way out to the internet, and the test fails if it tries one."""
    context = browser.new_context(viewport={"width": 1300, "height": 3200})
    context.set_default_timeout(PATIENCE_MS)
    blocked = block_outside(context)
    yield context.new_page()
    context.close()
    assert blocked == []


def assert_explorer_shows(cell, s):
    truth = solve("disc", s=s, level=3, rule="paper")
    figures = f"max u = {scientific(truth.u_max, 4)} · relative error {relative_error(truth)}"
    expect(cell.locator(".fv-figures")).to_contain_text(figures)
    assert limits(drawn(cell, f"disc s={s}"))[1] == pytest.approx(truth.u_max, rel=1e-4)
    rate = f"predicts {min(1, 0.5 + s):.2f}"
    expect(cell.get_by_text(rate)).to_be_visible()


def test_a_notebook_works_with_no_internet_and_a_slider_changes_its_numbers(lab, page):
    run_notebook(page, lab, "lecture.ipynb")
    solution, explorer, chart, plot, scene = (
        page.locator(".jp-CodeCell").nth(i).locator(".jp-OutputArea") for i in range(len(CELLS))
    )
    assert_explorer_shows(explorer, 0.25)
    expect(explorer.locator(".bk-Figure")).to_have_count(3)
    explorer.locator(".noUi-handle").first.press("ArrowRight")
    assert_explorer_shows(explorer, 0.26)

    assert share(pixels(solution.locator("img")), VIRIDIS_TOP) > 0.005
    expect(solution).to_contain_text(f"{solve('lshape', level=3).energy:.6g}")
    assert chart.locator("img").evaluate("(image) => image.naturalWidth") > 100
    expect(plot.locator(".bk-Figure")).to_be_visible()
    assert drawn(scene).get_attribute("data-painter") == "webgl"
    expect(page.locator("[data-mime-type='application/vnd.jupyter.stderr']")).to_have_count(0)


def test_the_launcher_opens_the_dashboard_and_its_links_lead_back(lab, page):
    page.goto(f"{lab}lab/workspaces/launcher?token={TOKEN}")
    with page.context.expect_page() as opened:
        page.locator(".jp-LauncherCard", has_text="fracviz").click()
    opened.value.wait_for_selector("[data-card=summary]", timeout=2 * PATIENCE_MS)
    page.close()
    dashboard = Dashboard(opened.value, f"{lab}fracviz/").settle().set(level=2).set(s=0.7)
    link = f"{lab}fracviz/?domain=disc&s=0.7&r=0.5&k=1&level=2"
    dashboard.page.wait_for_url(link)
    dashboard.page.goto(link.replace("fracviz/?", "fracviz?"))  # which leads to the link itself
    drawn(dashboard.settle().card("solution"), "disc s=0.7 r=0.5 k=1 level=2")
    assert dashboard.faults == []

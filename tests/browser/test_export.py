"""Pages saved as one file, opened from disk. The fixture fails a test on any outside request."""

import html

import numpy as np
import pytest
from playwright.sync_api import expect

import solver_core
from fracviz.cli import main
from fracviz.lessons import LESSONS
from fracviz.page.export import plan
from fracviz.plots import relative_error
from tests.browser.driver import Dashboard, copy_link
from tests.browser.layout import clipped, picture_share
from tests.browser.scenes import VIRIDIS_TOP, drawn, limits, pixels, reading, share
from tests.browser.test_page import assert_shows

LINK = "domain=disc&s=0.25&level=3"
MARKUP = "<img src=x onerror=alert(1)><!--<script>"


@pytest.fixture(scope="module")
def talk(tmp_path_factory):
    path = tmp_path_factory.mktemp("export") / "talk.html"
    vary = ["--vary", "s=0.1:0.9:0.2,level=2"]
    assert main(["export", f"http://localhost:5006/?{LINK}", "--out", str(path), *vary]) == 0
    return path


def test_a_screen_has_the_solvers_numbers_and_the_servers_plots(open_dashboard, talk):
    saved = open_dashboard(url=talk.as_uri())
    page = saved.page
    assert_shows(saved, solver_core.solve("disc", s=0.25, level=3, rule="paper"))
    for _ in range(3):  # to the next recorded value each time
        saved.control("s").locator("[type=range]").press("ArrowRight")
    solution = solver_core.solve("disc", s=0.7, level=2, rule="paper")
    assert_shows(saved.set(level=2), solution)

    served = open_dashboard("domain=disc&s=0.7&level=2")
    for key in ("condition", "node-growth", "convergence"):
        assert saved.caption(key) == served.caption(key)
        ours, theirs = saved.plotted(key), served.plotted(key)
        assert list(ours) == list(theirs)
        for label, axis in ((label, axis) for label in ours for axis in "xy"):
            np.testing.assert_allclose(ours[label][axis], theirs[label][axis], rtol=1e-6)
    served.page.close()

    scene = drawn(saved.card("solution"))
    assert share(pixels(scene), VIRIDIS_TOP) > 0.001
    scene.click()
    value, place = reading(scene)
    assert value == pytest.approx(solution([place])[0], abs=0.02)
    camera = scene.get_attribute("data-camera")
    scene.press("ArrowLeft")
    expect(scene).not_to_have_attribute("data-camera", camera)

    locate = """(plot, h) => {
      const {frame} = Bokeh.index.find_one(plot)
      const {x, y} = plot.renderers.findLast(({name}) => name == 'extension error').data_source.data
      const level = x.findIndex((each) => Math.abs(each - h) < 1e-6)
      return {x: frame.x_scale.compute(x[level]), y: frame.y_scale.compute(y[level])}
    }"""
    saved.card("convergence").locator(".plot").hover(
        position=saved.plot("convergence").evaluate(locate, solution.h)
    )
    expect(page.locator(".bk-tooltip-content").first).to_contain_text(f"{solution.error:.4g}")

    assert saved.control("r").locator("[type=range]").is_disabled()
    assert "fixed" in saved.control("r").inner_text() and saved.value("r") == "0.5"
    assert "fixed" not in saved.control("s").inner_text()
    assert "from 0.1 to 0.9" in saved.set(s=0.95).troubles()[0]
    assert saved.value("s") == "0.7"
    assert clipped(page) == []

    ink = "(plot) => plot.left[0].major_label_text_color"
    light = saved.plot("condition").evaluate(ink)
    page.click("#theme")
    saved.card("condition").locator(".enlarge").click()
    assert saved.settle().plot("condition").evaluate(ink) != light
    assert picture_share(page) >= 0.65
    page.wait_for_url("**focus=condition*")
    page.reload()
    assert saved.settle().value("s") == "0.7"
    assert page.locator("[data-theme=dark] .card:visible").get_attribute("data-view") == "condition"


@pytest.mark.parametrize("inline", [False, True], ids=["by address", "sandboxed text"])
def test_it_works_in_a_frame(context, talk, inline):
    text = html.escape(talk.read_text("utf-8"))
    source = f'sandbox="allow-scripts" srcdoc="{text}"' if inline else 'src="talk.html"'
    slides = talk.with_name("slides.html")
    slides.write_text(f'<meta charset="utf-8"><iframe width="1100" height="700" {source}>', "utf-8")
    with context.new_page() as page:
        faults = []
        page.on("pageerror", faults.append)
        page.goto(slides.as_uri())
        frame = page.frame_locator("iframe")
        drawn(frame.locator("[data-view=solution]"))
        frame.locator("[data-param=s] [type=range]").press("ArrowRight")
        scene = drawn(frame.locator("[data-view=solution]"), "disc s=0.3 r=0.5 k=1 level=3")
        peak = solver_core.solve("disc", s=0.3, level=3, rule="paper").u_max
        assert limits(scene)[1] == pytest.approx(peak, rel=1e-4)
        copy_link(frame)
        assert faults == []


def served_under(policy, path, page):
    """Open a file as a course system sends it, with a content security policy."""
    headers = {"Content-Type": "text/html", "Content-Security-Policy": policy}
    address = "http://127.0.0.1/course/talk.html"
    page.route("**/*", lambda route: route.fulfill(body=path.read_bytes(), headers=headers))
    page.goto(address)
    return Dashboard(page, address)


def test_it_works_where_only_inline_scripts_may_run(context, talk):
    with context.new_page() as page:
        saved = served_under("script-src 'self' 'unsafe-eval' 'unsafe-inline'", talk, page)
        assert_shows(saved.settle().set(s=0.7), solver_core.solve(s=0.7, level=3, rule="paper"))
        assert saved.plotted("convergence") and page.locator("#still").count() == 0
        assert saved.faults == []


@pytest.mark.parametrize("policy", ["script-src 'none'", "sandbox"])
def test_without_scripts_it_shows_a_still_picture_and_says_why(context, talk, policy):
    with context.new_page() as page:
        served_under(policy, talk, page)
        text = page.inner_text("body")
        assert "peaks at" in text and "scripts cannot run" in text and "Overview" not in text
        assert share(pixels(page), VIRIDIS_TOP) > 0.001


def test_the_course_has_each_steps_slider_and_buttons(open_dashboard, tmp_path, monkeypatch):
    # All of it takes minutes: here is its first lesson, with few values of each slider.
    monkeypatch.setattr(plan, "LESSONS", {"order": LESSONS["order"]})
    monkeypatch.setattr(plan, "_STEP_BUDGET", (10, 10**9))
    path = tmp_path / "course.html"
    assert main(["export", "--lessons", "--out", str(path), "--no-progress"]) == 0
    course = open_dashboard(url=path.as_uri())
    page = course.page

    # For an eigenfunction with the eigenvalue 2π², u = (2π²)^(−s) f.
    for s in (0.99, 0.5):
        scene = drawn(course.set(s=s).card("field"))
        assert limits(scene)[1] == pytest.approx((2 * np.pi**2) ** -s, rel=2e-3)
    held = limits(scene)
    assert limits(drawn(course.set(lock=True, s=0.99).card("field"))) == held
    page.click("[data-view=field] [data-action=play]")
    expect(scene).not_to_have_attribute("data-tag", scene.get_attribute("data-tag"))
    page.click("[data-view=field] [data-action=pause]")

    page.click("#guide-next")
    assert course.settle().set(s=0.58).value("s") == "0.6"  # the nearest that it has
    solution = solver_core.solve("interval", s=0.6, level=8, rule="paper")
    assert course.figures()["error"] == str(relative_error(solution))
    assert f"{solution.u_max:.4g}" in course.caption("field")
    page.click("#guide-again")
    assert course.settle().value("s") == "0.95"

    course.open("lesson=order&step=4")
    assert course.control("level").locator("[type=range]").is_disabled()
    page.click("[data-action=pin]")
    assert "less the pinned result" in course.set(s=0.75, field="difference").caption("field")
    assert course.troubles() == []


def test_the_download_menu_saves_an_upload_whose_name_stays_text(open_dashboard):
    dashboard = open_dashboard("level=2&tab=solution")
    upload = {"name": f"{MARKUP}.txt", "mimeType": "text/plain", "buffer": b"0 0\n1 0\n0 1\n"}
    dashboard.page.set_input_files("#upload > input", upload)
    expect(dashboard.control("domain").locator("select")).to_have_value("upload")
    dashboard.settle().set(level=0)
    dashboard.page.click("#downloads summary")
    with dashboard.page.expect_download() as event:
        dashboard.page.click("[data-download=html]")
        expect(dashboard.page.locator("#working progress")).to_be_visible()
    path = event.value.path().rename(event.value.path().with_suffix(".html"))

    assert "onerror=alert" not in path.read_text("utf-8")
    saved = open_dashboard(url=path.as_uri()).set(s=0.63)
    assert MARKUP in saved.control("domain").text_content()
    assert saved.page.locator("img").count() == 0
    assert saved.caption("field") == dashboard.set(s=0.63).caption("field")
    assert saved.download("svg", "field").read_text("utf-8").startswith("<svg")

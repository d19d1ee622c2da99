"""The 3D view by itself, saved to a page with no server."""

import json
from dataclasses import replace

import numpy as np
import pytest

from fracviz.scene import solution_scene
from solver_core import solve
from tests.browser.driver import PATIENCE_MS
from tests.browser.scenes import VIRIDIS_TOP, drawn, pixels, reading, share

COUNT_GL = """
window.made = 0
for (const [owner, names] of [
  [HTMLCanvasElement, ["getContext"]],
  [WebGL2RenderingContext, ["createBuffer", "createTexture", "createProgram", "createVertexArray"]],
]) for (const name of names) {
  const original = owner.prototype[name]
  owner.prototype[name] = function (...args) { window.made++; return original.apply(this, args) }
}"""
NO_WEBGL = """
const original = HTMLCanvasElement.prototype.getContext
HTMLCanvasElement.prototype.getContext = function (kind, options) {
  return kind == "2d" ? original.call(this, kind, options) : null
}"""
UPDATE = """async (count) => {
  const {data} = Bokeh.documents[0].roots()[0]
  for (let i = 1; i <= count; i++) {
    const values = data.frame.values.map((value) => 0.99 * value)
    data.frame = {...data.frame, values, tag: `${i}`}
    await new Promise(requestAnimationFrame)
  }
}"""
UPDATE_UNDRAWN = """() => {
  window.requestAnimationFrame = () => 1
  const {data} = Bokeh.documents[0].roots()[0]
  data.frame = {...data.frame, values: data.frame.values.map((value) => 0.99 * value)}
}"""


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    """A page that shows x₁ + 2x₂ on the unit square."""
    solution = solve("square", level=3, solver="reduced")
    path = tmp_path_factory.mktemp("scene") / "scene.html"
    plane = replace(solution, values=solution.points @ [1, 2])
    solution_scene(plane, mesh=True).save(path, resources="inline")
    return path


@pytest.fixture
def open_scene(saved, browser):
    context = browser.new_context(offline=True, has_touch=True)
    context.set_default_timeout(PATIENCE_MS)
    faults = []

    def note_error(line):
        # Panel's own page template names an icon on the internet.
        if line.type == "error" and not line.location["url"].endswith("favicon.ico"):
            faults.append(line.text)

    def open_page(script=""):
        page = context.new_page()
        page.on("pageerror", lambda error: faults.append(error.stack))
        page.on("console", note_error)
        page.add_init_script(script)
        page.goto(saved.as_uri())
        return page, drawn(page)

    yield open_page
    context.close()
    assert faults == []


def camera(page):
    return json.loads(drawn(page).get_attribute("data-camera"))


def test_turning_probing_updating_and_saving(open_scene):
    page, scene = open_scene(COUNT_GL)
    assert scene.get_attribute("data-painter") == "webgl"
    home = camera(page)
    page.mouse.move(300, 200)
    page.mouse.down()
    page.mouse.move(340, 260, steps=3)
    page.mouse.up()
    page.mouse.wheel(0, -100)
    page.keyboard.press("ArrowRight")
    turned = camera(page)
    assert turned["azimuth"] < home["azimuth"] and turned["tilt"] > 30 and turned["zoom"] > 1

    page.touchscreen.tap(350, 220)
    value, (x, y) = reading(scene)
    assert value == pytest.approx(x + 2 * y, abs=0.01)

    with page.expect_download() as download:
        page.get_by_title("Save as PNG").click()
    image = pixels(download.value.path())
    assert share(image[:, : image.shape[1] * 4 // 5], (33, 145, 140)) > 0.01
    assert share(image[:, -image.shape[1] // 8 :], VIRIDIS_TOP) > 0.002
    assert share(image, (91, 102, 117), 10) > 0.001

    made = page.evaluate("made")
    page.evaluate(UPDATE, 60)
    drawn(page, "60")
    assert page.evaluate("made") == made
    assert camera(page) == turned
    assert reading(scene)[0] == pytest.approx(value * 0.99**60, rel=0.01)
    page.get_by_title("Reset the view").click()
    assert camera(page) == home


def test_a_click_or_a_save_counts_while_a_new_frame_waits_to_be_drawn(open_scene):
    page, scene = open_scene()
    page.evaluate(UPDATE_UNDRAWN)
    page.mouse.click(350, 220)
    x, y = page.evaluate("Bokeh.documents[0].roots()[0].data.probe")
    assert 0 < x < 1 and 0 < y < 1

    page.evaluate(UPDATE_UNDRAWN)
    with page.expect_download() as download:
        page.get_by_title("Save as PNG").dispatch_event("click")
    assert share(pixels(download.value.path()), (33, 145, 140)) > 0.01
    assert reading(scene)[0] == pytest.approx(0.99**2 * (x + 2 * y), abs=0.005)


def test_without_webgl_the_picture_is_the_same(open_scene):
    pictures = []
    for script, painter in (("", "webgl"), (NO_WEBGL, "canvas")):
        page, scene = open_scene(script)
        page.wait_for_selector("[data-settled=true]")
        assert scene.get_attribute("data-painter") == painter
        pictures.append(pixels(scene))
    assert share(pictures[1], (255, 255, 255)) < 0.9
    assert np.abs(pictures[0] - pictures[1]).mean() < 1


def test_a_lost_context_gives_way_to_the_canvas(open_scene):
    page, scene = open_scene()
    scene.locator("canvas").evaluate(
        "canvas => canvas.getContext('webgl2').getExtension('WEBGL_lose_context').loseContext()"
    )
    page.wait_for_selector("[data-painter=canvas]")
    assert share(pixels(scene), (33, 145, 140)) > 0.01

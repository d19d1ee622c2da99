"""The pictures that the cards save."""

import pytest
from PIL import Image

from tests.browser.scenes import drawn, pixels

DARK = (0x19, 0x1F, 0x29)
# The pairs of texts that overlap in an SVG file, and the texts that leave it.
COLLISIONS = """(source) => {
  const holder = Object.assign(document.createElement("div"), {innerHTML: source})
  const host = document.body.appendChild(document.createElement("div"))
  host.style = "position: fixed; all: initial"
  host.attachShadow({mode: "open"}).append(holder)
  const frame = holder.firstChild.getBoundingClientRect()
  // A text's box has a margin above and below its letters.
  const boxes = [...holder.querySelectorAll("text")].map((text) => {
    const {left, right, top, bottom, height} = text.getBoundingClientRect()
    const margin = height / 8
    return {words: text.textContent, left, right, top: top + margin, bottom: bottom - margin}
  })
  host.remove()
  const meet = (a, b) =>
    a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom
  const leaves = (a) =>
    a.left < frame.left || a.right > frame.right || a.top < frame.top || a.bottom > frame.bottom
  return boxes.flatMap((a, i) => [
    ...(leaves(a) ? [[a.words]] : []),
    ...boxes.slice(0, i).filter((b) => meet(a, b)).map((b) => [a.words, b.words]),
  ])
}"""


@pytest.mark.parametrize(
    "query",
    ["domain=square&level=3&f=1e-7*x", "domain=cube&level=2&mode=isosurfaces&theme=dark"],
)
def test_no_text_overlaps_in_a_saved_3d_view_however_it_is_turned(open_dashboard, query):
    dashboard = open_dashboard(f"tab=solution&stamp=1&{query}", size=(1280, 720))
    scene = drawn(dashboard.card("field"))
    for keys in ([], ["ArrowLeft"] * 3, ["ArrowUp"] * 4, ["ArrowDown"] * 7):
        for key in keys:
            scene.press(key)
        drawn(dashboard.card("field"))
        source = dashboard.download("svg", "field").read_text(encoding="utf-8")
        assert dashboard.page.evaluate(COLLISIONS, source) == [], keys
    assert "s = 0.25, " in source


def test_every_picture_follows_the_theme_and_a_sweep_is_an_animation(open_dashboard):
    dashboard = open_dashboard("tab=solution&level=2&theme=dark")
    drawn(dashboard.card("field"))
    plain = {key: pixels(dashboard.download("png", key)) for key in ("field", "profile")}
    assert [tuple(image[0, 0]) for image in plain.values()] == [DARK, DARK]

    menu = dashboard.card("profile").locator(".menu")
    menu.locator("summary").click()
    menu.locator("[data-param=stamp] input").check()
    dashboard.settle().page.keyboard.press("Escape")
    for key, image in plain.items():
        assert len(pixels(dashboard.download("png", key))) > len(image)

    with Image.open(dashboard.download("gif", "field")) as gif:
        assert gif.n_frames == 19
        assert gif.convert("RGB").getpixel((0, 0)) == pytest.approx(DARK, abs=6)

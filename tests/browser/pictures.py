"""Makes the gallery's pictures and the README's animation from the running dashboard.

    python -m tests.browser.pictures [NAME ...]

A name is that of an exhibit in `fracviz/page/gallery/exhibits.toml`, or "animation". With no name,
all are made. Make the animation last, since it shows the gallery.
"""

import io
import sys
from pathlib import Path

import numpy as np
from PIL import Image, ImageChops, ImageOps
from playwright.sync_api import expect, sync_playwright
from scipy.spatial import KDTree

from fracviz.page import gallery
from tests.browser.chromium import launch
from tests.browser.driver import PATIENCE_MS, SERVE, Dashboard, running_server

THUMBNAIL, MARGIN = (560, 315), 14
ANIMATION = Path(__file__).parents[2] / "assets" / "overview.gif"
_WITHOUT_LETTERING = """(scene) => {
  for (const part of scene.parentNode.querySelectorAll(".fv-scene > svg, .tools")) part.remove()
}"""


def screenshot(part):
    return Image.open(io.BytesIO(part.screenshot())).convert("RGB")


def thumbnail(dashboard, exhibit):
    """The main picture of an exhibit's screen. A scene goes without its axes and colour bar."""
    page = dashboard.page
    page.set_viewport_size({"width": 1366, "height": 768})
    page.set_default_timeout(10 * PATIENCE_MS)  # a pattern takes many time steps
    picture = dashboard.open(exhibit.link).page.locator(".card[data-main]:visible .picture")
    assert dashboard.troubles() == [], exhibit.name
    if (scene := picture.locator(".fv-scene:visible")).count():
        expect(scene).to_have_attribute("data-settled", "true", timeout=PATIENCE_MS)
        scene.evaluate(_WITHOUT_LETTERING)
    else:
        picture.evaluate("(part) => Object.assign(part.style, {width: '480px', height: '260px'})")
        page.wait_for_timeout(500)
    image = screenshot(picture)
    image = image.crop(ImageChops.invert(image).point(lambda level: level > 16).getbbox())
    inner = ImageOps.pad(image, [side - 2 * MARGIN for side in THUMBNAIL], color="white")
    return ImageOps.expand(inner, MARGIN, "white")


def animation(dashboard):
    """Frames with their milliseconds: a drag of s, the gallery, and its heavy tail as it grows."""
    page = dashboard.page
    page.set_viewport_size({"width": 1366, "height": 768})

    def frame(milliseconds, **values):
        page.evaluate("fracviz.set", {name: f"{value:.3g}" for name, value in values.items()})
        dashboard.settle().page.wait_for_timeout(700)
        return screenshot(page).resize((1024, 576), Image.Resampling.LANCZOS), milliseconds

    dashboard.open()
    while "PyAMG" in dashboard.figures()["seconds"]:  # until the fast kernels have loaded
        page.wait_for_timeout(2000)
        dashboard.open()
    yield frame(1500)
    for s in (0.35, 0.45, 0.55, 0.65, 0.75, 0.85, 0.7, 0.55, 0.4, 0.25):
        yield frame(220, s=s)
    page.click("#way-in [data-open-gallery]")
    yield frame(2200)
    page.click("[data-exhibit=tail]")
    for t in np.arange(0, 1.01, 0.125).round(1):
        yield frame(1800 if t == 1 else 220, t=t)


def with_palette(image):
    """The image in 256 colours: its commonest exactly, and the rest spread over all that occur.

    A palette weighted by area would spend itself on the page's greys, and band the colour maps.
    """
    counted = sorted(image.getcolors(image.width * image.height), reverse=True)
    colours = np.array([colour for _, colour in counted], np.uint8)
    spread = Image.fromarray(colours[None]).quantize(232).getpalette()
    palette = np.vstack([colours[:24], np.reshape(spread, (-1, 3))]).astype(np.uint8)
    nearest = KDTree(palette).query(np.asarray(image))[1]
    result = Image.fromarray(nearest.astype(np.uint8))
    result.putpalette(palette.tobytes())
    return result


def save_animation(frames):
    images, durations = zip(*frames, strict=True)
    first, *others = map(with_palette, images)
    first.save(ANIMATION, save_all=True, append_images=others, duration=durations, loop=0)


def main(names):
    exhibits = [each for each in gallery.GALLERY if each.name in names or not names]
    with sync_playwright() as playwright:
        page = launch(playwright).new_page(device_scale_factor=1.5)
        if exhibits:
            with running_server(SERVE) as url:
                for exhibit in exhibits:
                    path = Path(gallery.__file__).with_name(f"{exhibit.name}.webp")
                    thumbnail(Dashboard(page, url), exhibit).save(path, quality=72, method=6)
        if "animation" in names or not names:
            with running_server(SERVE) as url:  # a new one, which reads the new pictures
                save_animation(animation(Dashboard(page, url)))


if __name__ == "__main__":
    main(sys.argv[1:])

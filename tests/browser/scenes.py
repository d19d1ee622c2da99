"""Reads a 3D scene as the user sees it."""

import io
import re

import numpy as np
from PIL import Image
from playwright.sync_api import expect

from tests.browser.driver import PATIENCE_MS

VIRIDIS_TOP = (253, 231, 37)


def drawn(card, tag=None):
    """The scene in a card or page, once it has drawn: anything, or the parameters of `tag`."""
    scene = card.locator(".fv-scene")
    if tag:
        expect(scene).to_have_attribute("data-tag", tag, timeout=PATIENCE_MS)
    expect(scene).to_have_attribute("data-painter", re.compile("."), timeout=PATIENCE_MS)
    scene.evaluate("() => new Promise(requestAnimationFrame)")
    return scene


def limits(scene):
    return tuple(map(float, scene.get_attribute("data-limits").split()))


def pixels(source):
    """The RGB values of an element's screenshot, or of a PNG file."""
    file = io.BytesIO(source.screenshot()) if hasattr(source, "screenshot") else source
    return np.asarray(Image.open(file).convert("RGB")).astype(int)


def share(image, colour, tolerance=25):
    """The share of the pixels that have about this colour."""
    return (np.abs(image - colour).max(axis=2) <= tolerance).mean()


def reading(scene):
    """The value and the coordinates in the bubble that a click puts up."""
    text = scene.locator(".reading").text_content().replace("−", "-")
    value, place = text.split("≈")[1].split("at")
    return float(value), [float(x) for x in place.strip(" ()").split(",")]

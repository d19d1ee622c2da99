"""The Extension tab."""

import numpy as np
import pytest

from tests.browser.scenes import drawn, reading


def test_a_click_reads_the_exact_extension_in_every_dimension(open_dashboard):
    dashboard = open_dashboard("tab=extension&domain=interval&s=0.5&k=2&level=3&f=eigenfunction")
    card = dashboard.card("extension")
    for dim, domain in enumerate(("interval", "square", "cube"), start=1):
        dashboard.set(domain=domain, level=3)
        scene = drawn(card, f"{domain} s=0.5 r=0.5 k=2 level=3")
        scene.click()
        value, (*x, y) = reading(scene)
        root = np.pi * np.sqrt(dim)
        exact = np.sin(np.pi * np.array(x)).prod() * np.exp(-root * y) / root
        assert value == pytest.approx(exact, rel=0.02)
        lowest = dashboard.plotted("modes")["lowest node"]
        assert lowest["y"] == pytest.approx(np.exp(-root * np.array(lowest["x"])), abs=0.1)
    before = scene.get_attribute("data-geometry")
    dashboard.set(volume="layers")
    assert drawn(card).get_attribute("data-geometry") != before
    assert dashboard.troubles() == []

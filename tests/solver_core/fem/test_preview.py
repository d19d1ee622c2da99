import base64
import io
import re

import numpy as np
import pytest
from matplotlib.image import imread

from solver_core import solve

VIRIDIS_TOP, LINE, BLUE_END = (253, 231, 37), (31, 119, 180), (5, 48, 97)


def share(html, colour):
    picture = imread(io.BytesIO(base64.b64decode(re.search(r'base64,([^"]+)', html)[1])))
    return (np.abs(255 * picture[..., :3] - colour).max(axis=2) < 25).mean()


@pytest.mark.parametrize(
    ("domain", "options", "colour"),
    [
        ("interval", {"k": 2}, LINE),
        ("annulus", {"k": 2}, VIRIDIS_TOP),
        ("square", {"f": "sin(2 pi x)"}, BLUE_END),
        ("cube", {}, VIRIDIS_TOP),
    ],
)
def test_a_solution_shows_its_picture_and_figures(domain, options, colour):
    u = solve(domain, level=3, **options)
    html = u._repr_html_()
    assert share(html, colour) > 0.004  # a colour bar alone has less
    assert f"<td>{u.energy:.6g}</td>" in html and f"<td>{u.n}</td>" in html


def test_a_formula_stays_text_and_zero_can_be_shown():
    assert "<td>0*(x&lt;y)</td>" in solve("square", level=2, f="0*(x<y)")._repr_html_()

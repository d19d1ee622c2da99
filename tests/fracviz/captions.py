"""What must hold of any view's caption, judged by what the view draws."""

import re

import numpy as np

from fracviz.charts.legend import legend
from fracviz.charts.text import plain

NOUNS = "nodes|modes|values|solves|iterations|steps|unknowns|eigenvalues|times|cases|curves|systems"
NONSENSE = rf"\b(nan|inf|None)\b|(?<![\d.,])(?<!to )1 (ordinary |shifted )?({NOUNS})\b|\b0 nodes"
SLOPPY = r"(?<![\d.])\d{7}|\de[+-]\d|−0(?![.\d])|−0\.00\b|  | [,.;]|\.\."
# A caption that has these words speaks of the curve whose label has those.
CURVES = {
    r"Weyl's law alone": "Weyl",
    r"the bound for (the|\d)(?! lowest mode\.)": "bound",
    r"Poisson solution": "Poisson",
    r"the Riesz solution \S*\d": "Riesz",
    r"up to the line": "r+s=k",
    r"fits log": "fit",
    r"changes from level to level": "change",
    r"the mean (is|stays|rises|varies)": "mean",
    r"below g|large as g": "g, best",
}
_RAISED = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹−", "-0123456789-")


def numbers(text):
    found = re.findall(r"(−?\d[\d,]*(?:\.\d+)?)(?: × 10([⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+))?", text)
    return [float(f"{a.replace(',', '')}e{b or 0}".translate(_RAISED)) for a, b in found]


def after(words, caption):
    """The numbers that follow these words, or None if the caption lacks them."""
    return numbers(caption.partition(words)[2]) if words in caption else None


def visible(chart):
    """The series that have a point within the axes, by their plain labels."""
    (left, right), (bottom, top) = chart.spans
    found = {}
    for layer in chart.layers:
        x, y = layer.columns["x"], layer.columns.get("y", np.full(len(layer.columns["x"]), top))
        if ((x >= left) & (x <= right) & (y >= bottom) & (y <= top)).any():
            found[plain(layer.series.label)] = layer.series
    return found


def assert_true_caption(view):
    caption = plain(view.caption)
    assert caption.endswith(".") and len(caption) < 300, caption
    assert not re.search(f"{NONSENSE}|{SLOPPY}", caption), caption
    assert not re.search(r"\by\b", caption), "y is a coordinate, and ζ the height"
    if (chart := getattr(view, "chart", None)) is None:
        return
    drawn = visible(chart)
    for words, label in CURVES.items():
        if re.search(words, caption):
            assert any(label in each for each in drawn), (caption, list(drawn))
    assert drawn or not legend(chart, "light"), caption
    for check in (_condition, _window, _iterations, _peaks, _rate):
        check(caption, drawn, view.state)


def _condition(caption, drawn, _):
    if re.search(r"(above|breaks) the bound", caption):
        assert "violation" in drawn, caption
    if re.search(r"(under|meets) the bound", caption):
        assert "violation" not in drawn, caption


def _window(caption, drawn, state):
    if found := after("a node from", caption):
        smaller, larger, allowed = found[:3]
        s, ratios = state.s, np.array([1 - smaller / 100, 1 + larger / 100], np.longdouble)
        g = 1 - 1 / ((1 - s) * ratios**s + s * ratios ** (s - 1))
        assert (g <= 1.06 * allowed + 1e-15).all(), caption


def _iterations(caption, drawn, _):
    if found := after("divides the residual by", caption):
        assert 2 <= found[0] < 1e7, caption
    if "the mean stays" in caption:
        assert drawn["mean"].y.max() <= 1.5 * drawn["mean"].y.min(), caption
    if found := after("the mean rises from", caption):
        assert np.allclose(found[:2], drawn["mean"].y[[0, -1]], atol=0.051), caption
        assert found[1] > found[0]
    if found := after("shifted systems take", caption.partition(" each")[0]):
        assert found[-1] == drawn["iterations"].y.max(), caption


def _peaks(caption, drawn, state):
    curve = drawn.get("u_h") or drawn.get("u_h, spectral")
    found = after("u_h reaches", caption)
    if found and curve and not state.normalise:
        assert np.isclose(abs(found[0]), np.nanmax(np.abs(curve.y)), rtol=0.03), caption
    if "The dip" in caption or "undershoots" in caption:
        assert curve is None or np.nanmin(curve.y) < 0, caption


def _rate(caption, drawn, _):
    curve = drawn.get("extension error") or drawn.get("extrapolated extension error")
    if (found := after("rate is", caption)) and curve:
        steps = np.diff(np.log(curve.x))  # two adaptive levels may have the same mesh
        slopes = np.diff(np.log(curve.y)) / np.where(steps, steps, np.nan)
        assert abs(slopes[np.isfinite(slopes)][-1] - found[0]) < 0.0051, caption
    if found := after("falls with slope", caption):
        assert found[0] > 0, caption

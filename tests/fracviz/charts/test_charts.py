import csv
import io
import json
from base64 import b64decode
from xml.etree import ElementTree

import holoviews as hv
import numpy as np
import pytest
from PIL import Image

from fracviz import charts
from fracviz.charts import Axis, Chart, scientific
from fracviz.charts.legend import legend
from fracviz.charts.live import for_page
from fracviz.charts.text import plain
from solver_core import InputError

X = np.array([1.0, 10.0, 100.0])


def every_kind(factor=1.0):
    series = (
        charts.heat_map([1, 100], [1, 4], [[1, 2], [3, np.nan]], "rate"),
        charts.band(X, X, 2 * X, "window", "bound"),
        charts.curve(X, factor * X / 3, r"$\tilde M$", "paper"),
        charts.step(X, X, "kept", "fem"),
        charts.dashed(X, 1e9 * X, "guide", "reference", fit=False),
        charts.line(X, [0, -1, np.inf], "unseen", "weyl"),
        charts.points([], [], "violations", "violation"),
        charts.marker(10, "$m_0$"),
    )
    return Chart(Axis(r"$\lambda$", log=True), Axis("error", log=True), series)


def test_the_axes_fit_the_data_but_not_the_guides():
    (left, right), (bottom, top) = every_kind().spans
    assert left < 0.1 < 1000 < right  # the heat map's cells reach half way to each other
    assert 0.1 < bottom < 1 / 3 < 200 < top < 1000
    assert Axis("", limits=(0, None)).span(np.array([5.0, 10.0])) == (0, 10.5)
    low, high = Axis("").span(np.array([3.0, 3.0]))
    assert low < 3 < high


def test_the_legend_lists_only_what_is_drawn():
    labels = [entry["label"] for entry in legend(every_kind(), "light")]
    assert labels == ["rate", "window", r"$\tilde M$", "kept", "guide", "$m_0$"]


def test_the_files_read_back():
    chart = every_kind()
    header, *rows = csv.reader(io.StringIO(chart.to_bytes("csv").decode("utf-8-sig")))
    assert header == ["series", "λ", "error", "value"]
    assert [float(row[2]) for row in rows if row[0] == "M̃"] == list(X / 3)
    assert ElementTree.fromstring(chart.to_bytes("svg")).tag.endswith("svg")
    assert chart.to_bytes("pdf").startswith(b"%PDF")
    pixels = np.asarray(Image.open(io.BytesIO(chart.to_bytes("png"))).convert("RGB"))
    assert (pixels == (0x00, 0x72, 0xB2)).all(axis=2).any()
    with pytest.raises(InputError, match="svg"):
        chart.to_bytes("sgv")


def test_holoviews_draws_the_same_data():
    plot = hv.render(every_kind().to_holoviews())
    assert len(plot.renderers) == 9
    np.testing.assert_array_equal(plot.renderers[2].data_source.data["y"], X / 3)


def test_the_page_gets_every_digit():
    chart = every_kind(2)
    sent = for_page(chart, "dark", 1.0)
    layers = json.loads(sent["plot"])["layers"]
    np.testing.assert_array_equal(np.frombuffer(b64decode(layers[2]["columns"]["y"])), 2 * X / 3)
    assert for_page(chart, "dark", 1.0) is sent
    assert for_page(chart, "light", 1.0)["plot"] != sent["plot"]


def test_text():
    assert plain(r"$g(s, \tilde\lambda_m/\lambda_m) \le 1$") == "g(s, λ̃_m/λ_m) ≤ 1"
    numbers = [0.036401, -1250.2, 999.7, 4.711e-7, 2.5e6]
    expected = ["0.0364", "−1,250", "1,000", "4.71 × 10⁻⁷", "2.5 × 10⁶"]
    assert [scientific(number) for number in numbers] == expected


def test_a_table_as_files():
    table = charts.Table((r"$\tilde M$", "rate"), (("7", ""), ("8", "0.75")))
    assert table.to_bytes("csv").decode("utf-8-sig").split() == ["M̃,rate", "7,", "8,0.75"]
    assert "0.75" in table.to_bytes("svg").decode()
    assert np.asarray(Image.open(io.BytesIO(table.to_bytes("png"))).convert("L")).min() < 100

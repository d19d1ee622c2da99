"""Saved pictures are fit for a paper."""

import io
import re
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image

from fracviz import charts, plots, screen
from fracviz.charts import Axis, Chart
from fracviz.charts.figures import chart_figure, table_figure
from fracviz.charts.sheet import styled
from solver_core import InputError, solve, sweep
from tests.fracviz.lettering import collisions

KEPT = "kept=0.25,2,1,paper;0.75,0.5,1,paper;0.75,2,1,paper"


def faults(chart):
    with styled(chart.theme):
        return collisions(chart_figure(chart))


@pytest.mark.parametrize(
    "link",
    [f"?level=4&tab=convergence&{KEPT}", "?level=3&tab=eigenvalues", "?level=0&tab=solver"],
)
def test_no_text_overlaps_in_the_plots_of_a_screen(link):
    shown = screen.charts(link + "&stamp=1")
    assert len(shown) >= 5
    assert {key: found for key, chart in shown.items() if (found := faults(chart))} == {}


@pytest.mark.parametrize("log", [False, True])
@pytest.mark.parametrize(
    "ends", [(0.03, 0.77), (1.1e-7, 1.9e-7), (123456.1, 123456.2), (1e-200, 1e200), (2e4, 9e5)]
)
def test_no_text_overlaps_whatever_the_range(ends, log):
    axis = Axis("$h$", log=log)
    assert faults(Chart(axis, axis, (charts.curve(ends, ends, "error", "error"),))) == []


def test_long_labels_and_parameters_get_room():
    names = [f"f = {'sin(x) ＄ ' * count}" for count in range(1, 13)]
    series = [charts.curve([0, 1], [0, i], name, "solve") for i, name in enumerate(names)]
    series.append(charts.heat_map([0, 1], [0, 1], [[1e-9, 2e-9], [3e-9, 4e-9]], "rate"))
    chart = Chart(Axis("$x$"), Axis("$y$"), tuple(series), parameters="W$" * 300, stamp=True)
    assert faults(chart) == []
    cells = [(r"$\tilde M$", "reason"), ("1", "W" * 60), ("1,000,000", r"$\frac{$")]
    with styled("dark"):
        assert collisions(table_figure(cells, "dark", "a long line " * 30)) == []


def test_a_pdf_embeds_truetype_fonts():
    table = charts.Table((r"$\tilde M$",), (("7",),))
    for content in (screen.charts("?level=2&tab=convergence")["cost"], table):
        pdf = content.to_bytes("pdf")
        assert b"/FontFile2" in pdf and not re.search(rb"/Type ?3", pdf)


def test_a_file_takes_its_theme_and_its_parameters(tmp_path):
    chart = plots.spectrum(solve("square", s=0.3, level=2, f="x*y", kappa=2, tol=1e-3))
    words = "square, s = 0.3, k = 1, level = 2, tol = 0.001, f = x*y, kappa = 2, rule = tolerance"
    assert chart.parameters == words
    assert words not in chart.to_bytes("svg").decode()
    chart.save(tmp_path / "plot.svg", stamp=True)
    assert words in (tmp_path / "plot.svg").read_text()
    dark = Image.open(io.BytesIO(replace(chart, theme="dark").to_bytes("png")))
    assert dark.getpixel((0, 0))[:3] == (0x19, 0x1F, 0x29)
    with pytest.raises(InputError, match="dark"):
        chart.save(tmp_path / "plot.png", theme="black")


def test_a_sweep_is_saved_on_one_scale(tmp_path):
    solutions = sweep("square", [0.3, 0.5, 0.9], level=3)
    plots.save_sweep(solutions, tmp_path / "sweep.gif")
    with Image.open(tmp_path / "sweep.gif") as gif:
        assert gif.n_frames == 3
        greens = []
        for frame in range(3):
            gif.seek(frame)
            greens.append(np.asarray(gif.convert("RGB"))[240, 250, 1])
    assert greens[0] > greens[1] > greens[2]
    with pytest.raises(InputError, match=r"\.gif"):
        plots.save_sweep(solutions, tmp_path / "sweep.mp4")
    with pytest.raises(InputError, match="one mesh"):
        plots.save_sweep([solutions[0], solve("square", level=2)], tmp_path / "sweep.gif")

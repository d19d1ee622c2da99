"""`fracviz sample`."""

import json
import re
from pathlib import Path

import meshio
import numpy as np
import pytest

from fracviz.cli import main
from solver_core import matern

LAKE = str(Path(__file__).parents[2] / "cases" / "lake.geojson")
SQUARE = ["sample", "--domain", "square", "--nu", "0.8", "--range", "0.5", "--level", "3"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_samples_on_a_lake_are_the_librarys(capsys):
    words = ["--nu", "0.8", "--range", "0.4", "--sigma", "2", "--seed", "7", "--count", "3"]
    assert main(["sample", "--domain", LAKE, *words, "--out", "lake.npz"]) == 0
    field, saved = matern(LAKE, nu=0.8, range=0.4, sigma=2), np.load("lake.npz")
    assert np.array_equal(saved["samples"], field.sample(seed=7, count=3))
    assert np.array_equal(saved["points"], field.points)
    assert json.loads(str(saved["summary"]))["seed"] == 7
    printed = capsys.readouterr()
    assert "saved 3 samples" in printed.out
    assert "samples 3/3" in printed.err


def test_a_new_seed_is_printed_and_every_format_holds_the_same(capsys):
    assert main([*SQUARE, "--out", "a.csv"]) == 0
    seed = re.search(r"seed = (\d+)", capsys.readouterr().out)[1]
    assert main([*SQUARE, "--seed", seed, "--out", "a.vtu"]) == 0
    table = np.genfromtxt("a.csv", delimiter=",", names=True)
    assert table.dtype.names == ("x", "y", "sample_1")
    assert np.array_equal(table["sample_1"], meshio.read("a.vtu").point_data["sample_1"])


def test_observations_give_the_mean_the_deviation_and_conditional_samples(capsys):
    Path("o.csv").write_text("x;y;depth;noise\n0,25;0,5;11;0\n0,75;0,25;9,5;0,3\n")
    words = [*SQUARE, "--observations", "o.csv", "--mean", "10", "--seed", "1", "--out", "k.npz"]
    assert main(words) == 0
    field, saved = matern("square", nu=0.8, range=0.5, level=3), np.load("k.npz")
    kriging = field.condition([[0.25, 0.5], [0.75, 0.25]], [11, 9.5], [0, 0.3], mean=10)
    assert np.array_equal(saved["mean"], kriging.mean().values)
    assert np.array_equal(saved["std"], kriging.std().values)
    assert field.interpolate(saved["samples"])([0.25, 0.5]) == pytest.approx(11)
    assert "std: Right to about" in capsys.readouterr().out

    assert main([*words, "--noise", "1", "--no-std"]) == 0
    assert "std" not in np.load("k.npz")
    assert field.interpolate(np.load("k.npz")["mean"])([0.25, 0.5]) < 10.7


def test_an_untidy_table_in_degrees_is_counted_and_keeps_its_degrees(capsys):
    Path("o.csv").write_text("# lat lon t\n0.5 0.25 1\n0.5 0.25 1\n0.2 0.7 NA\n0.9 0.1 -1\n")
    assert main([*SQUARE, "--observations", "o.csv", "--no-std", "--out", "k.npz"]) == 0
    saved, printed = np.load("k.npz"), capsys.readouterr().out
    assert saved["mean"][(saved["points"] == [0.25, 0.5]).all(axis=1)] == pytest.approx(1)
    assert all(each in printed for each in ("observations = 2", "in degrees", "line 3", "line 4"))


@pytest.mark.parametrize(
    ("table", "words", "message"),
    [
        ("x,y,v\n0.5,0.5,1\n\n1.5,0.5,2", [], r"line 4, \(1.5, 0.5\), is outside"),
        ("x,y,v\n0.5,0.5,1\n0.2,0.5,<2", [], "line 3, the value is not a number"),
        ("0.5,0.5,1\n0.5,0.5,2", [], "line 2.*too close"),
        ("0.5,0.5,1", ["--out", "o.csv"], "overwrite"),
        (None, ["--noise", "1"], "goes with --observations"),
        (None, ["--nu", "9"], "up to 7"),
        (None, ["--range", "-1"], "range = -1"),
        (None, ["--count", "0"], "count = 0"),
        (None, ["--seed", "x"], "whole number"),
        (None, ["--out", "a.png"], r"\.vtu, \.npz or \.csv"),
    ],
)
def test_bad_input_gets_one_line_and_no_file(table, words, message, capsys):
    if table:
        Path("o.csv").write_text(table)
        words = [*words, "--observations", "o.csv"]
    assert main([*SQUARE, "--out", "a.npz", *words]) == 2
    assert re.fullmatch(f"fracviz: .*{message}.*\n", capsys.readouterr().err)
    assert not Path("a.npz").exists()

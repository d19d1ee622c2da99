import json
import shlex
import signal
import subprocess
import sys
import time

import numpy as np
import pytest
import pyvista as pv
from PIL import Image
from scipy.special import erfcx

from fracviz.cli import main

BLOW_UP = "evolve --domain square --level 2 --bc neumann --u0 2 --reaction u^2 --t 1 --tol 0.003"


def evolve(words, *more):
    return main([*shlex.split(words), *map(str, more)])


def series(path):
    reader = pv.get_reader(path)
    for t in reader.time_values:
        reader.set_active_time_value(t)
        yield t, reader.read()[0]


def test_json(capsys):
    words = (
        "evolve --domain square --json --s 0.5 --u0 -sin(pi*x)*sin(pi*y) --t 0.1 --k 2 --level 4"
    )
    assert evolve(words, "--caputo", 0.5, "--diffusion", 2, "--at", "0.5,0.5") == 0
    result = json.loads(capsys.readouterr().out)
    kept = erfcx(2 * np.pi * 0.2**0.5)
    assert result["probes"] == pytest.approx([-kept], rel=1e-4)
    assert result["mass"] == pytest.approx(-kept * 4 / np.pi**2, rel=1e-4)
    assert (result["t"], result["steps"], result["caputo"], result["n"]) == (0.1, 0, 0.5, 961)


def test_two_species_in_words_and_as_a_series(capsys, tmp_path):
    words = "evolve --domain interval --level 3 --bc neumann --u0 1 --reaction -v --reaction-v u"
    assert evolve(words, "--t", 1, "--at", 0.5, "--frames", 5, "--out", tmp_path / "a&b.pvd") == 0
    rows = dict(line.split()[:2] for line in capsys.readouterr().out.splitlines())
    assert float(rows["v(0.5)"]) == pytest.approx(np.sin(1), abs=1e-4)
    frames = dict(series(tmp_path / "a&b.pvd"))
    assert list(frames) == [0, 0.25, 0.5, 0.75, 1]
    for t, grid in frames.items():
        assert grid["u"] + 1j * grid["v"] == pytest.approx(np.exp(1j * t), abs=1e-4)


def test_an_animation_and_the_last_frame(tmp_path):
    for name in ("u.gif", "u.npz"):
        assert evolve("evolve --level 3 --frames 3 --out", tmp_path / name) == 0
    assert Image.open(tmp_path / "u.gif").n_frames == 3
    assert json.loads(str(np.load(tmp_path / "u.npz")["summary"]))["t"] == 0.1


def test_a_blow_up_keeps_the_frames_before_it(capsys, tmp_path):
    assert evolve(BLOW_UP, "--frames", 8, "--out", tmp_path / "u.pvd") == 1
    (line,) = capsys.readouterr().err.splitlines()[-1:]
    assert "blows up at t = 0.50" in line and "frames up to t = 0.4286" in line
    for t, grid in series(tmp_path / "u.pvd"):
        assert grid["u"] == pytest.approx(1 / (0.5 - t), rel=0.02)
    assert t == pytest.approx(3 / 7)


@pytest.mark.parametrize("name", ["u.pvd", "u.gif"])
@pytest.mark.parametrize("words", ["--t -1", "--reaction 'log(u - 5)'", "--at 7,7", "--frames 1"])
def test_a_refusal_leaves_an_older_file_whole(capsys, tmp_path, name, words):
    (out := tmp_path / name).write_text("older")
    assert evolve(f"evolve --level 2 {words} --out", out) == 2
    assert out.read_text() == "older" and len(capsys.readouterr().err.splitlines()) == 1


@pytest.mark.skipif(sys.platform == "win32", reason="it sends a POSIX signal")
def test_a_long_run_shows_progress_and_leaves_a_series_when_it_is_killed(tmp_path):
    words = "evolve --domain interval --reaction sin(t) --t 90000 --frames 10000 --out u.pvd"
    command = [sys.executable, "-m", "fracviz", *words.split()]
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE) as process:
        try:
            assert b"of 90000" in process.stderr.read(30)
            while not (tmp_path / "u_frames/00002.vtu").exists() and process.poll() is None:
                time.sleep(0.02)
        finally:
            process.send_signal(signal.SIGKILL)
    assert len([grid["u"] for _, grid in series(tmp_path / "u.pvd")]) >= 2

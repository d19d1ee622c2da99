"""Programs, commands, links and files of the first release work unchanged."""

import json
import math
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from fracviz.cli import main
from fracviz.lessons import LESSONS
from solver_core import read_study, solve

HERE = Path(__file__).parent
SAMPLES = HERE.parents[1] / "assets/samples"
STUDIES = {
    "paper.csv": "--domain disc,square --s 0.25,0.75 --r 2 --level 2:3 --rule paper,greedy",
    "own.csv": "--domain plate.msh,house.csv --s 0.2:0.8:0.2 --f 'x*y' --a '1+x, 2' --kappa 0,1.5 "
    "--bc robin,neumann --project --level 1",
}


def assert_holds(old, new, where="", tolerance=3e-6):
    """A mapping may have gained keys, and a number may differ within the tolerance."""
    if isinstance(old, dict):
        for key in old:
            assert key in new, f"{where}/{key}"
            assert_holds(old[key], new[key], f"{where}/{key}", tolerance)
    elif isinstance(old, list):
        assert len(old) == len(new), where
        for pair in zip(old, new, strict=True):
            assert_holds(*pair, where, tolerance)
    elif isinstance(old, float) and not math.isnan(old):
        assert new == pytest.approx(old, rel=tolerance, abs=1e-12), where
    else:
        assert repr(new) == repr(old), where


def test_a_program_finds_what_it_found():
    printed = subprocess.check_output([sys.executable, HERE / "program.py", SAMPLES])
    old, new = json.loads((HERE / "expected.json").read_text()), json.loads(printed)
    for name in ("solve", "Problem", "study"):
        # None still means k = 1, as the results show, but lets `accuracy` choose.
        assert new["signatures"][name]["k"][1] in ("1", "None")
        new["signatures"][name]["k"][1] = "1"
    assert_holds(old, new)


@pytest.mark.parametrize("name", STUDIES)
def test_a_study_resumes_and_solves_only_what_is_missing(name, tmp_path, monkeypatch, capsys):
    shutil.copytree(SAMPLES, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    lines = (HERE / name).read_bytes().splitlines(keepends=True)
    Path(name).write_bytes(kept := b"".join(lines[:-5]))
    assert main(["study", *shlex.split(STUDIES[name]), "--out", name, "--no-progress"]) == 0
    assert "5 new, 0 failed" in capsys.readouterr().out
    assert Path(name).read_bytes().startswith(kept)
    old, new = read_study(HERE / name), read_study(name)
    assert list(new.columns) == list(old.columns) and new.case.tolist() == old.case.tolist()
    np.testing.assert_allclose(new.energy, old.energy, rtol=3e-6)


def test_a_saved_solution_has_the_same_arrays(tmp_path):
    solve("lshape", 0.3, k=2, level=1).save(tmp_path / "new.npz")
    with np.load(HERE / "saved.npz") as old, np.load(tmp_path / "new.npz") as new:
        for name in set(old) - {"summary"}:
            np.testing.assert_allclose(new[name], old[name], rtol=1e-7, atol=1e-12)
        assert set(json.loads(str(old["summary"]))) <= set(json.loads(str(new["summary"])))


def test_the_lessons_keep_their_names_and_steps():
    steps = json.loads((HERE / "lessons.json").read_text())
    assert [name for name in steps if len(LESSONS[name].steps) < steps[name]] == []

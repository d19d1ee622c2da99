"""Programs, commands, links and files of the second release work unchanged."""

import csv
import json
import shlex
import shutil
import subprocess
import sys
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from fracviz.cli import main
from fracviz.screen import charts
from solver_core import read_study
from tests.release.test_release import assert_holds

HERE = Path(__file__).parent / "second"
CASES = HERE.parents[1] / "cases"
STUDIES = {
    "data.csv": "--domain square --s 0.3,0.7 --level 2:3 --f x --kappa 1+x --g left=1 --exact x",
    "named.csv": "--domain two_materials.msh --s 0.2:0.8:0.2 --a 1+9*core --keep-cracks",
    "accuracy.csv": "--domain interval,square --s 0.3,0.7 --accuracy 0.05",
}


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """What the program prints, and the folder of the files that it writes."""
    out = tmp_path_factory.mktemp("second")
    printed = subprocess.check_output([sys.executable, HERE / "program.py", CASES, out])
    return json.loads(printed), out


@pytest.mark.parametrize(("group", "tolerance"), [("facts", 0), ("fine", 1e-5), ("rough", 2e-3)])
def test_a_program_finds_what_it_found(run, group, tolerance):
    old = json.loads((HERE / "expected.json").read_text(encoding="utf-8"))
    assert_holds(old[group], run[0][group], tolerance=tolerance)


@pytest.mark.parametrize(
    ("name", "tolerance"), [("frame.npz", 1e-5), ("samples.npz", 5e-3), ("kriged.npz", None)]
)
def test_saved_arrays_keep_their_names_and_values(run, name, tolerance):
    """Kriging's values have been corrected, so its arrays keep only their shapes."""
    with np.load(HERE / name) as old, np.load(run[1] / name) as new:
        for key in set(old) - {"summary"}:
            assert (new[key].shape, new[key].dtype.kind) == (old[key].shape, old[key].dtype.kind)
            if tolerance:
                margin = tolerance * np.abs(old[key]).max()
                np.testing.assert_allclose(new[key], old[key], rtol=0, atol=margin, err_msg=key)
        assert set(json.loads(str(old["summary"]))) <= set(json.loads(str(new["summary"])))


@pytest.mark.parametrize("name", STUDIES)
def test_a_study_resumes_and_solves_only_what_is_missing(name, tmp_path, monkeypatch, capsys):
    shutil.copy(CASES / "two_materials.msh", tmp_path)
    monkeypatch.chdir(tmp_path)
    lines = (HERE / name).read_bytes().splitlines(keepends=True)
    Path(name).write_bytes(kept := b"".join(lines[:-2]))
    assert main(["study", *shlex.split(STUDIES[name]), "--out", name, "--no-progress"]) == 0
    printed = capsys.readouterr()
    assert "2 new, 0 failed" in printed.out and not printed.err
    assert Path(name).read_bytes().startswith(kept)
    old, new = read_study(HERE / name), read_study(name)
    assert list(new.columns) == list(old.columns) and new.case.tolist() == old.case.tolist()
    # Within an accuracy, the energy is right to its square.
    np.testing.assert_allclose(new.energy, old.energy, rtol=0.05**2 if "accuracy" in old else 3e-6)


def test_the_files_of_plots_keep_their_columns_and_the_names_of_their_series():
    charts_of = cache(charts)
    for key, (header, names) in json.loads((HERE / "columns.json").read_text("utf-8")).items():
        link, view = key.split()
        text = charts_of(link)[view].to_bytes("csv").decode("utf-8-sig")
        first, *rows = csv.reader(text.splitlines())
        assert first == header and {row[0] for row in rows} >= set(names), key

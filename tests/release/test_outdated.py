"""Studies that a correction has outdated load whole, and say so when they are resumed.

The files in `outdated` were written by the commands below, in the release that their name gives:
the first (commit 50769fe) or the second (commit fa63f6d). Change none of them. The vertex
files there are the domains of some.
"""

import shlex
import shutil
from functools import partial
from pathlib import Path

import numpy as np
import pytest

from fracviz.cli import main
from solver_core import read_study
from solver_core.inputs import files
from solver_core.inputs.meshfile.worker import read_mesh
from tests.solver_core.inputs.meshes import CASES, WRITTEN

HERE = Path(__file__).parent / "outdated"
# The options of each study, and the words that name its correction.
REFUSED = {
    "first-curved.csv": ("--domain disc_o2.msh", "curved sides"),
    "first-instances.csv": ("--domain abq_two_instances.inp", "placed as their instances say"),
    "first-lines.csv": ("--domain B22.inp --level 1", "middle node"),
    "first-systems.csv": ("--domain cyl.bdf --level 1", "coordinate systems"),
    "first-rings.csv": ("--domain lake_blank.txt", "separates the rings"),
    "first-medit.csv": ("--domain utm.mesh", "single precision"),
    "second-xdmf.csv": ("--domain utm.xdmf", "single precision"),
    "second-sets.csv": ("--domain abq_same_set_name.inp --bc Set-1=neumann", "sets of one name"),
    "second-markers.csv": ("--domain negative.ele --level 1 --g x", "negative markers"),
    "second-comment.csv": ("--domain comment_yx.txt", "even in a comment"),
    "second-easting.csv": ("--domain easting.csv", "such as easting"),
    "second-rings.csv": ("--domain two_rings.csv", "numbers the rings"),
}
RESUMED = {
    "second-rounded.csv": "--domain freefem.mesh",
    "second-header.csv": "--domain header_yx.txt",
    "second-untagged.csv": "--domain negative.ele --level 1 --bc 3=neumann",
    "second-peak.csv": "--domain square --level 3 --f exp(-99*(x-.3)^2) --estimate",
    "second-data.csv": "--domain square --f x --g y --accuracy 0.05",
}


@pytest.fixture
def resume(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(files, "read_isolated", partial(read_mesh, scratch=tmp_path))
    shutil.copytree(CASES, tmp_path, dirs_exist_ok=True)
    shutil.copytree(HERE, tmp_path, dirs_exist_ok=True)
    shutil.copy(WRITTEN / "freefem.mesh", tmp_path)
    monkeypatch.chdir(tmp_path)

    def resume(name, options, s="0.3,0.5,0.7"):
        code = main(["study", *shlex.split(options), "--s", s, "--out", name, "--no-progress"])
        return code, *capsys.readouterr()

    return resume


@pytest.mark.parametrize("name", REFUSED)
def test_rows_on_a_mesh_that_is_now_read_differently(resume, name):
    options, correction = REFUSED[name]
    table = read_study(name)
    assert table.s.tolist() == [0.3, 0.7] and (table.energy > 0).all()
    code, _, error = resume(name, options)
    assert code == 2 and Path(name).read_bytes() == (HERE / name).read_bytes()
    assert "out of date" in error and correction in error and "Choose a new file" in error
    assert resume("new.csv", options, s="0.5")[0] == 0


@pytest.mark.parametrize("name", ["second-rounded.csv", "second-untagged.csv", "second-header.csv"])
def test_a_correction_that_leaves_the_rows_right_lets_them_resume(resume, name):
    code, printed, error = resume(name, RESUMED[name])
    assert (code, error) == (0, "") and "3 cases, 1 new, 0 failed" in printed
    assert Path(name).read_bytes().startswith((HERE / name).read_bytes())
    resume("new.csv", RESUMED[name], s="0.3,0.7")
    np.testing.assert_allclose(read_study("new.csv").energy, read_study(name).energy[:2], rtol=3e-6)


def test_old_estimates_are_kept_with_a_warning(resume):
    name = "second-peak.csv"
    code, printed, error = resume(name, RESUMED[name])
    assert code == 0 and "1 new" in printed and "estimate is out of date: 2." in error
    assert Path(name).read_bytes().startswith((HERE / name).read_bytes())
    assert read_study(name).format_version.tolist() == [2, 2, 3]
    header, *rows = Path(name).read_bytes().splitlines(keepends=True)
    Path(name).write_bytes(header + rows[-1])
    assert resume(name, RESUMED[name])[1:] == (f"{name}: 3 cases, 2 new, 0 failed.\n", "")


def test_a_case_that_was_refused_for_its_boundary_data_is_solved(resume):
    name = "second-data.csv"
    assert set(read_study(name).status) == {"failed"}
    assert "2 cases, 2 new, 0 failed" in resume(name, RESUMED[name], s="0.3,0.7")[1]
    assert read_study(name).status.tolist() == ["ok", "ok"]

"""One declaration reaches the function, the command, studies, links and the exported script."""

import json
from urllib.parse import parse_qsl

import pytest

from fracviz import link
from fracviz.cli import main
from fracviz.script import script
from fracviz.state import State
from solver_core import read_study, study
from solver_core.problems.poisson.options import OPTIONS
from solver_core.studies.axes import AXES
from solver_core.studies.columns import KNOWN

OWN = {
    "f": "0",
    "bc": "right=neumann;top=robin",
    "g": "x^2-y^2;right=2;top=x^2-3",
    "exact": "x^2-y^2",
}
FLAGS = ["--f", "0", "--bc", "right=neumann", "--bc", "top=robin", "--exact", "x^2-y^2"]
FLAGS += ["--g", "x^2-y^2", "--g", "right=2", "--g", "top=x^2-3", "--domain", "square"]


@pytest.mark.parametrize("name", OPTIONS)
def test_each_option_is_everywhere(name, capsys):
    assert name in AXES and name in KNOWN
    assert (name in link.LINKED) == OPTIONS[name].in_dashboard
    for command in ("solve", "study"):
        with pytest.raises(SystemExit):
            main([command, "--help"])
        assert f"--{name.replace('_', '-')} " in capsys.readouterr().out


def test_the_command_joins_the_parts(capsys):
    assert main(["solve", *FLAGS, "--k", "2", "--level", "2", "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert {name: result[name] for name in OWN} == OWN and result["max_error"] < 1e-9


def test_a_study_has_columns_for_them_and_resumes(tmp_path, capsys):
    words = ["study", *FLAGS, "--out", str(tmp_path / "own.csv"), "--no-progress"]
    assert main([*words, "--level", "3:4"]) == main([*words, "--level", "3:5"]) == 0
    assert "3 cases, 1 new" in capsys.readouterr().out
    table = read_study(tmp_path / "own.csv")
    assert table.l2_rate[1:].tolist() == pytest.approx([2, 2], abs=0.05)
    assert {name: table[name][0] for name in OWN} == OWN and set(table.format_version) == {2}
    assert table.case.tolist() == study("square", level="3:5", **OWN).case.tolist()


def test_several_values_for_one_part_are_alternatives(tmp_path):
    parts = ["--bc", "left=neumann", "--bc", "right=neumann,robin", "--kappa", "1+x"]
    assert main(["study", "--domain", "interval", *parts, "--out", str(tmp_path / "a.csv")]) == 0
    table = read_study(tmp_path / "a.csv")
    assert table.bc.tolist() == ["left=neumann;right=neumann", "left=neumann;right=robin"]
    assert table.kappa.tolist() == ["1+x", "1+x"]


def test_a_link_and_its_script_carry_them():
    state = State()
    state.change(domain="square", k=2, level=2, kappa="0*x", **OWN)
    restored, refused = link.restore(dict(parse_qsl(link.query(state)[1:])))
    assert not refused and restored.problem == state.problem
    names = {}
    exec(script(restored).partition("# The plots")[0], names)
    assert names["solution"].max_error < 1e-9

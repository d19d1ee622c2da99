import json
import os
import subprocess
import sys

import numpy as np
import pytest

from fracviz.cli import main
from solver_core import solve
from solver_core.shifted import solves


def test_json(capsys):
    words = "solve --domain disc --s 0.25 --r 0.5 --k 1 --level 6 --rule paper --json"
    assert main([*words.split(), "--at", "-0.5,0", "--at", "0,0.5", "--at", "0.6,0.8"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert result["n"] == 8065
    assert result["measure"] == pytest.approx(128 * np.sin(2 * np.pi / 256))
    assert result["error"] == pytest.approx(3.640e-2, rel=1e-3)
    assert result["M"] > 100 * result["M_tilde"]
    assert result["probes"][0] == pytest.approx(result["probes"][1])
    assert result["probes"][2] == pytest.approx(0, abs=1e-12)
    assert {"h", "iterations", "energy", "u_max", "seconds", "bound"} < set(result)


def test_the_summary_and_a_formula_with_a_leading_minus(capsys, tmp_path):
    out = tmp_path / "u.npz"
    words = ["solve", "--domain", "interval", "--s", "1", "--f", "-2^3", "--at", "0.5"]
    assert main([*words, "--out", str(out)]) == 0
    lines = [line.split() for line in capsys.readouterr().out.splitlines()]
    assert ["u(0.5)", "-1"] in lines
    assert np.load(out)["u"].min() == pytest.approx(-1)


def test_the_default_mesh_gets_an_estimate_and_advice_if_that_is_large(capsys):
    def printed(words):
        assert main(["solve", *words.split()]) == 0
        return capsys.readouterr()

    coarse = "--domain square --s 0.1"
    u = solve("square", s=0.1)
    error = np.sqrt(1 - u.energy / u.problem.domain.exact.energy(0.1, 0.5))
    rows = {line.split()[0]: line for line in printed(coarse).out.splitlines()}
    assert float(rows["estimate"].split()[1]) == pytest.approx(error, rel=0.2)
    assert "--accuracy" in rows["Note:"]

    as_json = printed(f"{coarse} --json")
    result = json.loads(as_json.out)
    assert (result["estimate"], result["notes"]) == (None, []) and "--accuracy" in as_json.err

    fine = printed("--domain interval").out
    assert "estimate" in fine and "--accuracy" not in fine
    for words in (f"{coarse} --level 5", "--domain square --s 1.5"):
        assert "estimate" not in (out := printed(words).out) and "--accuracy" not in out


def test_a_vertex_file(capsys, tmp_path):
    (tmp_path / "box.csv").write_text("x,y\n0,0\n1,0\n1,1\n0,1\n")
    assert (
        main(["solve", "--domain", str(tmp_path / "box.csv"), "--level", "3", "--k", "2", "--json"])
        == 0
    )
    result = json.loads(capsys.readouterr().out)
    assert (result["domain"], result["error"], result["tol"]) == ("box.csv", None, 1e-9)
    assert result["energy"] == pytest.approx(0.170106425176, rel=1e-3)


@pytest.mark.parametrize(
    ("words", "named"),
    [
        ("solve --s nan", "s = nan"),
        ("solve --s -0.5", "s = -0.5"),
        ("solve --s half", "'half'"),
        ("solve --k 1.5", "'1.5'"),
        ("solve --domain cube --k 3", "k = 3"),
        ("solve --domain sqare", "'square'"),
        ("solve --level 14", "4,500,000"),
        ("solve --level 10 --at 2,0", "(2, 0) is outside"),
        ("solve --at 0.5", "X,Y"),
        ("solve --bc neumann", "--project"),
        ("solve --out u.txt", ".vtu or .npz"),
        ("solve --colour red", "--colour"),
        ("--port 70000", "port = 70000"),
    ],
)
def test_bad_input_is_one_line_and_exit_code_2(words, named, capsys):
    assert main(words.split()) == 2
    out, err = capsys.readouterr()
    assert (out, err.count("\n")) == ("", 1)
    assert named in err


def test_no_convergence_is_exit_code_1(capsys, monkeypatch):
    monkeypatch.setattr(solves, "MAX_ITERATIONS", 1)
    assert main(["solve"]) == 1
    assert "did not converge" in capsys.readouterr().err


def test_solving_loads_no_dashboard_library_and_survives_an_ascii_console():
    script = (
        "import sys; from fracviz.cli import main; main(['solve', '--kappa', '1']);"
        "print({'panel', 'bokeh', 'holoviews', 'pyvista', 'vtk', 'pandas', 'param', 'matplotlib'}"
        " & set(sys.modules))"
    )
    environment = {**os.environ, "PYTHONIOENCODING": "ascii"}
    output = subprocess.check_output([sys.executable, "-c", script], env=environment, text=True)
    assert output.splitlines()[-1] == "set()"

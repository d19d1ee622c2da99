import csv
import io
import json
import signal
import subprocess
import sys
from functools import partial

import pytest

from fracviz.cli import main
from solver_core import read_study
from solver_core.problems.poisson.solution import FIGURES
from solver_core.studies.columns import COLUMNS, KNOWN
from tests.fracviz.waiting import until


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_the_papers_disc(capsys):
    words = "study --domain disc --s 0.25,0.75 --r 0.5,2 --k 1 --level 3:6 --out results.csv"
    assert main(words.split()) == 0
    out, err = capsys.readouterr()
    assert out == "results.csv: 16 cases, 16 new, 0 failed.\n"
    assert "16/16 cases" in err and "00:00 left" in err
    finest = read_study("results.csv").query("level == 6").sort_values(["s", "r"])
    assert finest.predicted_rate.tolist() == [0.75, 1, 1, 1]
    assert finest.observed_rate.tolist() == pytest.approx([0.75, 1, 1, 1], abs=0.05)

    assert main(words.split()) == 0
    assert capsys.readouterr() == ("results.csv: 16 cases, 0 new, 0 failed.\n", "")


def test_printed_rows_have_the_names_and_figures_of_solve(capsys):
    words = ["--domain", "square", "--level", "3", "--rule", "paper"]
    main(["solve", *words, "--json"])
    summary = json.loads(capsys.readouterr().out)
    assert main(["study", *words, "--no-progress"]) == 0
    out, err = capsys.readouterr()
    (row,) = csv.DictReader(io.StringIO(out))
    unused = set(KNOWN) - set(COLUMNS)
    assert (set(summary) - set(row) - unused, err) == ({"probes"}, "")
    for name in set(FIGURES) - {"seconds"}:
        assert float(row[name]) == summary[name]


def test_several_formulas_and_a_case_that_fails(capsys):
    words = ["study", "--domain", "interval", "--s", "1", "--out", "f.csv"]
    assert main([*words, "--f", "-2^3", "--f", "max(x, 16), 1/x"]) == 0
    table = read_study("f.csv")
    assert table.f.tolist() == ["-2^3", "max(x, 16)", "1/x"]
    assert table.energy[:2].tolist() == pytest.approx([64 / 12, 256 / 12], rel=1e-3)
    assert "1 of 3 failed. The first: f = '1/x' is not finite" in capsys.readouterr().err
    assert main(["study", "--level", "2", "--bc", "neumann"]) == 1


@pytest.mark.parametrize(
    ("words", "named"),
    [
        ("--s=", "s is empty"),
        ("--level 6:3", "backward"),
        ("--s -0.5,0.5", "s = -0.5"),
        ("--s 0:1:1e-9", "100,000"),
        ("--level 3:14", "4,500,000"),
        ("--domain disc,missing.msh", "no such file"),
        ("--out nowhere/results.csv", "Cannot save"),
        ("--scheduler somewhere", "tcp://HOST:PORT"),
    ],
)
def test_bad_input_is_one_line_and_exit_code_2(words, named, capsys, tmp_path):
    assert main(["study", "--out", "results.csv", *words.split()]) == 2
    out, err = capsys.readouterr()
    assert (out, err.count("\n"), list(tmp_path.iterdir())) == ("", 1, [])
    assert named in err


@pytest.mark.skipif(sys.platform == "win32", reason="Ctrl-C cannot be sent to one process")
def test_ctrl_c_and_a_kill_lose_nothing(tmp_path, capsys):
    out = tmp_path / "results.csv"
    words = ["study", "--domain", "square", "--r", "0.1:3:0.1", "--level", "4:6", "--out", str(out)]

    def lines():
        return out.read_bytes().count(b"\n") if out.exists() else 0

    def stopped_by(number):
        before, command = lines(), [sys.executable, "-m", "fracviz", *words]
        # A shell starts background jobs with Ctrl-C ignored, which their children inherit.
        listen = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
        with subprocess.Popen(
            command, stderr=subprocess.PIPE, text=True, preexec_fn=listen
        ) as process:
            try:
                until(lambda: lines() > before + 2)
                process.send_signal(number)
                return process.communicate(timeout=60)[1], process.returncode
            finally:
                process.kill()

    err, code = stopped_by(signal.SIGINT)
    assert code == 130
    assert "run the same command to resume" in err and "Traceback" not in err
    assert stopped_by(signal.SIGKILL)[1] == -signal.SIGKILL

    kept, saved = out.read_bytes(), lines() - 1
    assert main(words) == 0
    assert f"90 cases, {90 - saved} new" in capsys.readouterr().out
    assert out.read_bytes().startswith(kept)
    table = read_study(out)
    assert len(table) == len(table.drop_duplicates(["r", "level"])) == 90
    assert (table.observed_rate.notna() == (table.level > 4)).all()

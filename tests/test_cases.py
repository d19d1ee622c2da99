"""Small inputs with the traits of real users' files and formulas, through the command."""

import csv
import json
import shlex
from functools import partial
from pathlib import Path

import pytest

from fracviz.cli import main
from solver_core.inputs import files
from solver_core.inputs.meshfile.worker import read_mesh

CASES = Path(__file__).parent / "cases"
with (CASES / "expected.csv").open(newline="", encoding="utf-8") as file:
    ROWS = list(csv.DictReader(file))
# What the message must say, for the inputs that get no value.
WORDS = {
    "overlap_disc.msh": ("overlap", "Fragments"),
    "unglued_disc.msh": ("nodes", "gmsh"),
    "oneline.msh": ("1D",),
    "square": ("index or a factor",),
}


@pytest.mark.parametrize("row", ROWS, ids=[row["trait"] for row in ROWS])
def test_a_case(row, capsys, monkeypatch, tmp_path):
    # The formats' own tests pay for the process that a reader gets.
    monkeypatch.setattr(files, "read_isolated", partial(read_mesh, scratch=tmp_path))
    monkeypatch.chdir(CASES)
    options = ["--f", "1", "--s", "0.5", *shlex.split(row["options"]), "--json"]
    code, printed = main(["solve", "--domain", row["domain"], *options]), capsys.readouterr()
    assert code in (0, 2)
    if code:
        assert "refusal" in row["accept"] and "damaged" not in printed.err, printed.err
        assert all(word in printed.err for word in WORDS[row["domain"]]), printed.err
        return
    result = json.loads(printed.out)
    if row["accept"] == "note":
        assert all(word in " ".join(result["notes"]) for word in WORDS[row["domain"]])
        return
    found = result["probes"][0] if row["figure"] == "probe" else result[row["figure"]]
    assert found == pytest.approx(float(row["right"]), rel=float(row["within"]))

"""The rows of `tests/cases/expected.csv` on formulas and narrow sources, through the command."""

import csv
import json
import shlex

import pytest

from fracviz.cli import main
from tests.solver_core.inputs.meshes import CASES

TABLE = csv.DictReader((CASES / "expected.csv").read_text(encoding="utf-8").splitlines())
ROWS = [row for row in TABLE if row["domain"] in ("square", "unit.csv")]


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row["trait"])
def test_case(row, capsys, monkeypatch):
    monkeypatch.chdir(CASES)
    start = ["solve", "--domain", row["domain"], "--f", "1", "--s", "0.5", "--json"]
    code, printed = main(start + shlex.split(row["options"])), capsys.readouterr()
    if "refusal" in row["accept"]:
        assert code == 2 and "x1, x2" in printed.err
        return
    figures = json.loads(printed.out)
    found = figures["probes"][0] if row["figure"] == "probe" else figures[row["figure"]]
    assert found == pytest.approx(float(row["right"]), rel=float(row["within"]))

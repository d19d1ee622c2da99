"""Public mesh files through the whole solver. FRACVIZ_TEST_MESHES names their folder."""

import csv
import os
from pathlib import Path

import pytest

from solver_core import InputError, read_domain, solve
from solver_core.fem.space import Space

FOLDER = Path(os.environ.get("FRACVIZ_TEST_MESHES", "no folder"))
EXPECTED = FOLDER / "expected.csv"
ROWS = list(csv.DictReader(EXPECTED.read_text().splitlines())) if EXPECTED.exists() else []


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row["file"])
def test_expected_values(row):
    path = FOLDER / row["file"]
    domain = read_domain(path)
    fine = solve(domain, level=domain.levels(1).start + 1)
    straight = Space(domain, 0, 1).measure if domain.curved else fine.measure
    assert straight == pytest.approx(float(row["measure_straight_sided"]), rel=1e-7)
    assert fine.iterations <= 20
    if row["energy_level0"]:
        u = solve(domain)
        assert u.n == int(row["n_level0"])
        assert u.energy == pytest.approx(float(row["energy_level0"]), rel=1e-6)
        assert u.energy < fine.energy
    elif row["n_level0"] == "0":
        with pytest.raises(InputError, match=r"no interior node.*level 1"):
            solve(path)

"""Public mesh files with known results, from the folder that FRACVIZ_TEST_MESHES names."""

import csv
import os
from functools import partial
from pathlib import Path

import numpy as np
import pytest
import skfem
from scipy.linalg import eigh
from skfem.models.poisson import laplace, mass, unit_load

from solver_core import InputError, read_domain, solve
from solver_core.fem.space import Space
from solver_core.inputs import files
from solver_core.inputs.meshfile.worker import read_mesh
from tests.solver_core.inputs.meshes import assert_clean, boundary_measure, measure

FOLDER = os.environ.get("FRACVIZ_TEST_MESHES", "")
pytestmark = pytest.mark.skipif(not FOLDER, reason="FRACVIZ_TEST_MESHES is not set")
ROWS = list(csv.DictReader(Path(FOLDER, "expected.csv").read_text().splitlines())) if FOLDER else []
# A reader's process takes a second to start, so only the last file of each format gets one.
ISOLATED = {Path(row["file"]).suffix: row for row in ROWS}

# Of the solids that are split: an 8-long prism on a triangle, and a cube less one octant.
SURFACES = {"mfem_beam-wedge.vtk": 1 + 8 * (1 + 5**0.5), "mfem_fichera.vtk": 24}


@pytest.mark.parametrize("row", ROWS, ids=[row["file"] for row in ROWS])
def test_expected_values(row, monkeypatch, tmp_path):
    path = Path(FOLDER, row["file"])
    if row is not ISOLATED[path.suffix]:
        monkeypatch.setattr(files, "read_isolated", partial(read_mesh, scratch=tmp_path))
    # One reading serves both checks.
    data = files.read_domain_file(path)
    monkeypatch.setattr(files, "read_domain_file", lambda *_, **__: data)
    assert_read_right(data, row)
    assert_solved_right(read_domain(path), row)


def assert_solved_right(domain, row):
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
        with pytest.raises(InputError, match=r"no interior point.*level 1"):
            solve(domain)


def assert_read_right(data, row):
    assert_clean(data)
    assert data.points.shape[1] == int(row["dim"])
    assert measure(data) == pytest.approx(float(row["measure_straight_sided"]), rel=1e-7)
    assert (data.curves is not None) == (row["cells"] in ("triangle6", "tetra10"))
    assert any("corners" in note for note in data.notes) == (row["cells"] == "triangle10")
    if row["file"] in SURFACES:
        assert boundary_measure(data) == pytest.approx(SURFACES[row["file"]], rel=1e-12)
    if not row["n_level0"]:
        return
    mesh = {"2": skfem.MeshTri, "3": skfem.MeshTet}[row["dim"]](data.points.T, data.cells.T)
    inner = mesh.interior_nodes()
    assert len(inner) == int(row["n_level0"])
    if row["energy_level0"]:
        basis = skfem.Basis(mesh, mesh.elem())
        values, vectors = eigh(
            *(form.assemble(basis)[inner][:, inner].toarray() for form in (laplace, mass))
        )
        energy = np.sum((unit_load.assemble(basis)[inner] @ vectors) ** 2 / np.sqrt(values))
        assert energy == pytest.approx(float(row["energy_level0"]), rel=1e-8)


def test_mfem_format_is_refused():
    with pytest.raises(InputError, match="MFEM's own format"):
        read_domain(Path(FOLDER, "mfem_l-shape.mesh"))

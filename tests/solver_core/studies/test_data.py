"""Pasted formulas, tensors and a mesh's data as the values of a study."""

from dataclasses import replace

import numpy as np
import pytest

from solver_core import read_study, solve, study
from solver_core.studies.api import conduct
from solver_core.studies.grid import Grid
from tests.solver_core.inputs.meshes import CASES, read_here


@pytest.fixture(scope="module")
def plate():
    return read_here(CASES / "two_materials.msh")


@pytest.mark.parametrize(
    ("name", "texts"),
    [
        ("f", ["x[0] < 0.5 ? 1 : 2", "std::sin(x[:, 0])", "lambda x, y: x*y", "delta(x-.3, y-.4)"]),
        ("a", ["[[1, 0], [0, 100]]", "[2, 1; 1, 2]", "1 + max(x, y)"]),
        ("kappa", ["max(x, y)", "2pi"]),
    ],
)
def test_commas_and_colons_inside_formulas(name, texts):
    rows = study("square", level=2, **{name: ", ".join(texts)})
    expected = [solve("square", level=2, **{name: text}).energy for text in texts]
    assert rows.energy.tolist() == pytest.approx(expected, rel=1e-7)


def test_rows_of_one_tensor_are_not_two_values():
    assert Grid("square", a=[[1, 0], [0, 100]])["a"] == ("[[1, 0], [0, 100]]",)
    assert Grid("square", a=np.eye(2))["a"] == ("[[1, 0], [0, 1]]",)
    assert len(Grid("square", a=np.array([np.eye(2), 2 * np.eye(2)]))["a"]) == 2


def test_mappings_arrays_and_tensors_are_solved_once(plate, tmp_path):
    nodal = np.linspace(1, 2, plate.from_nodes.shape[1])
    values = [{"core": 100, "default": 1}, nodal, nodal + 1e-6, np.diag([1, 9]), "1 + 99*core"]
    new, out = [], tmp_path / "study.csv"
    for _ in range(2):
        conduct(Grid(plate, a=values, f={"core": "x"}), out, on_row=new.append)
    expected = [solve(plate, a=a, f="x*core").energy for a in values]
    assert [row["energy"] for row in new] == pytest.approx(expected, rel=1e-7)
    shown = read_study(out).a
    assert shown[0] == "default: 1; core: 100" and shown.nunique() == len(values)


@pytest.mark.parametrize("f", ["region_7", '"7"', {7: 1}, "x + gamma(2)"])
def test_a_case_depends_on_the_data_that_it_uses_and_no_other(plate, f):
    core = plate.regions["core"]
    meshes = [
        replace(plate, regions=dict.fromkeys(("region_7", "x", "gamma"), cells))
        for cells in (core, ~core)
    ]
    keys = {case.key for mesh in meshes for case in Grid(mesh, f=f)}
    assert len(keys) == (1 if "gamma" in f else 2)

"""The files of `tests/cases`, through the library."""

import csv

import pytest

from solver_core import InputError, solve
from tests.solver_core.inputs.meshes import CASES, read_here, tagged

TABLE = csv.DictReader((CASES / "expected.csv").read_text(encoding="utf-8").splitlines())
ROWS = {row["domain"]: row for row in TABLE if row["domain"] not in ("square", "embedded.msh")}
OPTIONS = {
    "B22.inp": {"level": 1},
    "blender.obj": {"level": 1},
    "disc_o2.msh": {"k": 2, "level": 3},
    "g.su2": {"bc": {"right": "neumann"}},
    "abq_nset.inp": {"bc": {"right": "neumann"}},
    "dx_tags.xdmf": {"bc": {"2": "neumann"}},
    "two_materials.msh": {"a": "1 + 99*core"},
    "nodal.vtu": {"f": "src"},
}


@pytest.mark.parametrize(
    "name", [name for name, row in ROWS.items() if row["figure"] in ("energy", "measure")]
)
def test_value(name):
    row, domain = ROWS[name], read_here(CASES / name, keep_cracks=name == "crack.msh")
    solution = solve(domain, s=0.5, **{"f": "1", **OPTIONS.get(name, {})})
    figure = getattr(solution, row["figure"])
    assert figure == pytest.approx(float(row["right"]), rel=float(row["within"]))


@pytest.mark.parametrize("name", ["overlap_disc.msh", "unglued_disc.msh"])
def test_refusal_says_where_and_how_to_mend(name):
    with pytest.raises(InputError, match=r"at \(0\.\d+, 0\.\d+\).*overlap.*BooleanFragments"):
        read_here(CASES / name)


def test_interior_line_is_where_the_crack_is():
    embedded, cracked = (
        read_here(CASES / "embedded.msh"),
        read_here(CASES / "crack.msh", keep_cracks=True),
    )
    line = embedded.mesh.points[embedded.mesh.inner[embedded.inner_tags["slit"]]]
    sides = tagged(cracked, "slit")
    assert sorted(2 * line.mean(axis=1).tolist()) == sorted(sides.mean(axis=1).tolist())


def test_line_without_its_surface():
    missing, dimension = read_here(CASES / "oneline.msh").notes
    assert "1 of the model's surfaces" in missing and "1D" in dimension

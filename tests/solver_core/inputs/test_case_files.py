"""The files of `tests/cases`, through the library."""

import pytest

from solver_core import InputError
from tests.solver_core.inputs.meshes import CASES, read_here, tagged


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

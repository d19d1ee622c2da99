"""Files as the meshers write them. `written/README.md` describes the models."""

import csv
from pathlib import Path

import numpy as np
import pytest

from solver_core import InputError
from solver_core.fem.space import Space
from solver_core.inputs.meshfile.formats import TESTED
from tests.solver_core.inputs.meshes import ROOT, WRITTEN, measures, read_here, tagged

IDENTITIES = list(csv.reader(Path(__file__).with_name("identities.csv").read_text().splitlines()))
NAMED = ("right", "ring", "core")
NUMBERED = ("12", "14", "region_21")
PLATES = {
    **{path.name: NAMED for path in WRITTEN.glob("gmsh-[24p]*.msh")},
    **dict.fromkeys(("gmsh.inp", "gmsh.med", "curved.msh", "curved.inp", "cubic.msh"), NAMED),
    **dict.fromkeys(("netgen.vol", "netgen-3d.vol.gz", "netgen.inp", "curved.vol"), NAMED),
    **dict.fromkeys(("gmsh-1.msh", "gmsh.vtk", "gmsh.mesh", "gmsh.bdf"), NUMBERED),
    **dict.fromkeys(("freefem.msh", "freefem.mesh"), ("12", "14", "region_0")),
    "gmsh-long.bdf": ("3", "5", "region_2"),
    "gmsh.su2": ("right", "ring", None),
    "tetgen.ele": ("12", None, None),
    "freefem-3d.meshb": ("2", None, None),
    **dict.fromkeys(("gmsh.cgns", "gmsh.off"), (None, None, None)),
}


@pytest.mark.parametrize("name", sorted(PLATES))
def test_plate_with_its_parts(name):
    right, ring, core = PLATES[name]
    domain = read_here(WRITTEN / name)
    points, cells = domain.mesh.points, domain.mesh.cells
    assert measures(points, cells).sum() == pytest.approx(2)
    radii = np.hypot(points[:, 0] - 1, points[:, 1] - 0.5)
    if right:
        assert (tagged(domain, right)[..., 0] == 2).all()
        assert measures(points, domain.mesh.facets[domain.tags[right]]).sum() == pytest.approx(1)
    if ring:
        facets = domain.mesh.inner[domain.inner_tags[ring]]
        np.testing.assert_allclose(radii[facets], 0.3, rtol=1e-3)
        assert measures(points, facets).sum() == pytest.approx(0.6 * np.pi, rel=0.05)
    if core:
        np.testing.assert_array_equal(domain.regions[core], radii[cells].max(axis=1) < 0.301)


@pytest.mark.parametrize("name", ["gmsh-2.2-binary-data.msh", "gmsh-4.1-data.msh"])
def test_gmsh_data_follow_their_numbers(name):
    domain = read_here(WRITTEN / name)
    points, cells = domain.mesh.points, domain.mesh.cells
    np.testing.assert_allclose(domain.point_data["heat_source"], points @ [1, 2], atol=1e-14)
    np.testing.assert_allclose(domain.cell_data["rho"], 1 + points[cells, 0].mean(axis=1))
    assert "outer_shell" in domain.names


def test_netgen_interval():
    domain = read_here(WRITTEN / "netgen-1d.vol")
    assert tagged(domain, "right").tolist() == [[[2]]]
    assert measures(domain.mesh.points, domain.mesh.cells[domain.regions["b"]]).sum() == 1.5
    assert "1D" in domain.notes[-1]


@pytest.mark.parametrize("path", sorted(WRITTEN.glob("curved*")), ids=lambda path: path.name)
def test_curved_interface_is_followed(path):
    domain = read_here(path)
    points, cells = domain.mesh.points, domain.mesh.cells
    core = np.hypot(points[:, 0] - 1, points[:, 1] - 0.5)[cells].max(axis=1) < 0.301
    fine = Space(domain, 4, 1).mesh
    area = measures(fine.points, fine.cells)[core.repeat(4**4)].sum()
    assert area == pytest.approx(0.09 * np.pi, rel=4e-3)  # Straight sides miss 4% or more.
    assert Space(domain, 0, 2).measure == pytest.approx(2, rel=1e-6)


@pytest.mark.parametrize("path", [*sorted(WRITTEN.glob("cylinder*")), WRITTEN / "ball.msh"])
def test_curved_solids(path):
    domain = read_here(path)
    exact, within = (4 / 3 * np.pi, 1e-2) if path.stem == "ball" else (np.pi, 1e-3)
    assert Space(domain, 0, 2).measure == pytest.approx(exact, rel=within)
    assert Space(domain, 0, 1).measure < 0.92 * exact


def test_third_order_is_taken_by_its_corners():
    domain = read_here(WRITTEN / "cubic.msh")
    assert not domain.curved and "by their corners" in domain.notes[0]


def test_unknown_version_is_named():
    with pytest.raises(InputError, match=r"Version 3 .*MshFileVersion"):
        read_here(WRITTEN / "gmsh-3.msh")


@pytest.mark.parametrize(
    "name",
    ["gmsh-4.1-binary.msh", "gmsh-2.2.msh", "gmsh.bdf", "gmsh.su2", "freefem.msh", "gmsh.off"],
)
def test_truncated_file_is_called_so(tmp_path, name):
    data = (WRITTEN / name).read_bytes()
    for share in (0.2, 0.5, 0.9):
        (tmp_path / name).write_bytes(data[: int(share * len(data))])
        with pytest.raises(InputError, match="truncated"):
            read_here(tmp_path / name)


@pytest.mark.parametrize(("path", "identity"), IDENTITIES[1:])
def test_identity_is_the_one_that_stored_studies_hold(path, identity):
    """The digests were computed by the first release."""
    assert read_here(ROOT / path).identity == identity


def test_manual_lists_the_tested_formats():
    manual = (ROOT / "docs" / "inputs.md").read_text(encoding="utf-8")
    table = manual.partition("## Mesh files")[2].partition("Any other")[0]
    assert [suffix for suffix in TESTED if f"`{suffix}`" not in table] == []

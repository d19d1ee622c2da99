"""Mesh objects as domains, with their parts and data."""

import meshio
import numpy as np
import pytest
import pyvista as pv
import skfem

from solver_core import InputError, study
from solver_core.domains import as_domain, find_domain
from solver_core.fem.space import Space
from tests.solver_core.inputs.meshes import CASES, WRITTEN, measures, read_here, tagged


def size(domain, region):
    return measures(domain.mesh.points, domain.mesh.cells[domain.regions[region]]).sum()


@pytest.mark.parametrize(
    "kind", [skfem.MeshLine, skfem.MeshTri, skfem.MeshQuad, skfem.MeshTet, skfem.MeshHex]
)
def test_scikit_fem(kind):
    axis = np.linspace(0, 1, 3)
    mesh = kind(axis) if kind is skfem.MeshLine else kind.init_tensor(*[axis] * kind().dim())
    mesh = mesh.with_boundaries({"east": lambda x: x[0] == 1})
    domain = find_domain(mesh.with_subdomains({"west half": lambda x: x[0] < 0.5}))
    points = domain.mesh.points
    np.testing.assert_array_equal(
        domain.tags["east"], points[domain.mesh.facets, 0].min(axis=1) == 1
    )
    assert size(domain, "west_half") == pytest.approx(0.5)
    np.testing.assert_array_equal(domain.at_vertices(mesh.p[0]), points[:, 0])


def test_scikit_fem_of_second_order():
    domain = as_domain(skfem.MeshTri2.init_circle(2))
    assert Space(domain, 0, 2).measure == pytest.approx(np.pi, rel=1e-4)


def test_meshio_agrees_with_the_file():
    path = WRITTEN / "gmsh-2.2.msh"
    given, read = as_domain(meshio.read(path)), read_here(path)
    assert (given.identity, given.names) == (read.identity, read.names)


def test_meshio_sets_and_data():
    mesh = meshio.Mesh(
        [(9, 9), (0, 0), (1, 0), (1, 1), (0, 1), (2, 0)],
        [("quad", [[1, 2, 3, 4]]), ("triangle", [[2, 5, 3]])],
        point_data={"T [K]": [np.nan, 0, 1, 1, 0, 2], "v": np.ones((6, 2))},
        cell_data={"v": [[3.5], [4.5]]},
        point_sets={"base": [1, 2, 5]},
        cell_sets={"tip": [[], [0]]},
    )
    domain = as_domain(mesh)
    assert domain.names == ("tip", "T_K", "v_x", "v_y", "v")
    assert size(domain, "tip") == pytest.approx(0.5)
    np.testing.assert_array_equal(domain.point_data["T_K"], domain.mesh.points[:, 0])
    np.testing.assert_array_equal(domain.cell_data["v"], 3.5 + domain.regions["tip"])
    assert tagged(domain, "base")[..., 1].tolist() == [[0, 0], [0, 0]]
    with pytest.raises(InputError, match="has 6 nodes"):
        domain.at_vertices(np.ones(5))


def test_pyvista_with_data_and_a_named_patch():
    grid = pv.ImageData(dimensions=(3, 3, 3))
    grid.point_data["height"] = grid.points[:, 2]
    grid.cell_data["height"] = grid.cell_centers().points[:, 2]
    lid = pv.ImageData(dimensions=(3, 3, 1), origin=(0, 0, 2))
    domain = as_domain(pv.MultiBlock({"body": grid, "lid": lid}))
    z = domain.mesh.points[:, 2]
    np.testing.assert_array_equal(domain.point_data["height"], z)
    np.testing.assert_array_equal(
        domain.cell_data["height_cells"], z[domain.mesh.cells].min(axis=1) + 0.5
    )
    assert tagged(domain, "lid")[..., 2].tolist() == [[2, 2, 2]] * 8


@pytest.mark.parametrize("mesh", [skfem.MeshTri().refined(2), pv.MultiBlock([pv.Plane()] * 2)])
def test_mesh_that_can_be_iterated_is_one_domain_of_a_study(mesh):
    assert list(study(mesh)["measure"]) == pytest.approx([1])


def test_changed_data_change_the_key_but_not_the_identity():
    first, second = pv.Plane(), pv.Plane()
    first["f"], second["f"] = first.points[:, 0], second.points[:, 1]
    first, second = as_domain(first), as_domain(second)
    assert first.identity == second.identity and first.key != second.key
    assert first.digest(["f"]) != second.digest(["f"]) and first.digest(["sin"]) == ""


@pytest.mark.parametrize("given", [str(CASES / "unit.csv"), CASES / "unit.csv", None, np.eye(3)])
def test_as_domain_opens_no_path(given):
    with pytest.raises(InputError, match="Unknown domain"):
        as_domain(given)


def test_data_that_differ_at_merged_nodes():
    points = [(0, 0), (1, 0), (0, 1), (1, 0), (1, 1), (0, 1)]
    mesh = meshio.Mesh(points, {"triangle": [[0, 1, 2], [3, 4, 5]]}, {"q": [0, 0, 0, 2, 2, 2]})
    merged, apart = as_domain(mesh), as_domain(mesh, keep_cracks=True)
    assert sorted(merged.point_data["q"]) == [0, 1, 1, 2] and "averaged" in merged.notes[-1]
    assert sorted(apart.point_data["q"]) == [0, 0, 0, 2, 2, 2] and len(apart.notes) == 1

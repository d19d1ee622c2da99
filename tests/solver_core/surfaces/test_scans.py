"""Surfaces from files and objects, tidy and untidy."""

import meshio
import numpy as np
import pytest
import pyvista as pv
import skfem
from pyvista import examples

from solver_core import InputError, operator, solve
from solver_core.domains import as_domain
from tests.solver_core.inputs.meshes import WRITTEN, read_here

SHEET = skfem.MeshTri.init_tensor(np.linspace(0, 2, 9), np.linspace(0, 1, 5))
BALL = pv.Icosphere(nsub=2)
POINTS, CELLS = np.array(BALL.points, dtype=float), np.array(BALL.regular_faces)


def surface(points, cells):
    return as_domain(meshio.Mesh(points, [("triangle", np.array(cells))]))


def spectrum(domain, **options):
    return operator(domain, **options).eigenpairs(6)[0]


def folded():
    x, y = SHEET.p
    beyond = np.maximum(x - 1, 0)
    return surface(np.c_[x - beyond + beyond * np.cos(2), y, beyond * np.sin(2)], SHEET.t.T)


@pytest.mark.parametrize(
    "options",
    [
        {"k": 1, "level": 1},
        {"k": 2, "bc": "robin"},
        {"k": 3, "bc": "neumann", "f": "cos(pi y)"},
        {"k": 2, "g": "y^2", "a": "1 + y"},
    ],
)
def test_a_folded_sheet_equals_the_flat_one(options):
    flat, bent = (solve(each, 0.3, tol=1e-9, **options) for each in (SHEET, folded()))
    assert bent.points.shape[1] == 3
    assert bent.energy == pytest.approx(flat.energy, rel=1e-7)
    assert bent.estimate == pytest.approx(flat.estimate, rel=1e-3)
    beyond = [1 + 0.4 * np.cos(2), 0.3, 0.4 * np.sin(2)]
    assert bent([beyond, [0.3, 0.6, -0.02]]) == pytest.approx(flat([[1.4, 0.3], [0.3, 0.6]]), 1e-6)


def test_accuracy_on_a_folded_sheet():
    flat, bent = (solve(each, 0.3, accuracy=0.02) for each in (SHEET, folded()))
    assert bent.estimate < 0.02
    assert bent.energy == pytest.approx(flat.energy, rel=0.02**2)


@pytest.mark.parametrize("suffix", [".stl", ".obj", ".ply", ".vtk", ".vtp"])
def test_formats(suffix, tmp_path):
    BALL.save(path := tmp_path / f"ball{suffix}")
    domain = read_here(path)
    assert domain.is_closed and "closed surface" in " ".join(domain.notes)
    np.testing.assert_allclose(spectrum(domain), spectrum(BALL), rtol=1e-5)


def test_second_order_cells_stay_curved():
    """z is the first Dirichlet mode of the upper half of the sphere."""
    dome = read_here(WRITTEN / "dome.msh")
    assert spectrum(dome, k=2, level=1)[:3] == pytest.approx([2, 6, 6], rel=2e-3)
    assert spectrum(dome, k=2, bc="equator=neumann")[:3] == pytest.approx([0, 2, 2], rel=2e-3)
    assert solve(dome, 1, k=2, level=1, f="2z")([0, 0.63, 0.84]) == pytest.approx(0.8, rel=5e-3)


def test_a_closed_surface_has_a_default_f():
    u = solve(pv.Icosphere(nsub=4, center=(0, 0, 5)), 1)
    assert u([0, 0, 6]) == pytest.approx(0.5, rel=5e-3)
    assert any("projected to zero mean: 5 " in note for note in u.notes)


def test_flipped_triangles_and_duplicate_nodes_change_nothing():
    cells = CELLS.copy()
    cells[::7] = cells[::7, ::-1]
    soup = POINTS[cells].reshape(-1, 3) + 1e-7 * np.random.default_rng(0).random((cells.size, 3))
    domain = surface(soup, np.arange(cells.size).reshape(-1, 3))
    assert "turned over to match their neighbours: 46," in " ".join(domain.notes)
    assert (np.linalg.det(domain.mesh.points[domain.mesh.cells]) > 0).all()
    np.testing.assert_allclose(spectrum(domain), spectrum(BALL), rtol=1e-5)


@pytest.mark.parametrize(
    ("share", "lift", "capped", "note"),
    [
        (0.4, 0, False, "hung on an edge"),
        (0.4, 0, True, "no area removed: 1,"),
        (1e-7, 0, True, "no area removed"),
        (0.4, 1e-4, True, "Slivers kept"),
    ],
)
def test_a_gap_or_a_sliver_is_no_boundary(share, lift, capped, note):
    (a, b, c), new = CELLS[0], len(POINTS)
    point = np.array([1 - share - lift, share, lift]) @ POINTS[CELLS[0]]
    cells = [*CELLS[1:], [a, new, c], [new, b, c], *[[a, b, new]] * capped]
    domain = surface(np.vstack([POINTS, point]), cells)
    assert domain.is_closed and note in " ".join(domain.notes)
    np.testing.assert_allclose(spectrum(domain), spectrum(BALL), rtol=1e-3)


def test_a_hole_and_a_branch_are_noted_with_their_places():
    fin = [*CELLS[:40], *CELLS[41:], [*CELLS[0, :2], len(POINTS)]]
    notes = " ".join(surface(np.vstack([POINTS, 1.2 * POINTS[CELLS[0, 0]]]), fin).notes)
    assert "holds on its 2 rims, as at (" in notes
    assert "more than two triangles are joined: 1, as at (" in notes


def test_a_crossed_face_is_refused_with_its_place():
    crossed = [[0, 0, 0], [1, 1, 0], [1, 0, 0], [0, 1, 0], [-1, 0.5, 0], [0, 0, 1]]
    with pytest.raises(InputError, match=r"The cell at \(0\.\d+, .* tangled"):
        as_domain(pv.PolyData(np.array(crossed), [5, 0, 1, 2, 3, 4, 3, 0, 1, 5]))


@pytest.mark.parametrize(
    "shape",
    [examples.load_ant, examples.load_airplane, examples.load_globe, pv.Cylinder, pv.Superquadric],
)
def test_pyvistas_shapes_solve_and_keep_their_area(shape):
    mesh = shape()
    u = solve(mesh)
    assert u.measure == pytest.approx(mesh.area, rel=1e-5)
    assert u.iterations < 30 and u.energy > 0

"""Graded and adaptive meshes conform, and keep their domain's measure, parts and data."""

from math import pi
from pathlib import Path

import numpy as np
import pytest
from skfem import MeshTet, MeshTet2, MeshTri

from solver_core import Problem, polygon, read_domain, solve, sweep
from solver_core.domains import BUILT_IN, Domain, as_domain
from solver_core.fem import quadrature
from solver_core.fem.geometry import volume
from solver_core.fem.mesh import faces
from solver_core.fem.space import Space
from solver_core.meshing.bisection import Bisected, bisect
from solver_core.meshing.refined import bisected_domain
from tests.solver_core.accuracy import series

CASES = Path(__file__).parents[2] / "cases"
FRAME = [(0, 0), (3, 0), (3, 2), (0, 2)], [[(1, 0.5), (2, 0.5), (1.5, 1.5)]]


def simplex(dim):
    return Domain.of(
        "one cell", np.vstack([np.zeros(dim), np.eye(dim)]), np.arange(dim + 1)[None], {}
    )


def sizes(mesh, simplices):
    corners = mesh.points[simplices]
    return volume((corners[:, 1:] - corners[:, :1]).T)


def assert_conforms(mesh):
    """A hanging vertex would leave a facet inside the domain with one cell."""
    sides, holders = faces(mesh.cells, mesh.dim)
    assert holders.max() <= 2 and sizes(mesh, mesh.cells).min() > 0
    assert np.array_equal(sides[holders == 1], faces(mesh.facets, mesh.dim)[0])
    assert len(faces(np.vstack([sides, mesh.inner]), mesh.dim)[0]) == len(sides)
    assert len(np.unique(mesh.cells)) == len(mesh.points)


def tag_sizes(domain):
    mesh = domain.mesh
    kinds = (
        (domain.tags, mesh.facets),
        (domain.inner_tags, mesh.inner),
        (domain.regions, mesh.cells),
    )
    return [
        sizes(mesh, simplices[mask]).sum() for tags, simplices in kinds for mask in tags.values()
    ]


STRAIGHT = {
    "interval": (BUILT_IN["interval"], 5, "dirichlet"),
    "square": (BUILT_IN["square"], 4, "left=neumann"),
    "lshape": (BUILT_IN["lshape"], 3, "dirichlet"),
    "cube": (BUILT_IN["cube"], 3, "top=robin"),
    "hole": (polygon(*FRAME), 1, "dirichlet"),
    "slit": (read_domain(CASES / "embedded.msh"), 1, "slit=dirichlet"),
    "regions": (read_domain(CASES / "two_materials.msh"), 1, "dirichlet"),
    "triangle": (simplex(2), 3, "dirichlet"),
    "tetrahedron": (simplex(3), 3, "dirichlet"),
    "predicate": (BUILT_IN["square"], 4, {lambda x, y: x + y < 0.7: "neumann"}),
}


@pytest.mark.parametrize("refinement", ["graded", "adaptive"])
@pytest.mark.parametrize("name", STRAIGHT)
def test_a_mesh_conforms_and_keeps_its_parts(name, refinement):
    domain, level, bc = STRAIGHT[name]
    space = Problem(domain, level=level, bc=bc, refinement=refinement).space
    assert_conforms(space.mesh)
    assert space.mesh.layers is not None
    coarse = Space(domain, 0, 1)
    assert (space.measure, space.perimeter) == pytest.approx((coarse.measure, coarse.perimeter))
    assert tag_sizes(space.domain) == pytest.approx(tag_sizes(domain), rel=1e-12)


@pytest.mark.parametrize("dim", [2, 3])
def test_any_marks_leave_a_conforming_mesh_of_sound_cells(dim):
    random = np.random.default_rng(dim)
    coarse = (MeshTri if dim == 2 else MeshTet)().refined(1)
    points = coarse.p.T + 0.05 * random.standard_normal(coarse.p.T.shape)
    domain = Domain.of("shaken", points, coarse.t.T, {"low": lambda x: x[-1] < 0.3})

    def worst_shape(mesh):
        corners = mesh.points[mesh.cells]
        return np.linalg.cond(corners[:, 1:] - corners[:, :1]).max()

    bisected = Bisected.of(domain.mesh)
    for _ in range(6 * dim):
        centres = bisected.points[bisected.cells.corners].mean(axis=1)
        times = np.zeros(len(centres), dtype=int)
        times[np.linalg.norm(centres - 0.4, axis=1).argsort()[:3]] = random.integers(1, 3, 3)
        bisected = bisect(bisected, times, None)[0]
    refined = bisected_domain(domain, bisected)
    assert_conforms(refined.mesh)
    assert tag_sizes(refined) == pytest.approx(tag_sizes(domain))
    assert bisected.generations.max() >= 6
    assert worst_shape(refined.mesh) < 5 * worst_shape(domain.mesh)


@pytest.mark.parametrize(
    ("domain", "level", "measure", "within"),
    [
        (BUILT_IN["disc"], 3, pi, 1e-12),
        (BUILT_IN["annulus"], 2, 0.75 * pi, 1e-12),
        (BUILT_IN["ball"], 3, 4 * pi / 3, 3e-3),
        (read_domain(CASES / "disc_o2.msh"), 1, None, 1e-12),
        (as_domain(MeshTet2.init_ball(1)), 1, None, 1e-10),
    ],
    ids=["disc", "annulus", "ball", "quadratic triangles", "quadratic tetrahedra"],
)
def test_every_cell_of_a_layer_follows_the_curve(domain, level, measure, within):
    space = Problem(domain, k=2, level=level, refinement="graded").space
    assert_conforms(space.mesh)
    assert space.measure == pytest.approx(measure or Space(domain, 0, 2).measure, rel=within)
    # A cell that did not follow would be turned inside out somewhere.
    cells, at = space.mesh.cells, quadrature.gauss(domain.dim, 6)[0]
    ratios = np.linalg.det(space.geometry.map(cells, at, True)[1].transpose(2, 3, 0, 1))
    ratios /= np.linalg.det(space.geometry.jacobian(cells).transpose(2, 3, 0, 1))
    assert ratios.min() > 0.4


@pytest.mark.parametrize(
    ("domain", "k"), [("disc", 3), ("lshape", 1), ("cube", 2), ("interval", 2)]
)
def test_points_are_found_in_the_thinnest_layer(domain, k):
    u = solve(domain, s=0.2, k=k, level=2 if domain == "cube" else 4, refinement="graded")
    assert u(u.points) == pytest.approx(u.values, abs=1e-8)
    assert np.isnan(u(np.full(u.dim, 1.001), outside=np.nan))


def test_data_at_points_and_nodes_carry_over():
    mesh = MeshTri().refined(2)
    values = 1 + 2 * mesh.p[0] - mesh.p[1]
    typed, given = (solve(mesh, f=f, k=2, refinement="graded") for f in ("1 + 2*x - y", values))
    assert given.values == pytest.approx(typed.values)
    assert given.estimate == pytest.approx(typed.estimate, rel=1e-3)

    domain = read_domain(CASES / "nodal.vtu")
    space = Problem(domain, level=1, refinement="graded").space
    expected = Space(domain, 0, 1).evaluate(domain.point_data["src"], space.mesh.points)
    assert space.domain.point_data["src"] == pytest.approx(expected)


def test_a_level_has_about_the_cells_of_the_uniform_mesh():
    for refinement in ("graded", "adaptive"):
        cells = Problem("square", level=5, refinement=refinement).space.mesh.cells
        assert len(cells) == pytest.approx(2 * 4**5, rel=0.1)


@pytest.mark.parametrize(
    ("domain", "k", "level"),
    [("interval", 1, 4), ("interval", 3, 2), ("square", 1, 5), ("square", 2, 4), ("cube", 2, 3)],
)
def test_a_graded_solution_does_not_overshoot(domain, k, level):
    peak = series.peak(0.05, BUILT_IN[domain].dim)
    uniform, graded = (
        solve(domain, s=0.05, k=k, level=level, refinement=each) for each in ("uniform", "graded")
    )
    assert graded.u_max == pytest.approx(peak, rel=0.01)
    assert uniform.u_max > 1.01 * peak


def test_the_reduced_basis_keeps_its_digits_in_the_layers():
    options = {"k": 3, "level": 6, "refinement": "graded"}
    for swept in sweep("interval", [0.05, 0.9], **options):
        full = solve("interval", s=swept.problem.s, tol=1e-11, **options)
        assert swept.highest > 1e13 * swept.lowest
        assert swept.values == pytest.approx(full.values, abs=3e-6 * full.u_max)

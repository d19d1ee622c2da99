"""Quadratic cells, inner facets and named data through refinement."""

import numpy as np
import pytest
import skfem

from solver_core import InputError
from solver_core.domains import as_domain
from solver_core.domains.domain import Domain
from solver_core.fem.domain_data import named_values
from solver_core.fem.space import Space
from solver_core.inputs.meshfile.clean import clean
from solver_core.inputs.meshfile.raw import Block, RawMesh


def bent(x):
    """A quadratic map of the unit box, which shears it and so keeps its size."""
    y = np.array(x, dtype=float)
    y[0] += 0.3 * x[1] ** 2 + 0.2 * x[1] * x[-1]
    return y


def bent_box(dim):
    linear, quadratic = {2: (skfem.MeshTri, skfem.MeshTri2), 3: (skfem.MeshTet, skfem.MeshTet2)}[
        dim
    ]
    mesh = quadratic.from_mesh(linear.init_tensor(*[np.linspace(0, 1, 2)] * dim))
    return as_domain(quadratic(bent(mesh.p), mesh.t))


@pytest.mark.parametrize(("dim", "k"), [(2, 1), (2, 2), (2, 3), (3, 1), (3, 2)])
@pytest.mark.parametrize("level", [0, 2])
def test_nodes_lie_on_the_image_of_the_lattice(dim, k, level):
    space = Space(bent_box(dim), level, k)
    lattice = np.stack(np.meshgrid(*[np.linspace(0, 1, k * 2**level + 1)] * dim)).reshape(dim, -1)
    distances = np.abs(space.points[:, None] - bent(lattice).T).max(axis=2)
    assert len(space.points) == lattice.shape[1]
    assert distances.min(axis=0).max() < 1e-13
    if k > 1:
        assert space.measure == pytest.approx(1, rel=1e-13)


@pytest.mark.parametrize("dim", [2, 3])
def test_linear_elements_approach_the_curves_with_rate_two(dim):
    ball = {2: skfem.MeshTri2.init_circle, 3: skfem.MeshTet2.init_ball}[dim](1)
    domain = as_domain(ball)
    whole = skfem.Functional(lambda w: 1 + 0 * w.x[0]).assemble(skfem.Basis(ball, ball.elem()))
    assert Space(domain, 1, 2).measure == pytest.approx(whole, rel=1e-12)
    coarse, fine = (whole - Space(domain, level, 1).measure for level in (2, 3))
    assert coarse / fine == pytest.approx(4, rel=0.02)


def test_cell_that_folds_over_is_flattened():
    points = np.array([(0, 0), (1, 0), (0, 1), (0.5, 0.4), (0.5, 0.5), (0, 0.5)])
    mesh = clean(RawMesh(points, [Block("triangle", np.arange(6)[None])]), 10)
    # The Jacobian at the corner (1, 0) is 1 − 4 d, for a middle node at the height d.
    assert 0.2 < mesh.curves[1][0, 1] < 0.25
    assert "fold over" in mesh.notes[1]


@pytest.mark.parametrize("k", [1, 2, 3])
def test_parts_and_data_on_a_refined_mesh(k):
    points = np.array([(1.0, 1), (0, 0), (1, 0), (0, 1)])
    domain = Domain.of(
        "halves",
        points,
        np.array([[1, 0, 3], [1, 2, 0]]),
        {"path": np.array([[0, 1], [1, 2]])},
        regions={"low": np.array([False, True])},
        point_data={"hat": np.array([0, 0, 1, 0])},
        cell_data={"rho": np.array([3, 5])},
    )
    space = Space(domain, 2, k)
    x, y = space.points[space.numbering.inner].T
    assert domain.tags["path"].sum() == 1 and x.shape == (k + 1, 4) and np.allclose(x, y)

    cells = np.arange(len(space.mesh.cells))[::-1]
    at = space.geometry.map(
        space.mesh.cells[cells], np.array([[0.2, 0.3, 0.5], [0.6, 0.3, 0.1]]), False
    )[0]
    low = at[0] > at[1]
    for given in (cells, None):
        values = named_values(space, domain.names, given, at)
        for name, right in {"low": low, "rho": 3 + 2 * low, "hat": (at[0] - at[1]) * low}.items():
            np.testing.assert_allclose(np.broadcast_to(values[name], low.shape), right, atol=1e-14)


def thin_arc(corners, cells):
    """Cells of thickness 0.004, bent along the parabola y = 0.2 x (1 − x)."""
    mesh = skfem.MeshTri2.from_mesh(skfem.MeshTri(np.transpose(corners), np.transpose(cells)))
    x, y = mesh.p
    return as_domain(skfem.MeshTri2(np.array([x, y + 0.2 * x * (1 - x)]), mesh.t))


def test_points_are_found_in_thin_curved_cells():
    domain = thin_arc([(0, 0), (1, 0), (1, 0.004), (0, 0.004)], [[0, 1, 2], [0, 2, 3]])
    space, x = Space(domain, 0, 2), np.linspace(0.1, 0.9, 9)
    for height, right in ((0.002, x), (0.01, np.nan), (-0.03, np.nan)):
        found = space.evaluate(space.points[:, 0], np.c_[x, 0.2 * x * (1 - x) + height])
        np.testing.assert_allclose(found, right)


def test_linear_elements_that_would_turn_over_are_refused():
    domain = thin_arc([(0, 0), (1, 0), (0.2, 0.004)], [[0, 1, 2]])
    assert Space(domain, 1, 2).measure == pytest.approx(0.002)
    with pytest.raises(InputError, match="inside out"):
        Space(domain, 1, 1).measure  # noqa: B018
    assert Space(domain, 6, 1).measure == pytest.approx(0.002, rel=0.01)


@pytest.mark.parametrize("dim", [2, 3])
def test_points_are_found_in_a_curved_ball(dim):
    ball = {2: skfem.MeshTri2.init_circle, 3: skfem.MeshTet2.init_ball}[dim](1)
    space = Space(as_domain(ball), 0, 2)
    points = np.random.default_rng(0).uniform(-1.2, 1.2, (400, dim))
    found, radii = space.evaluate(space.points[:, 0], points), np.linalg.norm(points, axis=1)
    np.testing.assert_allclose(found[radii < 0.97], points[radii < 0.97, 0], atol=1e-12)
    assert np.isnan(found[radii > 1.01]).all()

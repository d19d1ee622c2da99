from math import pi

import numpy as np
import pytest
import skfem

from solver_core import Problem
from solver_core.domains import BUILT_IN
from solver_core.fem.space import Space
from tests.solver_core.truth import Dense

SPACES = [(name, k) for name, each in BUILT_IN.items() if not each.is_surface for k in each.orders]


@pytest.mark.parametrize(("name", "k"), SPACES)
def test_sizes_are_predicted(name, k):
    for bc in ("dirichlet", "neumann"):
        problem = Problem(name, k=k, level=2, bc=bc)
        assert problem.size == problem.matrices().n


@pytest.mark.parametrize(
    ("name", "theirs"),
    [
        ("disc", skfem.MeshTri.init_circle(3)),
        ("square", skfem.MeshTri().refined(3)),
        ("cube", skfem.MeshTet.init_tensor(*[np.linspace(0, 1, 9)] * 3)),
    ],
)
def test_refinement_gives_scikit_fems_meshes(name, theirs):
    ours = Space(BUILT_IN[name], 3, 1).mesh
    centres = ours.points[ours.cells].mean(axis=1), theirs.p.T[theirs.t.T].mean(axis=1)
    mine, other = (sorted(each.round(9).tolist()) for each in centres)
    assert mine == other


@pytest.mark.parametrize("bc", ["dirichlet", "robin"])
@pytest.mark.parametrize(
    ("name", "k"), [(name, k) for name, k in SPACES if k == 1 or not BUILT_IN[name].snap]
)
def test_the_spectrum_is_scikit_fems_and_below_its_bound(name, k, bc):
    problem = Problem(name, k=k, level=2, bc=bc, robin=3)
    operator, dense = problem.matrices(), Dense(problem, robin=3 * (bc == "robin"))
    stiffness, mass = operator.pencil.stiffness.toarray(), operator.pencil.mass.toarray()
    ours = np.sort(np.linalg.eigvals(np.linalg.solve(mass, stiffness)).real)
    np.testing.assert_allclose(ours, dense.eigenvalues, rtol=1e-9)
    np.testing.assert_allclose(operator.row_sums, stiffness.sum(axis=1), atol=1e-11)
    assert ours[-1] <= operator.highest * (1 + 1e-12)


@pytest.mark.parametrize(("name", "k"), SPACES)
def test_polynomials_are_evaluated_exactly(name, k):
    space = Space(BUILT_IN[name], 3, k)
    points = np.random.default_rng(0).uniform(-1, 1, (400, space.dim))
    # A bent cell holds no polynomial exactly, but a smooth function to the element's order.
    within = 3e-3 if space.domain.snap and k > 1 else 1e-12

    def polynomial(x):
        return (0.3 + x @ [0.5, -0.4, 0.2][: space.dim]) ** k

    values = space.evaluate(polynomial(space.points), points)
    radius = np.linalg.norm(points, axis=1)
    inside = {
        "disc": radius < 1,
        "ball": radius < 1,
        "annulus": abs(radius - 0.75) < 0.25,
        "lshape": points.min(axis=1) < 0,
        "islands": (points[:, -1] > 0) & (np.digitize(points[:, 0], [0, 0.125, 0.75]) % 2 == 0),
    }.get(name, points.min(axis=1) > 0)
    np.testing.assert_array_equal(np.isfinite(values), inside)
    meshed = inside & (radius < 0.97) if space.domain.snap else inside
    np.testing.assert_allclose(values[meshed], polynomial(points[meshed]), atol=within)


def test_curved_cells_fill_the_disc():
    space = Space(BUILT_IN["disc"], 2, 2)
    assert (space.measure, space.perimeter) == pytest.approx((pi, 2 * pi), rel=1e-12)
    assert Space(BUILT_IN["disc"], 2, 1).measure == pytest.approx(8 * np.sin(pi / 8))
    assert Space(BUILT_IN["ball"], 3, 2).measure == pytest.approx(4 * pi / 3, rel=1e-4)


@pytest.mark.parametrize(("most", "coarsened"), [(10**6, False), (300, True)])
def test_a_drawing_passes_through_nodes(most, coarsened):
    space = Space(BUILT_IN["disc"], 4, 3)
    drawing = space.drawing(most)
    assert drawing.coarsened == coarsened
    assert len(drawing.points) <= most
    np.testing.assert_allclose(drawing.points, space.points[drawing.nodes], atol=1e-14)

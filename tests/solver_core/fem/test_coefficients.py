"""Tensors, a κ that varies, and coefficients by region or by node, against scikit-fem."""

import pickle
from math import pi

import numpy as np
import pytest
import skfem
from scipy.sparse import eye_array

from solver_core import InputError, Problem, solve
from solver_core.domains import Domain, built_in
from solver_core.fem.assembly import assemble
from solver_core.fem.coefficients import diffusion, reaction, scalar
from solver_core.fem.load import load_vector
from solver_core.fem.space import Space

pytestmark = pytest.mark.filterwarnings("error")
NONE = np.zeros(0, dtype=int)


@pytest.fixture(scope="module")
def plate():
    """The unit square, with the regions `core` (x < ½), `shell` and 7 (y < ¼), and data."""
    mesh = skfem.MeshTri().refined(3)
    (x, y), centres = mesh.p, mesh.p[:, mesh.t].mean(axis=1)
    regions = {"core": centres[0] < 0.5, "shell": centres[0] > 0.5, "region_7": centres[1] < 0.25}
    domain = Domain.of(
        "plate",
        mesh.p.T,
        mesh.t.T,
        {},
        regions=regions,
        point_data={"src": 1 + x + 2 * y},
        cell_data={"E": 1 + 2 * regions["core"]},
        from_nodes=eye_array(len(x), format="csr"),
    )
    return domain, x, y


def stiffness(space, a=1.0, kappa=None):
    free = np.arange(space.numbering.count)
    a = diffusion(a, space.domain)
    return assemble(space, free, len(free), a, NONE, 1.0, kappa)[0].stiffness.toarray()


def turning(x, y, z=0):
    rows = [[2 + x, y / 2, 0.1], [y / 2, 3, z / 4], [0.1, z / 4, 1]]
    return rows if np.ndim(z) else [row[:2] for row in rows[:2]]


@pytest.mark.parametrize(("domain", "k"), [("square", 1), ("square", 3), ("cube", 2)])
def test_a_tensor_and_a_varying_kappa_give_scikit_fems_matrix(domain, k):
    space = Space(built_in(domain), 1, k)
    kind, element = {
        ("square", 1): (skfem.MeshTri, skfem.ElementTriP1),
        ("square", 3): (skfem.MeshTri, skfem.ElementTriP3),
        ("cube", 2): (skfem.MeshTet, skfem.ElementTetP2),
    }[domain, k]
    mesh = kind(space.mesh.points.T.copy(), space.mesh.cells.T.copy())
    basis = skfem.Basis(mesh, element(), intorder=8)

    @skfem.BilinearForm
    def form(u, v, w):
        a, axes = turning(*w.x), range(space.dim)
        return (
            sum(a[i][j] * u.grad[i] * v.grad[j] for i in axes for j in axes) + w.x[0] ** 2 * u * v
        )

    ours, theirs = (np.lexsort(at.round(9)) for at in (space.points.T, basis.doflocs))
    found = stiffness(space, turning, reaction("x", space.domain))
    expected = form.assemble(basis).toarray()
    np.testing.assert_allclose(found[ours][:, ours], expected[theirs][:, theirs], atol=1e-11)


def test_row_sums_hold_kappa():
    space = Space(built_in("disc"), 1, 2)
    is_free = space.points[:, 0] < 0.7
    n = is_free.sum()
    unknown = np.where(is_free, is_free.cumsum() - 1, n)
    pencil, sums = assemble(space, unknown, n, 1.0, NONE, 1.0, reaction("2 + x", space.domain))
    np.testing.assert_allclose(sums, pencil.stiffness.sum(axis=1), atol=1e-13)


@pytest.mark.parametrize("domain", ["square", "disc"])
@pytest.mark.parametrize(
    "a",
    [
        "[[2, 0.5], [0.5, 3]]",
        "[2, 1/2; 1/2, max(3, x)]",
        "as_matrix(((2, 0.5), (0.5, 3)))",
        [[2, "1/2"], [0.5, lambda x: 3 + 0 * x[0]]],
        np.array([[2, 0.5], [0.5, 3]]),
        lambda x, y: np.array([[2, 0.5], [0.5, 3]]),
        lambda x, y: np.tile([[2, 0.5], [0.5, 3]], (*x.shape, 1, 1)),
    ],
)
def test_each_spelling_of_a_tensor_gives_the_same_energy_of_a_plane(domain, a):
    space = Space(built_in(domain), 1, 2 if domain == "square" else 1)
    plane = space.points @ [1, 2]
    assert plane @ stiffness(space, a) @ plane == pytest.approx(16 * space.measure)


def test_an_anisotropic_eigenfunction():
    u = solve("square", a="diag(1, 100)", f="sin(pi*x)*sin(pi*y)", level=3, k=3)
    assert u.energy == pytest.approx(0.25 / (101 * pi**2) ** 0.5, rel=3e-6)


@pytest.mark.parametrize(
    ("a", "message"),
    [
        ("[[1, 0.5], [0, 1]]", "not symmetric:"),
        ("[[1, 2], [2, 1]]", "not positive definite:"),
        ("[[1, 1], [1, 1]]", "not positive definite:"),
        ("[[-1, 0], [0, -1]]", "not positive definite:"),
        ("[[1, 2x], [2x, 1]]", r"not positive definite at \(0\.[5-9]"),
        (lambda x, y: [[1, x], [y, 1]], r"not symmetric at \("),
        ("[[1, 0], [0, 1/0]]", "not finite"),
        ("[[1, 0], [0, sni(x)]]", r"In a\[1\]\[1\]: Unknown name 'sni'"),
        ("[[1, 0], [0]]", "2×2 tensor .* 2, 1 entries"),
        (np.eye(3), "2×2 tensor"),
        ("[1 0; 0 1]", "Put commas"),
        ("2*[[1, 0], [0, 1]]", "stands alone"),
        ({"core": 1}, "this domain has none"),
    ],
)
def test_a_bad_tensor_is_refused(a, message):
    with pytest.raises(InputError, match=message):
        solve("square", a=a, level=1)


def test_a_tensor_in_3d_needs_a_positive_determinant():
    with pytest.raises(InputError, match="not positive definite"):
        Problem("cube", a=[[1, 0.9, -0.9], [0.9, 1, 0.9], [-0.9, 0.9, 1]])


@pytest.mark.parametrize(
    ("given", "same"),
    [
        ("1 + 99*core", "1 + 99*(x < 0.5)"),
        ('"E"*src + "7"', "(1 + 2*(x < 0.5))*(1 + x + 2y) + (y < 0.25)"),
        ({"core": 100, "shell": "1 + x"}, "x < 0.5 ? 100 : 1 + x"),
        ({"core": 2, 7: lambda x, y: 3 + x, "default": 1}, "y < .25 ? 3 + x : x < .5 ? 2 : 1"),
        ("1 + core*(x + y < 0.3) + (src > 3.1)", "1 + (x + y < 0.3) + (x + 2y > 2.1)"),
    ],
)
@pytest.mark.parametrize("level", [0, 1])
def test_regions_and_data_are_the_functions_that_they_stand_for(plate, given, same, level):
    space = Space(plate[0], level, 2)
    np.testing.assert_allclose(stiffness(space, given), stiffness(space, same), atol=1e-11)
    loads = [load_vector(space, scalar("f", f, plate[0]))[0] for f in (given, same)]
    np.testing.assert_allclose(*loads, atol=1e-6)  # a jump across cells is cut up differently
    at = np.array([[0.1, 0.1], [0.7, 0.9], [0.4, 0.6]])
    np.testing.assert_allclose(*(Problem(plate[0], f=f).source(at) for f in (given, same)))


def test_a_tensor_by_region(plate):
    space = Space(plate[0], 0, 1)
    found = stiffness(space, {"core": [[1, 0], [0, 5]], "shell": 2})
    np.testing.assert_allclose(found, stiffness(space, "diag(1 + shell, 2 + 3core)"), atol=1e-12)


@pytest.mark.parametrize(("level", "k"), [(0, 1), (1, 1), (0, 2), (1, 3)])
def test_nodal_values_on_the_users_nodes_or_on_the_spaces(plate, level, k):
    domain, x, y = plate
    options = {"domain": domain, "level": level, "k": k}
    typed = solve(f="1 + x + 2y", a="2 + x", **options)
    for px, py in ((x, y), typed.points.T):
        u = solve(f=1 + px + 2 * py, a=list(2 + px), **options)
        np.testing.assert_allclose(u.values, typed.values, atol=1e-7)
        order = "your own mesh's nodes, not" if px is x else "the solution's points, not"
        assert (order in " ".join(u.notes)) == ((level, k) == (0, 1))


def test_a_solutions_values_as_f_compose_the_powers():
    options = {"domain": "disc", "level": 1, "k": 2, "tol": 1e-9}
    twice = solve(s=0.3, f=solve(s=0.4, f="x + 1", **options).values, **options)
    np.testing.assert_allclose(twice.values, solve(s=0.7, f="x + 1", **options).values, atol=1e-6)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"a": {"core": 2}}, "no value on 64 of the 128 cells: add the key 'shell' or 'default'"),
        ({"f": {"cor": 2}}, "Did you mean 'core'"),
        ({"f": "cor"}, "Did you mean 'core'"),
        ({"a": "core"}, r"not positive at \(0\.[5-9]"),
        ({"f": "1/core"}, "not finite"),
        ({"f": np.ones(80)}, "80 values, but the mesh has 81 nodes"),
        ({"f": np.ones(289)}, "289 values, but level 0 with k = 1 has 81 mesh points"),
        ({"f": np.ones((81, 2))}, "one value for each mesh point"),
        ({"f": np.full(81, np.nan)}, "not finite at mesh point 0"),
        ({"f": ["x", "y"]}, "array of real numbers"),
        ({"f": []}, "0 values"),
    ],
)
def test_bad_data_is_refused(plate, options, message):
    with pytest.raises(InputError, match=message):
        solve(plate[0], level=0, **options)


def test_readers_keep_their_results_which_can_be_hashed_and_pickled(plate):
    domain, x, _ = plate
    for given in (
        "1 + core",
        1 + x,
        {"core": 2, "shell": "src"},
        "diag(src, 1)",
        np.eye(2),
        turning,
    ):
        a = diffusion(given, domain)
        assert {diffusion(a, domain), pickle.loads(pickle.dumps(a))} == {a}
    assert reaction("2pi", domain) == 2 * pi
    with pytest.raises(InputError, match="'core', which this domain does not have"):
        Problem(domain, a="1 + core").replace(domain="square")


def test_a_varying_kappa_gives_the_harmonic_oscillator():
    """−u″ + c²(x − ½)² u has the eigenvalue c, for a Gaussian that is negligible at the ends."""
    options = {"kappa": "200*abs(x - 0.5)", "f": "exp(-100*(x - 0.5)^2)", "level": 7, "k": 3}
    for bc in ("dirichlet", "neumann"):
        u = solve("interval", s=0.3, bc=bc, tol=1e-9, **options)
        assert u.energy == pytest.approx(200**-0.3 * (pi / 200) ** 0.5, rel=1e-7)

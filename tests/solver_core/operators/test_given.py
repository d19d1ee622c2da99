"""Matrices as other programs make them, against dense eigendecompositions."""

import numpy as np
import pytest
import skfem
from scipy.linalg import eigh, expm, svd
from scipy.sparse import block_diag, csr_array, diags_array, eye_array, triu
from scipy.sparse.csgraph import laplacian
from scipy.spatial.distance import cdist
from skfem.models import laplace, mass

from solver_core import InputError, operator

BASES = {
    "P1": lambda: skfem.Basis(skfem.MeshTri().refined(4), skfem.ElementTriP1()),
    "P2": lambda: skfem.Basis(skfem.MeshTri().refined(4), skfem.ElementTriP2()),
    "Q1": lambda: skfem.Basis(skfem.MeshQuad().refined(3).scaled(1e-3), skfem.ElementQuad1()),
    "tetrahedra": lambda: skfem.Basis(skfem.MeshTet().refined(2), skfem.ElementTetP1()),
}


def imposed(how, matrix, on_wall):
    wall = diags_array(1.0 * on_wall)
    free = eye_array(len(on_wall)) - wall
    return {
        "untouched": lambda: matrix,
        "rows": lambda: free @ matrix + wall,
        "rows and columns": lambda: free @ matrix @ free + wall,
        "zero rows": lambda: free @ matrix,
        "zero rows and columns": lambda: free @ matrix @ free,
        "diagonal kept": lambda: free @ matrix @ free + wall * matrix.diagonal(),
        "penalty": lambda: matrix + 1e30 * wall,
        "mild penalty": lambda: matrix + 1e11 * wall * matrix.diagonal().max(),
        "lumped": lambda: diags_array(matrix.diagonal()),
    }[how]()


WAYS = [
    ("rows", "untouched"),
    ("rows", "rows"),
    ("rows", "zero rows"),
    ("rows", "lumped"),
    ("rows and columns", "untouched"),
    ("rows and columns", "rows and columns"),
    ("rows and columns", "zero rows and columns"),
    ("rows and columns", "lumped"),
    ("diagonal kept", "diagonal kept"),
    ("diagonal kept", "untouched"),
    ("penalty", "untouched"),
    ("penalty", "penalty"),
    ("mild penalty", "untouched"),
]


def check_dirichlet(name, ways, whole=True):
    basis = BASES[name]()
    wall = basis.get_dofs() if whole else basis.get_dofs(lambda x: x[0] == 0)
    on_wall = np.isin(np.arange(basis.N), wall.flatten())
    S, M = (
        imposed(how, csr_array(form.assemble(basis)), on_wall)
        for how, form in zip(ways, (laplace, mass), strict=True)
    )
    L, free = operator(stiffness=S, mass=M), ~on_wall
    np.testing.assert_array_equal(L.fixed, np.flatnonzero(on_wall))
    values, inner = eigh(S.toarray()[free][:, free], M.toarray()[free][:, free])
    modes = np.zeros((L.n, len(values)))
    modes[free] = inner
    v = np.random.default_rng(0).random(L.n)
    dense = modes * values**-0.3 @ (modes.T @ M)
    heat = modes @ (np.exp(-values / values[0]) * (modes.T @ (M @ v)))
    for found, exact in (
        (L.power(-0.3) @ v, dense @ v),
        (L.power(-0.3).T @ v, dense.T @ v),
        (L.apply(lambda z: np.exp(-z / values[0]), v), heat),
    ):
        np.testing.assert_allclose(found, exact, atol=2e-5 * np.abs(exact).max())
    found, vectors = L.eigenpairs(3)
    np.testing.assert_allclose(found, values[:3], rtol=1e-8)
    np.testing.assert_allclose(vectors.T @ L.mass @ vectors, np.eye(3), atol=1e-8)
    return found[0]


@pytest.mark.parametrize("ways", WAYS, ids=", ".join)
def test_dirichlet_rows(ways):
    check_dirichlet("Q1", ways, whole=False)
    check_dirichlet("tetrahedra", ways)


def test_the_lowest_eigenvalue_with_identity_rows_and_with_a_penalty():
    assert check_dirichlet("P1", 2 * ["rows and columns"]) == pytest.approx(19.9298, rel=1e-5)
    assert check_dirichlet("P2", ("penalty", "untouched")) == pytest.approx(19.7395, rel=1e-5)


@pytest.mark.parametrize("penalty", [1e8, 1e30])
def test_a_penalty_on_the_mass_of_the_boundary(penalty):
    basis = BASES["P2"]()
    S = laplace.assemble(basis) + penalty * mass.assemble(basis.boundary())
    L = operator(stiffness=S, mass=mass.assemble(basis))
    assert L.eigenpairs(1)[0] == pytest.approx(19.7395, rel=1e-5)
    cooled = L.apply(lambda z: np.exp(-z / 20), np.ones(L.n))
    assert cooled.max() == pytest.approx(0.596482, rel=1e-5)


def test_a_stiff_inclusion_is_no_penalty():
    basis = BASES["P1"]()

    @skfem.BilinearForm
    def stiffness(u, v, w):
        return (1 + 1e12 * (abs(w.x - 0.5) < 0.25).all(axis=0)) * (u.grad * v.grad).sum(axis=0)

    L = operator(
        stiffness=stiffness.assemble(basis),
        mass=mass.assemble(basis),
        fixed=basis.get_dofs().flatten(),
    )
    mild = operator("square", level=4, a="1 + 1e7*(abs(x - .5) < .25)*(abs(y - .5) < .25)")
    assert L.eigenpairs(3)[0] == pytest.approx(mild.eigenpairs(3)[0], rel=1e-5)
    assert not len(operator(stiffness=stiffness.assemble(basis), mass=mass.assemble(basis)).fixed)


def path(size):
    return eye_array(size, k=1, format="csr") + eye_array(size, k=-1)


def test_rows_that_only_look_like_dirichlet_rows():
    graph = block_diag([laplacian(path(9)), [[0.0]]])
    normalised = block_diag([laplacian(path(9), normed=True), [[1.0]]])
    bubbles = skfem.Basis(skfem.MeshLine().refined(3), skfem.ElementLinePp(3))
    for given in (
        {"stiffness": graph + eye_array(10)},
        {"stiffness": normalised},
        {"stiffness": np.diag([1.0, 2, 1e12])},
        {"stiffness": laplace.assemble(bubbles)[1:, 1:], "mass": mass.assemble(bubbles)[1:, 1:]},
    ):
        L = operator(**given)
        exact = eigh(L.stiffness.toarray(), L.mass.toarray(), eigvals_only=True)
        assert not len(L.fixed)
        np.testing.assert_allclose(L.eigenpairs(L.n)[0], exact, rtol=1e-9, atol=1e-10)


def test_the_user_may_say_which_rows_are_fixed():
    S = laplacian(path(9))
    lowest = 2 - 2 * np.cos(np.pi / 8)
    for fixed in ([0, -1], np.arange(9) % 8 == 0):
        L = operator(stiffness=S, fixed=fixed, kappa=2)
        assert L.eigenpairs(1)[0] == pytest.approx(lowest + 4)
        assert repr(L) == "<Operator on 9 unknowns, 2 of them fixed at 0>"
    cleared = imposed("rows and columns", 100 * S, np.arange(9) % 8 == 0)
    assert operator(stiffness=cleared).eigenpairs(1)[0] == pytest.approx(100 * lowest)
    assert operator(stiffness=cleared, fixed=[]).eigenpairs(1)[0] == pytest.approx(1)
    for fixed, cause in (([9], "below 9"), ([0.5], "below 9"), (range(9), "every unknown")):
        with pytest.raises(InputError, match=cause):
            operator(stiffness=S, fixed=fixed)


def weights(family, size, random):
    """A dense symmetric matrix of weights."""
    if family in ("clusters", "outliers"):
        points = random.standard_normal((size, 2)) / 4
        points[:, 0] += random.uniform(1.5, 4) * random.integers(3, size=size)
        if family == "outliers":
            points[:5, 1] += random.uniform(1, 5, 5)
        return np.exp(-(10 ** random.uniform(0, 1.3)) * cdist(points, points) ** 2)
    W = path(size).toarray()
    if family == "star":
        W[0] = 1
    elif family == "random":
        W = 1.0 * (random.random(W.shape) < 2.5 / size)
    elif family == "bridges":
        W *= np.where(random.random(W.shape) < 0.02, 10 ** random.uniform(-20, -8, W.shape), 1)
    elif family == "rough":
        W = (W + (random.random(W.shape) < 1 / size)) * 10 ** random.uniform(-6, 6, W.shape)
    return np.triu(W, 1) + np.triu(W, 1).T


FAMILIES = ("path", "star", "random", "bridges", "rough", "clusters", "outliers")
FORMS = ("plain", "normalised", "degrees as mass", "D - W")


def check_graph(seed, sizes=(30, 150, 260)):
    random = np.random.default_rng(seed)
    family, form = FAMILIES[seed % 7], FORMS[seed % 4]
    W = weights(family, random.choice(sizes), random)
    S, M = np.diag(W.sum(axis=1)) - W, None
    np.fill_diagonal(W, 0)
    if form != "D - W":
        S = laplacian(csr_array(W) if seed % 3 else W, normed=form == "normalised")
    degrees = np.where(W.any(axis=1), W.sum(axis=1), 1)
    if form == "degrees as mass":
        M, S = diags_array(degrees), laplacian(W)
    roots = np.ones(len(W)) if form in ("plain", "D - W") else np.sqrt(degrees)

    # The singular values of the incidence matrix keep the eigenvalues near 0.
    edges = triu(W * (W / np.minimum.outer(roots, roots) ** 2 > 1e-30)).tocoo()
    incidence = np.zeros((edges.nnz + len(W), len(W)))
    for ends, sign in ((edges.row, 1), (edges.col, -1)):
        incidence[np.arange(edges.nnz), ends] = sign * np.sqrt(edges.data) / roots[ends]
    _, values, modes = svd(np.linalg.qr(incidence, "r"))
    values, scale = values**2, 1 if M is None else roots

    L, v = operator(stiffness=S, mass=M), random.standard_normal(len(W))
    t = 3 / np.median(values)
    for function, found in (
        (lambda z: np.exp(-t * z), None),
        (lambda z: np.exp(-np.sqrt(t * z)), None),
        (lambda z: z**0.6, L.power(0.6) @ (v / scale)),
    ):
        found = L.apply(function, v / scale) if found is None else found
        exact = modes.T @ (function(values) * (modes @ v))
        error = np.linalg.norm(scale * found - exact) / np.linalg.norm(exact)
        assert error < 5e-6, (error, function(1 / t))
    found, vectors = L.eigenpairs(6)
    np.testing.assert_allclose(found, values[::-1][:6], rtol=1e-6, atol=1e-13 * np.median(values))
    np.testing.assert_allclose(vectors.T @ L.mass @ vectors, np.eye(6), atol=1e-7)


@pytest.mark.parametrize("seed", range(28))
def test_seeded_graphs(seed):
    check_graph(seed, (30, 210) if seed % 7 < 5 else (30, 90))


def test_a_normalised_laplacian_in_single_precision_and_its_null_space():
    W = weights("star", 300, np.random.default_rng(0))
    S, roots = laplacian(W, normed=True), np.sqrt(W.sum(axis=1))
    v = np.random.default_rng(0).random(300)
    v -= roots * (roots @ v) / (roots @ roots)
    for kind in (np.float32, np.float64):
        L = operator(stiffness=S.astype(kind))
        np.testing.assert_allclose(L.power(-1) @ (S @ v), v, atol=1e-4)
        with pytest.raises(InputError, match="eigenvalue 0"):
            L.power(-1) @ roots


def test_two_rings_with_gaussian_weights_and_a_normalised_path():
    angle = np.linspace(0, 2 * np.pi, 90, endpoint=False)
    ring = np.c_[np.cos(angle), np.sin(angle)]
    points = np.r_[ring, 3 * ring]
    rings = laplacian(np.exp(-10 * cdist(points, points) ** 2))
    for S in (rings, laplacian(path(30).toarray(), normed=True)):
        found = operator(stiffness=S).apply(lambda z: np.exp(-z), np.eye(len(S))[0])
        np.testing.assert_allclose(found, expm(-S)[0], atol=1e-9)

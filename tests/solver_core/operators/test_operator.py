"""The public operator against dense eigendecompositions."""

from functools import cache

import numpy as np
import pytest
import skfem
from scipy.linalg import eigh
from scipy.sparse import block_diag, csr_array, diags_array, eye_array, random_array
from scipy.sparse.csgraph import laplacian
from scipy.sparse.linalg import LinearOperator, cg
from skfem.models import laplace, mass

from solver_core import ConvergenceError, InputError, operator, solve
from solver_core.operators import functions
from solver_core.operators.operator import DEFAULT_TOL


def from_scikit_fem():
    basis = skfem.Basis(skfem.MeshQuad().refined(3), skfem.ElementQuad2())
    free = basis.complement_dofs(basis.get_dofs())
    return {
        "stiffness": laplace.assemble(basis)[free][:, free],
        "mass": mass.assemble(basis)[free][:, free],
    }


def graph():
    """Two random pieces and a lone vertex."""
    pieces = []
    for size in (400, 250):
        edges = random_array((size, size), density=3 / size, random_state=size)
        edges = edges + eye_array(size, k=1)
        pieces.append(laplacian(edges + edges.T))
    return {"stiffness": block_diag([*pieces, csr_array((1, 1))])}


CASES = {
    "disc": lambda: {"domain": "disc", "level": 4},
    "interval": lambda: {"domain": "interval", "k": 3, "level": 7},
    "robin": lambda: {"domain": "square", "k": 2, "level": 3, "bc": "robin", "a": "1 + 9x"},
    "neumann": lambda: {"domain": "lshape", "level": 4, "bc": "neumann"},
    "kappa": lambda: {"domain": "cube", "level": 3, "bc": "neumann", "kappa": 3},
    "scikit-fem": from_scikit_fem,
    "graph": graph,
}


@cache
def case(name):
    L = operator(**CASES[name]())
    values, modes = eigh(L.stiffness.toarray(), L.mass.toarray())
    values[values < 1e-9] = 0
    return L, values, modes


def vectors(name, with_null_space):
    """A rough one, and one from the middle of the spectrum, as coefficients of the modes."""
    _, values, _ = case(name)
    shares = np.random.default_rng(1).standard_normal((len(values), 2))
    shares[:, 1] /= 1 + values / np.median(values)
    return shares if with_null_space else shares * (values > 0)[:, None]


def assert_close(name, found, shares, tol):
    L, _, modes = case(name)
    error = np.linalg.norm(modes.T @ (L.mass @ found) - shares, axis=0)
    assert (error <= tol * np.linalg.norm(shares, axis=0)).all()


@pytest.mark.parametrize("name", CASES)
@pytest.mark.parametrize("p", [-4, -2.3, -1, -0.5, -0.01, 0, 0.3, 1, 3.6, 4])
def test_powers(name, p):
    L, values, modes = case(name)
    shares = vectors(name, p >= 0)
    factors = np.where(values > 0, np.maximum(values, 1e-9) ** p, p == 0)
    assert_close(name, L.power(p) @ (modes @ shares), factors[:, None] * shares, DEFAULT_TOL)
    assert_close(name, L.power(p, 2e-6) @ (modes @ shares), factors[:, None] * shares, 3e-6)


@pytest.mark.parametrize("tol", [1e-2, 1e-10])
@pytest.mark.parametrize("mode", [0, 150, -1])
def test_a_power_meets_its_tolerance_on_single_modes(tol, mode):
    L, values, modes = case("disc")
    for p in (-0.9, 0.5):
        exact = (np.arange(L.n) == mode % L.n) * values**p
        assert_close("disc", L.power(p, tol=tol) @ modes[:, mode], exact, tol)


@pytest.mark.parametrize("name", CASES)
@pytest.mark.parametrize(
    "function",
    [
        lambda z: np.exp(-0.3 * z**0.7),
        lambda z: np.exp(-z / 10),
        np.log1p,
        lambda z: z**2 + 1,
        lambda z: 1 / (1 + (z / 40) ** 2),
        lambda z: np.cos(2 * np.log1p(z)),
        lambda z: 3.0,
    ],
)
def test_functions(name, function, monkeypatch):
    monkeypatch.setattr(functions, "_DENSE", 0)
    L, values, modes = case(name)
    shares = vectors(name, True)[:, 0]
    assert_close(name, L.apply(function, modes @ shares), function(values) * shares, DEFAULT_TOL)
    assert_close(name, L.apply(function, modes @ shares, 2e-6), function(values) * shares, 3e-6)


@pytest.mark.parametrize(
    "function", [lambda z: np.exp(-(((z - 300) / 150) ** 2)), lambda z: np.cos(0.2 * np.sqrt(z))]
)
def test_a_band_and_a_wave(function, monkeypatch):
    monkeypatch.setattr(functions, "_DENSE", 0)
    L, values, modes = case("disc")
    shares = vectors("disc", True)[:, 0]
    assert_close("disc", L.apply(function, modes @ shares), function(values) * shares, DEFAULT_TOL)
    assert_close("disc", L.apply(function, modes @ shares, 2e-6), function(values) * shares, 3e-6)


def test_a_jump_is_exact_on_a_small_mesh_and_refused_on_a_large_one():
    L, values, modes = case("disc")
    shares = vectors("disc", True)[:, 0]
    assert_close("disc", L.apply(lambda z: z < 99, modes @ shares), (values < 99) * shares, 1e-9)
    large = operator("disc", level=6)
    with pytest.raises(ConvergenceError, match="not smooth enough"):
        large.apply(lambda z: z < 99, np.ones(large.n))


@pytest.mark.parametrize("name", CASES)
def test_eigenpairs(name):
    L, exact, _ = case(name)
    values, modes = L.eigenpairs(9)
    np.testing.assert_allclose(values, exact[:9], rtol=1e-8)
    np.testing.assert_allclose(modes.T @ L.mass @ modes, np.eye(9), atol=1e-8)
    assert np.abs(L.stiffness @ modes - L.mass @ modes * values).max() < 1e-7
    assert exact[-1] <= L.highest


def test_it_is_the_operator_of_solve():
    options = {"domain": "square", "level": 4, "bc": "robin", "kappa": 2, "a": "1 + x"}
    L, u = operator(**options), solve(s=0.6, f="x*y^0 + 2", tol=1e-9, **options)
    np.testing.assert_allclose(L.power(-0.6) @ (L.points[:, 0] + 2), u(L.points), rtol=1e-5)


def test_a_power_is_a_linear_operator_that_scipy_can_use():
    L, values, modes = case("disc")
    half, v = L.power(0.5, tol=1e-9), np.random.default_rng(0).random(L.n)
    dense = modes * values**0.5 @ modes.T @ L.mass.toarray()
    assert isinstance(half, LinearOperator) and L.points.shape == (L.n, 2)
    np.testing.assert_allclose(half.T @ v, dense.T @ v, atol=1e-6)
    np.testing.assert_allclose((2 * half @ half) @ v, 2 * dense @ dense @ v, atol=1e-4)
    np.testing.assert_allclose(half @ (1j * v), 1j * dense @ v, atol=1e-6)
    symmetric = LinearOperator(half.shape, lambda x: L.mass @ (half @ x))
    np.testing.assert_allclose(dense @ cg(symmetric, L.mass @ v, rtol=1e-7)[0], v, atol=1e-4)


def test_changing_a_matrix_afterwards_changes_nothing():
    given = from_scikit_fem()
    L = operator(**given)
    before = L.power(-1) @ np.ones(L.n)
    for matrix in (given["stiffness"], L.stiffness, L.mass):
        matrix.data[:] = matrix.indices[:] = 0
    np.testing.assert_array_equal(L.power(-1) @ np.ones(L.n), before)
    assert L.points is None


def line(size, diagonal=2.0):
    return diags_array([-1.0, diagonal, -1.0], offsets=[-1, 0, 1], shape=(size, size))


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"stiffness": line(9) + eye_array(9, k=2)}, r"stiffness is not symmetric.*\(\d, \d\)"),
        ({"stiffness": line(9), "mass": eye_array(9) + eye_array(9, k=1)}, "mass is not symm"),
        ({"stiffness": line(9), "mass": eye_array(8)}, "same size"),
        ({"stiffness": -line(9)}, "not positive semidefinite"),
        ({"stiffness": line(9, 1.5)}, "not positive semidefinite"),
        ({"stiffness": line(5000, 1.9999)}, "not positive semidefinite|not definite enough"),
        ({"stiffness": abs(laplacian(line(300).toarray()))}, "not definite enough"),
        ({"stiffness": line(9), "mass": line(9, 1.0)}, "mass is not positive definite"),
        ({"stiffness": line(900), "mass": line(900, 1.9)}, "mass is not positive definite"),
        ({"stiffness": line(9), "mass": 0 * eye_array(9)}, "mass is not positive definite"),
        ({"stiffness": line(9) * np.nan}, "NaN"),
        ({"stiffness": line(9) * 1j}, "real"),
        ({"stiffness": np.ones((2, 3))}, "square"),
        ({"stiffness": "S"}, "not a str"),
        ({"mass": line(9)}, "without stiffness"),
        ({"stiffness": line(9), "bc": "neumann"}, "bc does not go with"),
        ({"stiffness": line(9), "domain": "disc"}, "domain does not go with"),
    ],
)
def test_bad_matrices(given, cause):
    with pytest.raises(InputError, match=cause):
        operator(**given)


def test_bad_vectors_powers_and_functions():
    L, floating = case("disc")[0], case("neumann")[0]
    ones = np.ones(L.n)
    attempts = {
        "481 unknowns": [lambda: L.power(1) @ ones[1:], lambda: L.power(1).matvec(ones[1:])],
        "NaN": [lambda: L.power(-1) @ (ones * np.nan), lambda: L.apply(np.sqrt, ones * np.inf)],
        "-4 to 4": [lambda: L.power(4.1), lambda: L.power(np.nan)],
        "tol": [lambda: L.power(1, tol=0)],
        "not finite at λ": [lambda: L.apply(lambda z: np.sqrt(100 - z), ones)],
        "real number for each": [lambda: L.apply(lambda z: z[:2], ones)],
        "mean of 1": [lambda: floating.power(-0.5) @ np.ones(floating.n)],
        "from 1 to 481": [lambda: L.eigenpairs(0), lambda: L.eigenpairs(482)],
    }
    for cause, each in attempts.items():
        for attempt in each:
            with pytest.raises(InputError, match=cause):
                attempt()

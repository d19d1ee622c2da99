"""Many eigenvalues at once, against a dense decomposition."""

import numpy as np
import pytest
from scipy.linalg import eigh
from scipy.sparse import block_diag, coo_array, csr_array, diags_array
from scipy.sparse.csgraph import laplacian
from skfem import MeshTri

from solver_core import Problem, operator
from solver_core.shifted.eigenvalues import lower_spectrum


def dense(matrices):
    pencil = matrices.pencil
    values = eigh(pencil.stiffness.toarray(), pencil.mass.toarray(), eigvals_only=True)
    return values[matrices.nullity :]


@pytest.mark.parametrize(
    "options",
    [
        {"domain": "interval", "level": 10},
        {"domain": "square", "level": 5, "bc": "neumann"},
        {"domain": "square", "level": 5, "a": "1e-9 * (1 + 9999 * (x > 0.5))"},
        {"domain": "cube", "level": 3, "bc": "robin"},
    ],
)
def test_the_lower_spectrum_is_the_dense_one(options):
    matrices = Problem(**options).matrices()
    assert matrices.n > 600
    truth = dense(matrices)
    for count in (1, 32, 200):
        assert lower_spectrum(matrices, count) == pytest.approx(truth[:count], rel=1e-8, abs=0)


@pytest.mark.parametrize(("islands", "refinements"), [(3, 4), (13, 3), (70, 2)])
def test_no_copy_is_missed_on_equal_islands(islands, refinements):
    one = MeshTri().refined(refinements)
    points = np.hstack([one.p + np.array([[2 * i], [0]]) for i in range(islands)])
    cells = np.hstack([one.t + i * one.p.shape[1] for i in range(islands)])
    matrices = Problem(MeshTri(points, cells), level=0).matrices()
    assert matrices.n > 600
    assert lower_spectrum(matrices, 32) == pytest.approx(dense(matrices)[:32], rel=1e-8)


def star(n):
    return coo_array((np.ones(n - 1), (np.zeros(n - 1, int), np.arange(1, n))), shape=(n, n))


def hypercube(dim):
    corners = np.repeat(np.arange(2**dim), dim)
    return coo_array(
        (np.ones(len(corners)), (corners, corners ^ np.tile(2 ** np.arange(dim), 2**dim)))
    )


@pytest.mark.parametrize(
    "edges",
    [star(700), hypercube(10), block_diag([diags_array(np.ones(9), offsets=1)] * 70)],
    ids=["star", "hypercube", "paths"],
)
@pytest.mark.parametrize("count", [5, 12, 100])
def test_the_eigenpairs_of_a_symmetric_graph_have_every_copy(edges, count):
    matrix = laplacian(csr_array(edges + edges.T))
    values, vectors = operator(stiffness=matrix).eigenpairs(count)
    assert values == pytest.approx(np.linalg.eigvalsh(matrix.toarray())[:count], abs=1e-8)
    assert vectors.T @ vectors == pytest.approx(np.eye(count), abs=1e-8)
    assert matrix @ vectors == pytest.approx(vectors * values, abs=1e-7)

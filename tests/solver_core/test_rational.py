import numpy as np
import pytest
from scipy.linalg import eigh

from solver_core.approximation.rational import rational_from_nodes
from solver_core.approximation.zolotarev import zolotarev_nodes
from solver_core.nodes.condition import g
from tests.solver_core.truth import reference

NODES = {"geometric": 5 * 4.0 ** np.arange(8), "linear": 10.0 * np.arange(1, 41)}


@pytest.mark.parametrize(("nodes", "s", "eigenvalue", "value"), reference("symbol"))
def test_reference_values(nodes, s, eigenvalue, value):
    assert rational_from_nodes(s, NODES[nodes])(eigenvalue) == pytest.approx(
        value, rel=1e-12, abs=0
    )


@pytest.mark.parametrize("s", [0.1, 0.5, 0.9])
def test_few_nodes_give_what_the_papers_matrices_do(s):
    nodes = np.array([2.0, 30.0, 700.0, 9000.0])
    a, b = np.meshgrid(nodes, nodes)
    gap = a - b + np.eye(4)
    mass = (a**s - b**s) / gap + np.diag(s * nodes ** (s - 1))
    stiffness = (a * b**s - b * a**s) / gap + np.diag((1 - s) * nodes**s)
    shifts, vectors = eigh(stiffness, mass)
    rational = rational_from_nodes(s, nodes)
    np.testing.assert_allclose(rational.shifts, shifts, rtol=1e-9)
    np.testing.assert_allclose(rational.weights, vectors.sum(axis=0) ** 2, rtol=1e-9)


@pytest.mark.parametrize("seed", range(40))
def test_properties(seed):
    random = np.random.default_rng(seed)
    s = [0.01, 0.99, random.uniform(0.01, 0.99)][min(seed % 6, 2)]
    low, span = 10 ** random.uniform(-6, 6), 10 ** random.uniform(0.5, 10)
    nodes = low * span ** random.random(random.integers(1, 60))
    nodes = np.r_[nodes, nodes[0], nodes[0] * (1 + 1e-9)]
    rational = rational_from_nodes(s, nodes)
    grid = np.geomspace(low / 100, 100 * low * span, 3000)
    errors = rational.mode_error(grid)

    assert rational.shifts.min() > 0
    assert rational.weights.min() > 0
    assert np.abs(rational.mode_error(nodes)).max() < 1e-12
    assert errors.min() > -1e-12
    assert (errors <= g(s, nodes / grid[:, None]).min(axis=1) + 1e-12).all()
    inside = (grid >= nodes.min()) & (grid <= nodes.max())
    stated = rational.largest_error(nodes.min(), nodes.max())
    assert errors[inside].max(initial=0) <= stated * 1.001 + 1e-13


@pytest.mark.parametrize("s", [1e-9, 0.25, 1 - 1e-9])
def test_hundreds_of_nodes_reach_round_off(s):
    rational = rational_from_nodes(s, zolotarev_nodes(1, 1e8, 300))
    assert len(rational.shifts) == 300
    assert np.abs(rational.mode_error(np.geomspace(1, 1e8, 500))).max() < 1e-13

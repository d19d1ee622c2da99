"""Matérn fields on the sphere and with periodic sides, against their series and dense kriging."""

import pickle
from itertools import product

import numpy as np
import pytest
import pyvista as pv
from numpy.polynomial.legendre import legval
from scipy.spatial.distance import cdist

from solver_core import InputError, matern
from tests.solver_core.inputs.meshes import WRITTEN, read_here


def on_sphere(nu, reach, cosines):
    degrees = np.arange(1500)
    weights = (2 * degrees + 1) * (8 * nu / reach**2 + degrees * (degrees + 1)) ** (-nu - 1)
    return legval(np.clip(cosines, -1, 1), weights / weights.sum())


def on_tiles(a, b):
    """The exponential covariance with the range 0.4, summed over the images."""
    return sum(np.exp(-5 * cdist(a, b + shift)) for shift in product(range(-3, 4), repeat=2))


def assert_kriges_like(field, covariance, stations, points, given=lambda points: points):
    matrix = covariance(stations, stations) + 0.05**2 * np.eye(len(stations))
    values = np.linalg.cholesky(matrix) @ np.random.default_rng(1).normal(size=len(stations))
    towards = covariance(points, stations)
    weights = np.linalg.solve(matrix, towards.T).T
    std = np.sqrt(covariance(points[:1], points[:1])[0, 0] - (weights * towards).sum(axis=1))
    kriging = field.condition(given(stations), values, 0.05)
    np.testing.assert_allclose(kriging.mean()(given(points)), weights @ values, atol=0.01)
    np.testing.assert_allclose(kriging.std()(given(points)), std, atol=0.01)
    assert kriging.notes == ()
    return kriging


@pytest.mark.parametrize(("reach", "surplus"), [(0.5, 1.01055), (1, 1.04392), (2, 1.21401)])
def test_sigma_is_the_standard_deviation_on_the_sphere(reach, surplus):
    field = matern("sphere", nu=1, range=reach, sigma=2, k=2, level=2)
    assert field.model.surplus == pytest.approx(surplus, abs=1e-5)
    np.testing.assert_allclose(field.variance(tol=1e-4).values, 4, rtol=0.02 / reach**2)
    found = field.covariance([10, 0])([10 + np.degrees(reach), 0])
    assert found == pytest.approx(4 * on_sphere(1, reach, np.cos(reach)), rel=2e-3)


def test_a_scalar_a_stretches_the_range_on_the_sphere():
    plain, stretched = (
        matern("sphere", nu=1.5, level=1, **each).sample(1, tol=1e-6)
        for each in ({"range": 2}, {"range": 1, "a": 4})
    )
    np.testing.assert_allclose(stretched, plain, atol=1e-4)


def test_kriging_on_the_sphere_in_degrees():
    points = np.random.default_rng(0).normal(size=(90, 3))
    points[20:40] = points[:20] + 0.03 * points[20:40]
    points /= np.linalg.norm(points, axis=1, keepdims=True)

    def degrees(at):
        return np.degrees(np.c_[np.arctan2(at[:, 1], at[:, 0]), np.arcsin(at[:, 2])])

    field = matern("sphere", nu=1.2, range=1.5)
    kriging = assert_kriges_like(
        field, lambda a, b: on_sphere(1.2, 1.5, a @ b.T), points[:40], points[40:], degrees
    )
    mean = pickle.loads(pickle.dumps(kriging)).mean()
    assert mean(1.05 * points[0]) == pytest.approx(mean(degrees(points[:1]))[0])
    with pytest.raises(InputError, match="index 1 is no place on the sphere"):
        field.condition([[0, 0], [45, 100]], [1, 2])
    with pytest.raises(InputError, match=r"index 1, .* is outside the domain"):
        field.condition([[0, 0, 1], [0, 0, 2]], [1, 2])


def test_periodic_samples_and_kriging_have_no_seam():
    field = matern("square", nu=0.5, range=0.4, bc="periodic")
    variance = field.variance(tol=1e-4)
    assert np.ptp(variance.values) < 1e-6
    assert variance([0.999, 0.3]) == pytest.approx(variance([0.499, 0.3]))
    points = np.random.default_rng(0).random((70, 2))
    points[::2, 0] = (0.04 * points[::2, 0] - 0.02) % 1
    kriging = assert_kriges_like(field, on_tiles, points[:30], points[30:])
    seams = np.array([[0, 0.3], [0.7, 0], [0, 0]]), np.array([[1, 0.3], [0.7, 1], [1, 1]])
    for sample in (field.sample(1), field.sample(1, solver="reduced"), kriging.sample(1)):
        np.testing.assert_allclose(*map(field.interpolate(sample), seams), atol=1e-5)


def test_one_pair_of_periodic_sides_leaves_robin_on_the_others():
    field = matern("square", nu=1, range=0.3, bc="left=periodic, right=periodic", level=5)
    variance = field.variance(tol=1e-4)
    assert variance([0, 0]) == pytest.approx(variance([0.5, 0]))
    assert variance([0, 0]) == pytest.approx(1, abs=0.15)


def test_kriging_does_not_leak_through_a_thin_body():
    slab = pv.Cube(x_length=2, y_length=2, z_length=0.02).triangulate()
    field = matern(slab, nu=0.5, range=0.5, level=5)
    mean = field.condition([[0, 0, 0.01]], [1]).mean()
    assert mean([0.1, 0, 0.01]) == pytest.approx(np.exp(-0.4), abs=0.07)
    assert abs(mean([0, 0, -0.01])) < 0.02


def test_what_does_not_apply_is_said():
    assert "meets itself" in matern("torus", nu=1, range=3, level=1).notes[0]
    assert "meets itself" in matern("interval", nu=1, range=1, bc="periodic").notes[0]
    with pytest.raises(InputError, match="cannot take a tensor"):
        matern("sphere", nu=1, range=1, a="diag(1, 1, 4)")
    sector = matern(read_here(WRITTEN / "periodic-sector.msh"), 1, 1, bc="linked=periodic")
    with pytest.raises(InputError, match="translations of one another"):
        sector.condition([[0.3, 0.3]], [1])

"""The sphere and the torus, against spherical harmonics and the exact area."""

import pickle
from math import pi

import meshio
import numpy as np
import pytest
from scipy.special import roots_jacobi

from solver_core import InputError, convergence, operator, solve, study
from solver_core.domains import BUILT_IN

SPHERE = BUILT_IN["sphere"]


@pytest.mark.parametrize("k", [1, 2, 3])
def test_rates_are_optimal_for_a_harmonic(k):
    """xyz has l = 3, and its squared norm is 4π/105."""
    exact = f"x*y*z / {12**0.3}"
    coarse, fine = (solve("sphere", 0.3, k=k, level=n, f="x*y*z", exact=exact) for n in (1, 2))
    assert np.log2(coarse.l2_error / fine.l2_error) == pytest.approx(k + 1, abs=0.1)
    defects = [4 * pi / 105 / 12**0.3 - u.energy for u in (coarse, fine)]
    assert np.log2(defects[0] / defects[1]) == pytest.approx(2 * k, abs=0.15)


def test_the_spectrum_is_that_of_the_harmonics():
    values = operator("sphere", k=2, level=2).eigenpairs(16)[0]
    np.testing.assert_allclose(values, np.repeat([0, 2, 6, 12], [1, 3, 5, 7]), rtol=1e-4)
    np.testing.assert_array_equal(SPHERE.exact.eigenvalues(15), values[1:].round())


@pytest.mark.parametrize("r", [0.1, 0.5, 1.2, 1.5])
def test_the_series_sums_to_the_norm_of_f(r):
    assert SPHERE.exact.energy(0, r) == pytest.approx(2 * pi / r, rel=1e-9)


def test_the_series_solves_the_ordinary_problem():
    """For s = 1, ⟨f, u⟩ = 4π ∫ F²/(1 − z²) over 0 < z < 1, where F(z) is the integral of f to 1."""
    z, weights = roots_jacobi(200, 0, 0)
    z = (z + 1) / 2
    expected = 2 * pi * weights @ (((1 - z**2.5) / 2.5) ** 2 / (1 - z**2))
    assert SPHERE.exact.energy(1, 2) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(("rule", "k", "r"), [("greedy", 1, 0.3), ("paper", 2, 1.0)])
def test_the_default_f_converges_at_the_theorems_rate(rule, k, r):
    found = convergence("sphere", s=0.4, r=r, k=k, level=3, rule=rule)
    assert not found.estimated
    assert found.rates[-1] == pytest.approx(r + 0.4, abs=0.1)


def test_curved_cells_cover_the_surfaces_exactly():
    assert solve("sphere", k=2, level=0).measure == pytest.approx(4 * pi, rel=1e-10)
    assert solve("torus", k=2, level=1).measure == pytest.approx(4 * pi**2 * 0.4, rel=1e-10)


def test_the_torus_solves_a_problem_made_for_it():
    """With ρ the distance from the axis, −Δz = z (2ρ − 1)/(0.16 ρ)."""
    f = "z (2 hypot(x, y) - 1) / (0.16 hypot(x, y))"
    coarse, fine = (solve("torus", 1, k=2, level=n, f=f, exact="z").l2_error for n in (1, 2))
    assert np.log2(coarse / fine) == pytest.approx(3, abs=0.15)


@pytest.mark.parametrize(("k", "s"), [(1, 0.1), (1, 0.9), (2, 0.5), (3, 0.25)])
def test_the_estimate_follows_the_error(k, s):
    u = solve("sphere", s, k=k, level=1)
    assert u.estimate == pytest.approx((1 - u.energy / SPHERE.exact.energy(s, 0.5)) ** 0.5, rel=0.2)


def test_accuracy_is_met():
    u = solve("sphere", accuracy=0.015)
    assert 0.005 < (1 - u.energy / SPHERE.exact.energy(0.5, 0.5)) ** 0.5 < 0.015
    np.testing.assert_allclose(np.linalg.norm(u.points, axis=1), 1)


def test_points_are_projected_or_given_in_degrees():
    u = solve("sphere", 1, k=3, level=2, f="2 cos(lat pi/180) sin(lon pi/180)")
    assert u([[0, 0.66, 0.88], [0, -0.9, 0]]) == pytest.approx([0.6, -1], abs=1e-5)
    assert u([90, 60]) == pytest.approx(0.5, abs=1e-5)
    assert np.isnan(u([0, 0, 0], outside=np.nan))
    with pytest.raises(InputError, match="too far from the surface"):
        u([0, 0, 1.5])
    with pytest.raises(InputError, match="longitude first"):
        u([10, 120])


def test_a_function_may_take_the_angles():
    u = solve("sphere", 1, level=2, f=lambda lat: 2 * np.sin(np.radians(lat)), exact="z")
    assert u.max_error < 0.005


def test_a_point_source_gives_greens_function():
    """For s = 1 it is −(1 + log((1 − cos θ)/2))/4π."""
    u = solve("sphere", 1, k=2, level=2, f="delta(x, y, z - 1.01)", project=True)
    assert u([20, 0]) == pytest.approx(-(1 + np.log(0.5)) / (4 * pi), rel=1e-3)


def test_a_closed_surface_is_like_a_neumann_problem():
    with pytest.raises(InputError, match="A closed surface needs f of zero mean"):
        solve("torus", level=0, f=1)
    assert solve("torus", level=0, f=1, kappa=2).values == pytest.approx(0.5)
    with pytest.raises(InputError, match="has no boundary"):
        solve("sphere", g="x")
    assert "bc has no effect" in solve("sphere", level=0, bc="robin").notes[0]


def test_files_pickles_and_studies_keep_three_coordinates(tmp_path):
    u = solve("torus", k=2, level=0)
    assert (u.dim, u.problem.domain.ambient_dim) == (2, 3)
    u.save(tmp_path / "u.vtu")
    saved = meshio.read(tmp_path / "u.vtu")
    np.testing.assert_array_equal(saved.points, u.points)
    assert saved.cells[0].type == "triangle"
    assert pickle.loads(pickle.dumps(u))([1, 0.3, 0.4]) == u([1, 0.3, 0.4])
    assert "<img" in u._repr_html_()
    table = study(domain=["sphere", "torus"], k=2, level=0)
    assert table.energy[1] == pytest.approx(u.energy, rel=1e-5)

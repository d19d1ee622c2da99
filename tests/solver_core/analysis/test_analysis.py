from math import pi

import numpy as np
import pytest

from solver_core import Problem, convergence, solve
from solver_core.analysis import extension
from solver_core.analysis.growth import Fit, grow
from solver_core.analysis.inner_products import orthogonality
from solver_core.analysis.spectrum import coarse_spectra, reference_spectrum
from solver_core.nodes.condition import g


def test_curves_are_those_of_full_solves_and_the_parts_add_up():
    result = convergence("disc", s=0.25, level=5, rule="paper")
    full = [solve("disc", 0.25, level=level, rule="paper") for level in range(1, 6)]
    assert not result.estimated
    np.testing.assert_allclose(result.errors, [u.error for u in full], rtol=1e-9)
    assert result.M_tilde.tolist() == [u.M_tilde for u in full]
    floors = [solve("disc", 0.25, level=level, tol=1e-12).error for level in range(1, 6)]
    np.testing.assert_allclose(result.finite_element_errors, floors, rtol=1e-8)


@pytest.mark.parametrize("s", [0.1, 0.5, 0.9])
@pytest.mark.parametrize(
    ("domain", "k", "level", "r", "f"),
    [
        ("interval", 1, 6, 0.5, "1"),
        ("disc", 1, 5, 0.5, "1"),
        ("disc", 2, 4, 1.5, "1 - x^2 - y^2"),
        ("square", 2, 4, 0.5, "1"),
        ("cube", 1, 4, 0.5, "1"),
    ],
)
def test_the_estimate_is_within_a_factor_of_the_error(domain, k, level, r, f, s):
    estimate = convergence(domain, s=s, k=k, level=level, f=f)
    exact = convergence(domain, s=s, r=r, k=k, level=level, tol=1e-11)
    assert estimate.estimated
    assert np.isnan(estimate.exact_errors).all()
    assert np.abs(np.log(estimate.errors / exact.errors)).max() < np.log(1.5)


def test_the_corner_of_the_l_shape_limits_the_rate():
    result = convergence("lshape", s=0.75, r=2, k=2, level=5)
    assert result.problem.predicted_rate == 2 / 3
    assert result.rates[-1] == pytest.approx(2 / 3, abs=0.05)


def test_growth_counts_both_rules():
    *_, growth = grow(Problem("square", 0.25, 2, 2, 5))
    paper = solve("square", 0.25, 2, 2, 5, rule="paper")
    assert (growth.M[-1], growth.M_tilde["paper"][-1]) == (paper.M, paper.M_tilde)
    assert growth.M_tilde["greedy"][-1] == solve("square", 0.25, 2, 2, 5).M_tilde
    assert Fit.of(growth.n, 3 * growth.n**0.4).exponent == pytest.approx(0.4)


def test_the_extension_for_s_one_half_is_harmonic():
    u = solve("interval", 0.5, k=3, level=6, f="sin(pi*x) + sin(3*pi*x)", tol=1e-9)
    x, y = u.points[:, 0], np.array([[0], [0.1], [1]])
    exact = sum(np.sin(j * pi * x) * np.exp(-j * pi * y) / (j * pi) for j in (1, 3))
    np.testing.assert_allclose(extension(u, y), exact, atol=1e-6)


def test_reference_spectra():
    exact = reference_spectrum(Problem("square", a=2, kappa=3))
    assert exact.exact
    assert exact.values[0] == pytest.approx(4 * pi**2 + 9)
    finer = reference_spectrum(Problem("interval", bc="neumann"))
    assert not finer.exact
    np.testing.assert_allclose(finer.values[:50], (pi * np.arange(1, 51)) ** 2, rtol=1e-6)


def test_halving_the_coarse_mesh_divides_g_by_16():
    exact = reference_spectrum(Problem("disc")).values[:20]
    *_, (_, coarse), (_, fine) = coarse_spectra(Problem("disc"), 20, 4)
    np.testing.assert_allclose(g(0.25, coarse / exact) / g(0.25, fine / exact), 16, rtol=0.05)


def test_interpolation_errors_are_nearly_orthogonal():
    check = orthogonality(level=4, modes=30)
    assert check.values[0] == pytest.approx(1)
    for radii in (check.values, check.gradients):
        assert (np.diff(radii) > -1e-12).all()
        assert (radii < 0.5 * np.log(check.eigenvalues)).all()

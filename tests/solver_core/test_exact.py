from math import gamma, pi

import numpy as np
import pytest
from scipy.special import beta, jn_zeros, zeta

from solver_core import solve
from solver_core.domains import BUILT_IN
from tests.solver_core.truth import reference


@pytest.mark.parametrize(("domain", "s", "r", "energy"), reference("energy"))
def test_reference_energies(domain, s, r, energy):
    assert BUILT_IN[domain].exact.energy(s, r) == pytest.approx(energy, rel=1e-11, abs=0)


@pytest.mark.parametrize("s", [0.01, 0.3, 0.99])
def test_constant_source_gives_zeta_values(s):
    odd = (1 - 2 ** (-2 - 2 * s)) * zeta(2 + 2 * s)
    interval, ball = (BUILT_IN[name].exact.energy(s, 0.5) for name in ("interval", "ball"))
    assert interval == pytest.approx(8 * odd / pi ** (2 + 2 * s), rel=1e-14, abs=0)
    assert ball == pytest.approx(8 * zeta(2 + 2 * s) / pi ** (1 + 2 * s), rel=1e-14, abs=0)


@pytest.mark.parametrize("r", [0.1, 0.37, 1.5, 3])
def test_the_slowest_series_sum_to_the_norm_of_f(r):
    norms = {
        "interval": beta(2 * r, 2 * r),
        "cube": beta(2 * r, 2 * r) ** 3,
        "disc": pi / (2 * r),
        "ball": pi**1.5 * gamma(2 * r) / gamma(2 * r + 1.5),
    }
    for name, norm in norms.items():
        assert BUILT_IN[name].exact.energy(1e-18, r) == pytest.approx(norm, rel=1e-13, abs=0)


def test_eigenvalues():
    disc = np.sort(np.concatenate([jn_zeros(abs(order), 30) for order in range(-80, 81)]))[:1000]
    np.testing.assert_allclose(BUILT_IN["disc"].exact.eigenvalues(1000), disc**2, rtol=1e-13)
    np.testing.assert_allclose(
        BUILT_IN["square"].exact.eigenvalues(6) / pi**2, [2, 5, 5, 8, 10, 10]
    )
    np.testing.assert_allclose(BUILT_IN["cube"].exact.eigenvalues(5) / pi**2, [3, 6, 6, 6, 9])
    first_root_of_tan = 4.493409457909064
    ball = BUILT_IN["ball"].exact.eigenvalues(4) ** 0.5
    np.testing.assert_allclose(ball, [pi, *[first_root_of_tan] * 3])


def test_an_error_at_round_off_is_said_to_be():
    u = solve("interval", s=0.5, r=3, k=3, level=9)
    assert u.error is None
    assert "round-off" in u.notes[-1]

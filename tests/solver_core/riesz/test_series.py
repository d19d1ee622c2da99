from math import gamma, pi

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.special import hyp2f1

from solver_core.exact.riesz import riesz_interval, riesz_radial


@pytest.mark.parametrize("dim", [1, 2, 3])
@pytest.mark.parametrize("s", [0.01, 0.25, 0.5, 0.99])
def test_a_constant_gives_getoors_solution(s, dim):
    radii = np.array([0, 0.4, 0.999, 1, 1.5])
    factor = gamma(dim / 2) / (4**s * gamma(1 + s) * gamma(dim / 2 + s))
    expected = factor * (1 - radii**2).clip(min=0) ** s
    assert riesz_radial(s, dim, np.ones_like, radii) == pytest.approx(expected, abs=1e-7)


def green(s, x, y):
    """Riesz's Green's function on (−1, 1)."""
    reach = (1 - x * x) * (1 - y * y) / (x - y) ** 2
    integral = reach**s / s * hyp2f1(0.5, s, 1 + s, -reach)
    return abs(x - y) ** (2 * s - 1) * integral / (4**s * gamma(s) ** 2)


@pytest.mark.parametrize("f", [np.exp, lambda x: (1 - x * x) ** -0.4, lambda x: 1.0 * (x > 0.5)])
@pytest.mark.parametrize("s", [0.3, 0.75])
def test_any_source_on_the_interval_agrees_with_greens_function(s, f):
    x = np.array([-0.6, 0.1])
    expected = [
        quad(lambda y, at=at: green(s, at, y) * f(y), -1, 1, points=[at, 0.5], limit=200)[0]
        for at in x
    ]
    assert riesz_interval(s, f, x) == pytest.approx(expected, abs=3e-4)


@pytest.mark.parametrize("dim", [2, 3])
def test_the_centre_of_a_ball_agrees_with_greens_function(dim):
    s = 0.4

    def f(r):
        return (1 - r * r) ** 1.5

    def ring(r):
        reach = (1 - r * r) / r**2
        return r ** (2 * s - 1) * reach**s / s * hyp2f1(dim / 2, s, 1 + s, -reach) * f(r)

    sphere = 2 * pi ** (dim / 2) / gamma(dim / 2)
    factor = gamma(dim / 2) / (4**s * pi ** (dim / 2) * gamma(s) ** 2)
    expected = sphere * factor * quad(ring, 0, 1)[0]
    assert riesz_radial(s, dim, f, np.zeros(1))[0] == pytest.approx(expected, rel=1e-6)

from itertools import product
from math import factorial, pi, prod

import pytest
from scipy.special import beta

from solver_core import Problem
from solver_core.fem import quadrature
from solver_core.fem.load import load_vector


@pytest.mark.parametrize("r", [0.1, 0.8, 2])
@pytest.mark.parametrize(
    ("domain", "k", "within"), [("interval", 2, 1e-12), ("square", 2, 1e-7), ("disc", 3, 1e-6)]
)
def test_the_load_integrates_f_against_a_test_function(domain, k, within, r):
    """The function is x(1 − x) on a box, which is in the space, and 1 − |x|² on the disc."""
    problem = Problem(domain, r=r, k=k, level=5)
    space = problem.matrices().space
    x = space.points.T
    if domain == "disc":
        test, exact = problem.domain.bubble(x), pi / (r + 1.5)
    elif domain == "interval":
        test, exact = x[0] * (1 - x[0]), beta(r + 1.5, r + 1.5)
    else:
        test, exact = problem.domain.bubble(x), beta(r + 1.5, r + 1.5) ** 2
        within = 1e-5  # the interpolant of a quartic
    assert load_vector(space, problem.data)[0] @ test == pytest.approx(exact, rel=within)


@pytest.mark.parametrize("degree", range(1, 7))
def test_cheap_rules_for_tetrahedra_have_their_degree(degree):
    at, weights = quadrature.cheap(3, degree)
    for powers in product(range(degree + 1), repeat=4):
        if sum(powers) == degree:
            exact = 6 * prod(map(factorial, powers)) / factorial(degree + 3)
            assert weights @ (at**powers).prod(axis=1) == pytest.approx(exact, rel=1e-13)

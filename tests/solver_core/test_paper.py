"""The paper's experiments, and its theorem beyond them."""

from itertools import product
from math import log

import pytest

from solver_core import solve
from tests.solver_core.truth import reference

EXPERIMENTS = [("disc", 1, 6), ("square", 2, 5), ("cube", 1, 5)]


def rate(domain, s, r, k, level, **options):
    coarse, fine = (solve(domain, s, r, k, each, **options) for each in (level - 1, level))
    return log(coarse.error / fine.error) / log(coarse.h / fine.h)


@pytest.mark.parametrize("rule", ["paper", "greedy"])
@pytest.mark.parametrize(("domain", "k", "level"), EXPERIMENTS)
def test_the_twelve_cases(domain, k, level, rule):
    for s, r in product((0.25, 0.75), (0.5, 2)):
        assert rate(domain, s, r, k, level, rule=rule) == pytest.approx(min(k, r + s), abs=0.15)
        floor = solve(domain, s, r, k, level, tol=1e-12).error
        assert 0.999 < solve(domain, s, r, k, level, rule=rule).error / floor < 1.1


@pytest.mark.parametrize(
    ("domain", "k", "s", "r", "level", "floor"),
    [
        ("disc", 1, 0.25, 0.5, 5, 6.101e-2),
        ("disc", 1, 0.25, 0.5, 6, 3.640e-2),
        ("disc", 1, 0.75, 2, 6, 8.247e-3),
        ("square", 2, 0.25, 2, 5, 1.844e-6),
        ("square", 2, 0.25, 2, 6, 4.711e-7),
        ("square", 2, 0.75, 0.5, 6, 8.365e-4),
        ("cube", 1, 0.25, 0.5, 4, 8.561e-2),
    ],
)
def test_finite_element_floors(domain, k, s, r, level, floor):
    assert solve(domain, s, r, k, level, tol=1e-12).error == pytest.approx(floor, rel=1e-3)


@pytest.mark.parametrize(
    ("domain", "k", "s", "r", "level"),
    [
        ("interval", 1, 0.5, 3, 16),
        ("interval", 2, 0.01, 0.1, 8),
        ("interval", 3, 0.5, 3, 5),
        ("interval", 3, 0.99, 0.1, 7),
        ("square", 3, 0.75, 2, 5),
        ("square", 2, 0.99, 0.1, 6),
        ("disc", 2, 0.75, 2, 5),
        ("disc", 3, 0.5, 3, 5),
        ("disc", 3, 0.99, 1, 5),
        ("cube", 2, 0.75, 2, 4),
        ("ball", 1, 0.75, 2, 4),
    ],
)
def test_rates_at_the_ends_of_the_ranges(domain, k, s, r, level):
    assert rate(domain, s, r, k, level) == pytest.approx(min(k, r + s), abs=0.1)


@pytest.mark.parametrize(("domain", "s", "value"), reference("centre"))
def test_centre_values(domain, s, value):
    dim, k, level, within = {
        "interval": (1, 3, 10, 1e-8),
        "square": (2, 3, 6, 1e-5),
        "cube": (3, 2, 4, 1e-3),
    }[domain]
    u = solve(domain, s, k=k, level=level, tol=1e-10)
    assert u([0.5] * dim) == pytest.approx(value, rel=within)


def test_a_million_unknowns_on_the_disc():
    u = solve("disc", s=0.25, r=0.5, level=10)
    assert u.n > 2_000_000
    assert u.iterations <= 10
    assert u.error == pytest.approx(3.640e-2 * 2 ** (-4 * 0.75), rel=0.05)

"""Other right-hand sides, conditions, operators, powers and shapes."""

from math import pi, tan

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.special import j0, j1, jn_zeros, y0

from solver_core import InputError, Problem, polygon, solve
from solver_core.shifted.eigenvalues import lower_spectrum
from tests.solver_core.truth import Dense, reference

HOUSE = np.array([(0, 0), (2, 0), (2, 1), (1, 1.7), (0, 1)])


def assert_scaled_source(u, factor, within):
    f = u.problem.source(u.points)
    assert np.abs(u.values - factor * f).max() < within * factor


@pytest.mark.parametrize("s", [0.3, 1, 1.7, 2, 2.6, 4])
@pytest.mark.parametrize(
    ("domain", "k", "level", "within"),
    [("interval", 3, 6, 1e-7), ("square", 3, 4, 2e-5), ("cube", 2, 3, 1e-2)],
)
def test_products_of_sines(domain, k, level, within, s):
    dim = Problem(domain).dim
    f = "*".join(f"sin(pi*{x})" for x in "xyz"[:dim])
    u = solve(domain, s, k=k, level=level, f=f, tol=1e-9)
    assert_scaled_source(u, (dim * pi**2) ** -s, within)
    assert u.error is None
    assert (u.M_tilde == 0) == (s == int(s))


def test_an_eigenfunction_of_the_l_shape():
    u = solve("lshape", 0.4, k=3, level=4, f="sin(pi*x)*sin(pi*y)")
    assert_scaled_source(u, (2 * pi**2) ** -0.4, 2e-5)
    assert u.measure == pytest.approx(3)
    lowest = lower_spectrum(u.problem.matrices(), 4)
    exact = [9.639723844022, 15.197251926454, 2 * pi**2, 29.521481114145]
    np.testing.assert_allclose(lowest, exact, rtol=5e-4)


def test_the_eigenfunction_preset_on_the_annulus():
    root = brentq(lambda z: j0(z) * y0(z / 2) - j0(z / 2) * y0(z), 5, 7)
    u = solve("annulus", 0.5, k=3, level=3, f="eigenfunction")
    assert_scaled_source(u, 1 / root, 1e-5)
    assert u.measure == pytest.approx(0.75 * pi, rel=1e-12)


def test_the_checkerboard():
    constant = next(row[3] for row in reference("energy") if row[:3] == ("square", 0.75, 0.5))
    u = solve("square", 0.75, k=3, level=6, f="checkerboard")
    assert u.energy == pytest.approx(4**-0.75 * constant, rel=2e-5)


@pytest.mark.parametrize("solver", ["fused", "pyamg", "reduced"])
@pytest.mark.parametrize("s", [0.4, 1, 2.5])
def test_neumann_eigenfunctions(s, solver):
    options = {"k": 3, "level": 4, "bc": "neumann", "solver": solver}
    u = solve("square", s, f="cos(pi*x)*cos(pi*y)", **options)
    assert_scaled_source(u, (2 * pi**2) ** -s, 3e-5)
    u = solve("square", s, f="3 + cos(pi*x)", kappa=0.01, **options)
    exact = 3 * 1e-4**-s + np.cos(pi * u.points[:, 0]) * (pi**2 + 1e-4) ** -s
    np.testing.assert_allclose(u.values, exact, rtol=1e-6)


def test_a_neumann_eigenfunction_of_the_disc():
    root = jn_zeros(1, 1)[0]
    for k, within in ((1, 2e-2), (3, 1e-5)):
        u = solve("disc", 0.5, k=k, bc="neumann", f=lambda x, y: j0(root * np.hypot(x, y)))
        assert_scaled_source(u, 1 / root, within)


def test_pure_neumann_needs_zero_mean():
    with pytest.raises(InputError, match=r"zero mean, but the mean is 2\b.*project"):
        solve("square", f="2 + cos(pi*x)", bc="neumann")
    u, v = (solve("square", f=f, bc="neumann", project=True) for f in ("2+cos(pi*x)", "cos(pi*x)"))
    np.testing.assert_allclose(u.values, v.values, atol=1e-9)
    assert "projected" in u.notes[0]
    assert not solve("disc", bc="neumann", project=True).values.any()


def test_robin_eigenfunctions():
    root = brentq(lambda z: z * tan(z / 2) - 2, 0.1, 3)
    u = solve(
        "square", 0.6, k=3, level=4, bc="robin", robin=2, f=f"cos({root}*(x-.5))*cos({root}*(y-.5))"
    )
    assert_scaled_source(u, (2 * root**2) ** -0.6, 1e-5)
    root = brentq(lambda z: z * j1(z) - j0(z), 0.1, 2)
    u = solve("disc", 0.6, k=3, level=4, bc="robin", f=lambda x, y: j0(root * np.hypot(x, y)))
    assert_scaled_source(u, root**-1.2, 1e-5)


@pytest.mark.parametrize(
    "bc",
    [
        {"right": "neumann", "top": "neumann", "bottom": "neumann"},
        {(lambda x, y: True): "neumann", (lambda x, y: x < 1e-9): "dirichlet"},
    ],
)
def test_mixed_conditions(bc):
    u = solve("square", 0.5, k=3, level=4, bc=bc, f="sin(pi*x/2)*cos(pi*y)")
    assert_scaled_source(u, (1.25 * pi**2) ** -0.5, 2e-5)


@pytest.mark.parametrize(
    ("domain", "k", "level"), [("interval", 2, 5), ("lshape", 2, 2), ("cube", 1, 3)]
)
def test_a_variable_coefficient(domain, k, level):
    u = solve(domain, 1.3, k=k, level=level, a="1 + 9x^2", kappa=2, f="x", tol=1e-10)
    dense = Dense(u.problem, f=lambda x, *_: x, a=lambda x, *_: 1 + 9 * x**2)
    point = [[0.3] if u.dim == 1 else [0.3, -0.4] if u.dim == 2 else [0.3, 0.4, 0.6]]
    assert u.energy == pytest.approx(dense.energy(lambda z: (z + 4) ** -1.3), rel=1e-9)
    assert u(point) == pytest.approx(dense.at(lambda z: (z + 4) ** -1.3, point), rel=1e-7)


@pytest.mark.parametrize("options", [{}, {"rule": "greedy"}, {"rule": "paper"}])
@pytest.mark.parametrize(("scale", "origin"), [(1000, 0), (1e-3, 0), (1, 1e4)])
def test_units_and_origin_do_not_matter(scale, origin, options):
    u, v = (
        solve(polygon(each), 0.3, level=2, **options) for each in (HOUSE, scale * HOUSE + origin)
    )
    assert (v.n, v.M_tilde) == (u.n, u.M_tilde)
    assert v.energy == pytest.approx(scale**2.6 * u.energy, rel=1e-8)
    assert v(scale * np.array([1, 0.6]) + origin) == pytest.approx(
        scale**0.6 * u([1, 0.6]), rel=1e-7
    )


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"s": 1.5}, "s is not below 1"),
        ({"f": "x"}, "regularity of f"),
        ({"bc": "robin"}, "not Dirichlet"),
        ({"kappa": 1}, "not −Δ"),
    ],
)
def test_it_says_where_the_paper_does_not_apply(options, reason):
    u = solve("square", level=3, rule="paper", **options)
    assert (u.rule, u.M, u.error) == ("tolerance", None, None)
    assert u.bound <= 1e-6
    assert sum(reason in note for note in u.notes) == 2


def test_a_callable_is_never_answered_from_the_cache():
    height = [1.0]

    def f(x):
        return height[0]

    first = solve("interval", f=f).energy
    height[0] = 2.0
    assert solve("interval", f=f).energy == pytest.approx(4 * first)


def test_an_argument_without_effect_gets_a_note():
    notes = " ".join(solve(level=2, f="x", r=2, robin=5).notes)
    assert "r has no effect" in notes and "robin has no effect" in notes
    assert "no effect" not in " ".join(solve(level=2, r=2, bc="robin", robin=5).notes)

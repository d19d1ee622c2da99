"""Conditions and data by part, exact solutions, and the tolerance that follows the mesh."""

import numpy as np
import pytest

from solver_core import Domain, InputError, Problem, convergence, solve
from solver_core.analysis import extension

MODE = "sin(pi*x)*sin(pi*y)"


def halves():
    """(0, 2) × (0, 1), with a tagged line down the middle."""
    points = np.array([[0.0, 0], [1, 0], [2, 0], [0, 1], [1, 1], [2, 1]])
    cells = np.array([[0, 1, 4], [0, 4, 3], [1, 2, 5], [1, 5, 4]])
    ends = {"middle": np.array([[1, 4]]), "ends": np.array([[0, 3], [2, 5]])}
    return Domain.of("halves", points, cells, ends)


def test_text_and_a_mapping_give_the_same_conditions():
    mapping = Problem("square", bc={"right": "neumann", "top": "robin"})
    for text in ("right=neumann;top=robin", " right = Neumann, top=robin; dirichlet"):
        assert Problem("square", bc=text) == mapping
    assert Problem("square", bc="neumann;left=neumann") == Problem("square", bc="neumann")


def test_an_eigenfunction_of_mixed_conditions():
    f = "sin(pi*x/2)*cos(pi*y)"
    exact = f"(1.25*pi^2)^-0.3*{f}"
    u = solve("square", 0.3, k=3, level=4, f=f, bc="neumann;left=dirichlet", exact=exact)
    assert u.l2_error < u.max_error < 3e-6


def test_a_dirichlet_line_inside_parts_the_domain():
    u = solve(halves(), k=2, level=4, bc="middle=dirichlet", tol=1e-10)
    assert u.energy == pytest.approx(2 * solve("square", k=2, level=4, tol=1e-10).energy, rel=1e-9)
    assert u([1, 0.3]) == 0 < solve(halves(), level=3)([1, 0.3])


def test_a_robin_line_inside_is_a_leak_with_its_own_data():
    # u = 5 − |x − 1| has slopes that part by 2, so 2 + γu = 17 on the line.
    bc, g = "neumann;ends=dirichlet;middle=robin", "ends=4;middle=17"
    u = solve(halves(), level=2, f=0, bc=bc, g=g, robin=3, exact="5 - |x - 1|")
    assert u.max_error < 1e-10


@pytest.mark.parametrize("solver", ["fused", "pyamg", "reduced"])
@pytest.mark.parametrize("s", [0.3, 1.5])
def test_dirichlet_data_add_their_harmonic_extension(s, solver):
    exact = f"(2pi^2)^-{s}*{MODE} + x^2 - y^2 + 1"
    u = solve("square", s, k=3, level=4, f=MODE, g="x^2 - y^2 + 1", exact=exact, solver=solver)
    assert u.max_error < 3e-6
    assert u.energy == pytest.approx((2 * np.pi**2) ** -s / 4 + 4 / np.pi**2, rel=1e-8)


@pytest.mark.parametrize(
    ("domain", "options", "exact"),
    [
        ("square", {"bc": "right=neumann;top=robin", "g": "x^2-y^2;right=2;top=x^2-3"}, "x^2-y^2"),
        ("square", {"bc": "neumann", "g": {"right": 2, lambda x, y: y > 0.999: -2}}, "x^2-y^2"),
        ("square", {"bc": "robin;left=dirichlet", "a": 2, "g": "x;right=3"}, "x"),
        ("disc", {"bc": "neumann", "g": "2(x^2 - y^2)"}, "x^2-y^2"),
        ("cube", {"bc": "top=neumann", "g": "x*z; top=x"}, "x*z"),
        ("interval", {"bc": "neumann", "kappa": 2, "g": "right=2sinh(2)"}, "cosh(2x)"),
        ("interval", {"kappa": "sqrt(2/(1 + x^2))", "g": lambda x: 1 + x**2}, "1 + x^2"),
    ],
)
def test_data_for_each_condition(domain, options, exact):
    level = {"interval": 8, "disc": 4}.get(domain, 2)
    u = solve(domain, 0.4, k=2, level=level, f=0, exact=exact, **options)
    assert u.max_error < (1e-4 if domain == "disc" else 1e-7)


def test_a_flux_that_balances_f_gives_the_classical_neumann_solution():
    options = {"k": 2, "level": 2, "bc": "neumann", "g": "right=2", "exact": "x^2 - 1/3"}
    u = solve("square", 1, f=-2, **options)
    assert u.max_error < 1e-9 and "net flux" in u.notes[0]
    with pytest.raises(InputError, match=r"∫f \+ ∮g = 0.* is 2\."):
        solve("square", 1, f=0, **options)
    assert solve("square", 1, f=0, project=True, **options).max_error < 1e-9


def test_the_extension_keeps_the_data_at_every_height():
    u = solve("square", level=3, g="x")
    low, high = extension(u, [0, 50])
    np.testing.assert_allclose([low, high], [u.values, u.points[:, 0]], atol=1e-6)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"bc": {lambda x, y: x == 2.0001: "neumann"}}, "selects nothing"),
        ({"g": {lambda x, y: y > 7: 1}}, "selects nothing"),
        ({"bc": "end=neumann"}, "Did you mean 'ends'"),
        ({"bc": "ends=neuman"}, "Did you mean 'neumann'"),
        ({"bc": "middle=neumann"}, "--keep-cracks"),
        ({"bc": "neumann;robin"}, "two values for the whole boundary"),
        ({"g": "middle=1"}, "has no condition"),
        ({"g": "1/x"}, "not finite"),
        ({"exact": "z"}, "exact"),
    ],
)
def test_what_cannot_be_meant_is_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        solve(halves(), level=2, **options)


def test_the_errors_are_those_of_a_known_difference():
    u = solve("square", level=2, f=0, exact="x*y")
    assert (u.l2_error, u.max_error) == pytest.approx((1 / 3, 1))
    assert solve("square", level=2).summary()["l2_error"] is None


@pytest.mark.parametrize(("k", "level"), [(1, 6), (2, 6), (3, 6)])
@pytest.mark.parametrize("s", [0.05, 0.5])
def test_the_default_tolerance_does_not_stall_convergence(k, level, s):
    factor = (2 * np.pi**2) ** -s
    found = convergence("square", s=s, k=k, level=level, f=MODE, exact=f"{factor!r}*{MODE}")
    assert found.l2_rates[-3:] == pytest.approx(k + 1, abs=0.15)
    assert found.max_rates[-2:] == pytest.approx(k + 1, abs=0.15)
    gaps = factor / 4 - found.energies
    sound = gaps[gaps > 1e-12]
    assert np.log2(sound[2:-1] / sound[3:]) / 2 == pytest.approx(k, abs=0.25)
    assert len(sound) >= 4 and gaps.min() > -1e-13


@pytest.mark.parametrize("s", [0.01, 0.5, 0.99])
def test_the_tightest_default_can_be_met_over_the_widest_spectrum(s):
    u = solve("interval", s, k=3, level=14, f="sin(pi*x)")
    assert u.summary()["tol"] == 1e-13
    assert u.energy == pytest.approx(np.pi ** (-2 * s) / 2, rel=1e-11)

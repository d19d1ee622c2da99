"""The Riesz operator against its series, reference values and the singular integral itself."""

import json
from math import gamma, pi
from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import quad

from solver_core import Domain, InputError, convergence, polygon, read_domain, solve, study, sweep
from solver_core.analysis.cylinder import extension
from solver_core.domains import BUILT_IN
from solver_core.exact.riesz import riesz_energy, riesz_interval, riesz_radial
from tests.solver_core.truth import reference

TESTS = Path(__file__).parents[2]
REFERENCE = reference("riesz")
FINE = {"k": 3, "level": 3, "refinement": "graded"}


def riesz(domain, s=0.5, **options):
    return solve(domain, s, definition="riesz", **options)


def true_error(u):
    return (1 - u.energy / u.problem.exact_energy()) ** 0.5


def kernel_constant(s, dim):
    return 4**s * gamma(dim / 2 + s) / (pi ** (dim / 2) * abs(gamma(-s)))


@pytest.mark.parametrize("dim", [1, 2, 3])
@pytest.mark.parametrize(("s", "power"), [(0.3, 0), (0.7, 1.5), (0.5, -0.2)])
def test_the_energy_is_the_integral_of_the_series(dim, s, power):
    angles, weights = np.polynomial.legendre.leggauss(400)
    radii, slopes = np.sin(pi / 4 * (angles + 1)), pi / 4 * np.cos(pi / 4 * (angles + 1))
    u = riesz_radial(s, dim, lambda r: (1 - r * r) ** power, radii)
    sphere = 2 * pi ** (dim / 2) / gamma(dim / 2) * radii ** (dim - 1)
    expected = (weights * slopes * sphere * (1 - radii**2) ** power) @ u
    assert riesz_energy(s, dim, power) == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize(
    ("s", "f"), [(0.1, np.ones_like), (0.5, lambda r: np.cos(4 * r * r)), (0.9, lambda r: r**4)]
)
def test_the_disc_matches_its_series(s, f):
    u, radii = riesz("disc", s, f=lambda x, y: f(np.hypot(x, y)), **FINE), np.array([0, 0.5, 0.9])
    expected = riesz_radial(s, 2, f, radii)
    assert u(np.outer(radii, [0.6, 0.8])) == pytest.approx(expected, abs=5e-3 * u.u_max)


@pytest.mark.parametrize("s", [0.05, 0.5, 0.95])
def test_the_interval_matches_its_series(s):
    u, x = riesz("interval", s, f="exp(2x - 1)", k=3, refinement="graded"), np.array([0.01, 0.4])
    expected = 4**-s * riesz_interval(s, np.exp, 2 * x - 1)
    assert u(x[:, None]) == pytest.approx(expected, rel=2e-5)


@pytest.mark.parametrize(("domain", "s", "energy"), REFERENCE)
def test_polygons_match_the_reference(domain, s, energy):
    u = riesz(domain, s, k=3, level=3 + (domain == "square"), refinement="graded")
    assert 0 < 1 - u.energy / energy < 3e-4
    assert u.iterations <= 10


@pytest.mark.parametrize(
    ("domain", "options", "rate"),
    [
        ("disc", {"level": 5}, 0.5),
        ("interval", {"level": 8, "k": 3, "r": 2}, 0.5),
        ("interval", {"level": 8, "refinement": "graded"}, 1),
        ("disc", {"level": 5, "refinement": "graded"}, 1),
    ],
)
def test_rates(domain, options, rate):
    table = convergence(domain, s=0.4, definition="riesz", **options)
    assert not table.estimated
    assert table.rates[-2:].mean() == pytest.approx(rate, abs=0.07)


def test_the_ball_extrapolates_to_its_series():
    energies = [riesz("ball", k=2, level=level).energy for level in (1, 2, 3)]
    extrapolated = np.array([1, -6, 8]) @ energies / 3  # for an error in h and h²
    assert extrapolated == pytest.approx(riesz_energy(0.5, 3, 0), rel=5e-3)


@pytest.mark.parametrize("tol", [0.3, 1e-2, 1e-5])
@pytest.mark.parametrize(("domain", "s"), [("interval", 0.1), ("disc", 0.1), ("disc", 0.8)])
def test_the_tolerance_only_lowers_the_energy(domain, s, tol):
    loose, tight = (riesz(domain, s, level=2, tol=each).energy for each in (tol, 1e-9))
    assert 0 < 1 - loose / tight < 2 * tol


def test_two_intervals_satisfy_the_singular_integral():
    s, ends = 0.35, [0, 1, 1.1, 1.6]
    pair = Domain.of("pair", np.array(ends, dtype=float)[:, None], np.array([[0, 1], [2, 3]]), {})
    u = riesz(pair, s, f="x < 1.05", k=3, level=6, refinement="graded")
    assert u(1.3) > 0.1 and solve(pair, s, f="x < 1.05", level=6)(1.3) == 0

    def operator_at(x):
        def difference(t):
            return (2 * u(x) - u([[x + t], [x - t]], outside=0).sum()) * t ** (-1 - 2 * s)

        kinks = np.abs(np.subtract(ends, x))
        near = quad(difference, 0, 2, points=kinks, epsabs=1e-4, full_output=True)[0]
        return kernel_constant(s, 1) * (near + u(x) * 2 ** (-2 * s) / s)

    assert [operator_at(0.7), operator_at(1.3)] == pytest.approx([1, 0], abs=2e-4)


def test_two_islands_satisfy_the_singular_integral():
    s, u = 0.3, riesz("islands", 0.3, f="x < 0.06", **FINE)
    steps = (np.arange(150) + 0.5) / 150
    turns, t = np.exp(1j * pi * steps), 2.5 * steps**2
    rays = np.stack([np.outer(t, turns.real), np.outer(t, turns.imag)], axis=-1)
    for at, f in (([-0.45, 0.52], 1), ([0.4, 0.47], 0)):
        differences = 2 * u(at) - u(at + rays, outside=0) - u(at - rays, outside=0)
        near = np.mean(differences.mean(axis=1) * t ** (-1 - 2 * s) * 5 * steps)
        integral = pi * kernel_constant(s, 2) * (near + u(at) * 2.5 ** (-2 * s) / s)
        assert u(at) > 0.02 and integral == pytest.approx(f, abs=2e-3)


def test_a_tiny_hole_changes_little_for_a_small_s_and_scaling_is_exact():
    corners, hole = (
        np.array([(0, 0), (1, 0), (1, 1), (0, 1)]),
        [(0.5, 0.5), (0.51, 0.5), (0.5, 0.51)],
    )
    holed = polygon(1e3 * corners + 4e6, [1e3 * np.array(hole) + 4e6])
    energy = riesz(holed, 0.25, k=2, level=0, refinement="graded").energy / 1e3**2.5
    assert 0.99 < energy / REFERENCE[0][2] < 1


def test_curved_cells_of_a_file_are_followed_outside_too():
    disc = read_domain(TESTS / "cases" / "disc_o2.msh")
    radius = (solve(disc, k=2).measure / pi) ** 0.5
    u = riesz(disc, k=2, level=0, refinement="graded")
    assert u.energy == pytest.approx(4 / 3 * radius**3, rel=1e-3)


@pytest.mark.parametrize("domain", ["annulus", "lshape", "cube"])
def test_it_lies_above_the_spectral_solution(domain):
    u, spectral = riesz(domain, level=3), solve(domain, level=3)
    assert (u.values > spectral.values).sum() == u.n


@pytest.mark.parametrize("seed", range(8))
def test_the_estimate_is_near_the_true_error(seed):
    random = np.random.default_rng(seed)
    domain, level = (("interval", 5), ("disc", 3))[seed % 2]
    options = {"r": random.uniform(0.5, 2), "k": int(random.integers(1, 4)), "level": level}
    family, tol = ("uniform", "graded")[seed // 2 % 2], (None, 0.05)[seed // 6]
    u = riesz(domain, random.uniform(0.05, 0.95), refinement=family, tol=tol, **options)
    assert 1 / 1.5 < u.estimate / true_error(u) < 1.5


@pytest.mark.parametrize(("domain", "accuracy"), [("interval", 1e-5), ("disc", 2e-2)])
def test_accuracy_is_reached(domain, accuracy):
    u = riesz(domain, 0.25, accuracy=accuracy)
    assert true_error(u) < accuracy and u.estimate <= accuracy


def test_other_errors_are_labelled():
    u = riesz("square", level=3)
    assert u.error is None and "has a series only" in u.notes[0]
    assert convergence("square", level=3, definition="riesz").estimated
    narrow = riesz("square", level=3, f="exp(-1e5((x - 0.52)^2 + (y - 0.43)^2))")
    assert narrow.estimate is None or narrow.estimate > 0.7


def test_every_solver_and_sweep_agree():
    energy = riesz("lshape", level=2).energy
    assert riesz("lshape", level=2, solver="pyamg").energy == pytest.approx(energy, rel=1e-6)
    (swept,) = sweep("lshape", [0.5], level=2, definition="riesz")
    assert (swept.energy, swept.solver) == (pytest.approx(energy), "fused")
    assert not riesz("lshape", level=2, f=0, estimate=True).values.any()


def test_studies_and_files_name_the_definition(tmp_path):
    options = {"domain": "disc", "s": [0.3, 0.6], "level": 2, "out": tmp_path / "study.csv"}
    before = study(**options | {"out": None})
    assert "definition" not in before
    both = study(**options, definition=["spectral", "riesz"]).set_index("case")
    assert both.energy[before.case].tolist() == before.energy.tolist()
    resumed = study(**options, definition=["spectral", "riesz"])
    assert resumed.seconds.tolist() == both.seconds.tolist()
    own = both[both.definition == "riesz"]
    assert own.energy.tolist() == pytest.approx([riesz("disc", s, level=2).energy for s in own.s])
    riesz("disc", level=2).save(tmp_path / "u.npz")
    assert json.loads(np.load(tmp_path / "u.npz")["summary"].item())["definition"] == "riesz"


CUBE = BUILT_IN["cube"].mesh


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"s": 1}, "s below 1"),
        ({"bc": "neumann"}, "with bc"),
        ({"domain": "square", "bc": "periodic"}, "with periodic sides"),
        ({"domain": "sphere"}, "with the surface 'sphere'"),
        ({"g": "x"}, "with g"),
        ({"kappa": 1}, "with kappa"),
        ({"a": "1 + x^2"}, "with a"),
        ({"level": 10}, "1,100,000 .* with the Riesz operator: use level 9"),
        ({"domain": Domain.of("block", CUBE.points, CUBE.cells, {})}, "the solid 'block'"),
        ({"domain": TESTS / "cases" / "crack.msh", "keep_cracks": True}, "at a crack"),
    ],
)
def test_what_has_no_meaning_is_refused(options, reason):
    with pytest.raises(InputError, match=reason):
        solve(definition="riesz", **options)


def test_the_extension_is_the_spectral_operators():
    with pytest.raises(InputError, match="spectral operator only"):
        extension(riesz("disc", level=2), [0.1])

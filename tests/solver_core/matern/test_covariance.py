"""The covariance and the variance, against truth that the library did not make."""

import re
from math import gamma, pi, sqrt

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.special import kv

from solver_core import InputError, limits, matern, polygon
from solver_core.problems.matern.formulas import correlation, matched_robin
from tests.solver_core.matern.dense import dense_covariance, reading


def formula(nu, distance):
    t = sqrt(8 * nu) * np.maximum(distance, 1e-12)
    return 2 ** (1 - nu) / gamma(nu) * t**nu * kv(nu, t)


@pytest.mark.parametrize(
    ("domain", "level", "nu", "options"),
    [
        ("interval", 5, 0.2, {}),
        ("interval", 4, 7.5, {"k": 2, "bc": "neumann"}),
        ("square", 3, 0.8, {"sigma": 3.0}),
        ("square", 2, 1.0, {"k": 2, "bc": "neumann"}),
        ("square", 3, 7.0, {"bc": {None: "robin", "left": "dirichlet", "top": "neumann"}}),
        ("disc", 1, 2.3, {"k": 3, "robin": 0.5}),
        ("annulus", 1, 0.3, {"bc": "dirichlet"}),
        ("cube", 2, 0.5, {}),
        ("ball", 0, 1.7, {"k": 2}),
    ],
)
def test_a_dense_eigendecomposition_agrees(domain, level, nu, options):
    field = matern(domain, nu=nu, range=0.6, level=level, **options)
    truth = dense_covariance(field, domain, nu, 0.6, **options)
    node, size = truth.diagonal().argmax(), truth.max()
    assert np.abs(field.covariance(field.points[node]).values - truth[node]).max() < 1e-7 * size

    variance = field.variance()
    assert np.abs(variance.values - truth.diagonal()).max() <= variance.error + 1e-11 * size
    assert variance.error < 1e-5 * size
    assert variance.samples == 0
    assert variance.accuracy.startswith("Exact")


@pytest.mark.parametrize("k", [1, 2, 3])
def test_between_the_nodes_the_variance_is_that_of_the_field_there(k):
    field = matern("square", nu=0.8, range=0.5, level=2 if k < 3 else 1, k=k)
    points = np.random.default_rng(0).random((30, 2))
    shapes = reading(field, points)
    truth = shapes @ dense_covariance(field, "square", 0.8, 0.5, k=k) @ shapes.T
    variance = field.variance()
    assert variance(points) == pytest.approx(truth.diagonal(), abs=1e-5)
    assert field.covariance(points[0])(points) == pytest.approx(truth[0], abs=1e-7)
    assert variance(points[0]) == pytest.approx(truth[0, 0], abs=1e-5)
    assert variance([[2, 2], points[1]], outside=-1) == pytest.approx([-1, truth[1, 1]], abs=1e-5)


@pytest.mark.parametrize(("bc", "nu"), [("dirichlet", 0.8), ("neumann", 1.5), ("neumann", 3.2)])
def test_the_series_on_an_interval_agrees(bc, nu):
    x, kappa, m = np.linspace(0, 1, 21), sqrt(8 * nu) / 0.3, np.arange(40_000)
    wave = np.sin if bc == "dirichlet" else np.cos
    weights = np.where(m, 2, 1) * (kappa**2 + (pi * m) ** 2) ** -(nu + 0.5)
    weights *= kappa ** (2 * nu) * sqrt(4 * pi) * gamma(nu + 0.5) / gamma(nu)
    modes = wave(pi * np.outer(x, m))

    field = matern("interval", nu=nu, range=0.3, bc=bc, level=10, k=3)
    assert field.covariance(x[3])(x) == pytest.approx(modes @ (weights * modes[3]), abs=5e-5)
    assert field.variance()(x) == pytest.approx(modes**2 @ weights, abs=5e-5)


@pytest.mark.parametrize(
    ("domain", "level", "k", "nu", "reach", "within"),
    [
        ("interval", 9, 2, 0.8, 0.1, 2e-3),
        ("square", 6, 2, 0.8, 0.2, 1e-2),
        ("square", 5, 2, 2.5, 0.25, 2e-3),
        ("cube", 4, 2, 1.5, 0.35, 1.5e-2),
    ],
)
def test_far_from_the_boundary_it_is_materns_formula(domain, level, k, nu, reach, within):
    field = matern(domain, nu=nu, range=reach, sigma=2, level=level, k=k)
    centre = np.full(field.points.shape[1], 0.5)
    distances = np.linalg.norm(field.points - centre, axis=1)
    errors = field.covariance(centre).values / 4 - formula(nu, distances / reach)
    assert np.abs(errors[distances < 0.25]).max() < within
    assert correlation(nu, distances / reach) == pytest.approx(formula(nu, distances / reach))


def test_a_tensor_stretches_the_formula_and_keeps_sigma_up_to_the_sides():
    tensor = np.array([[2.5, 1.0], [1.0, 1.0]])
    field = matern("square", nu=1.5, range=0.15, a=tensor, level=5, k=2)
    steps = field.points - 0.5
    distances = np.sqrt(np.einsum("pi,ij,pj->p", steps, np.linalg.inv(tensor), steps))
    errors = field.covariance([0.5, 0.5]).values - formula(1.5, distances / 0.15)
    assert np.abs(errors[distances < 0.2]).max() < 0.02
    across, along = field.variance(tol=1e-3)([[0, 0.5], [0.5, 0]])
    assert across == pytest.approx(along, abs=0.02)
    assert across == pytest.approx(1, abs=0.12)


@pytest.mark.parametrize(
    "options",
    [{"range": "0.02 + 0.04*x"}, {"range": lambda x: 0.02 + 0.04 * x}, {"a": "(1 + 2*x)^2"}],
)
def test_a_formula_makes_the_range_local_and_keeps_sigma(options):
    field = matern("interval", nu=1.5, sigma="1 + x", level=9, k=2, **{"range": 0.02} | options)
    x = np.array([0.25, 0.75])
    assert field.variance()(x) == pytest.approx((1 + x) ** 2, rel=5e-3)
    assert field.variance()([0, 1]) == pytest.approx([1, 4], rel=0.12)
    for at in x:
        ends = at + (0.02 + 0.04 * at) * np.array([-0.5, 0.5])
        found = field.covariance(at)(ends) / (1 + at) / (1 + ends)
        assert found.mean() == pytest.approx(formula(1.5, 0.5), abs=5e-3)


def test_the_range_may_be_given_at_the_nodes():
    x = matern("interval", nu=1, range=1, level=8).points[:, 0]
    nodal, typed = (matern("interval", nu=1, range=r, level=8) for r in (0.1 + x / 5, "0.1 + x/5"))
    assert nodal.covariance(0.4).values == pytest.approx(typed.covariance(0.4).values, abs=1e-4)


@pytest.mark.parametrize("nu", [0.2, 0.5, 1, 2.5, 7])
def test_the_matched_robin_coefficient_is_near_the_best_for_a_half_space(nu):
    def distortion(gamma):
        def at(x):
            images = quad(lambda y: np.exp(-y) * formula(nu, 2 * x + y / gamma), 0, 30, epsabs=1e-4)
            return abs(formula(nu, 2 * x) - 2 * images[0])

        return max(map(at, [0, 0.003, 0.01, 0.03, 0.06, 0.1, 0.15, 0.2, 0.3, 0.4]))

    matched = matched_robin(nu)
    assert distortion(matched) < min(0.16, distortion(0.85 * matched), distortion(1.2 * matched))


def test_the_default_distorts_the_variance_far_less_than_the_other_conditions():
    def span(**options):
        values = (
            matern("square", nu=1, range=0.3, level=4, k=2, **options).variance(tol=1e-3).values
        )
        return values.min(), values.max()

    assert span() == pytest.approx((1, 1), abs=0.2)
    assert span(bc="neumann")[1] == pytest.approx(4, rel=0.1)
    assert span(bc="dirichlet")[0] == 0


def test_the_rest_of_the_boundary_keeps_the_default():
    for bc in ("left=dirichlet", {"left": "dirichlet"}):
        variance = matern("interval", nu=0.5, range=0.2, bc=bc).variance()
        assert variance([0, 1]) == pytest.approx([0, 1], abs=0.02)


def test_correlation_goes_round_a_gap_and_not_across_it():
    bay = [(0, 0), (1, 0), (1, 1), (0.52, 1), (0.52, 0.2), (0.48, 0.2), (0.48, 1), (0, 1)]
    covariance = matern(polygon(bay), nu=1, range=0.4).covariance([0.45, 0.8])
    assert covariance([0.35, 0.8]) > 0.6
    assert covariance([0.55, 0.8]) < 1e-3


def test_the_unit_of_length_does_not_matter():
    corners = np.array([(0, 0), (1, 0), (1, 1), (0, 1)])
    small, large = (
        matern(polygon(size * corners + shift), nu=6.5, range=0.4 * size, level=2)
        for size, shift in ((2.0**-20, 0), (2.0**17, 2.0**22))
    )
    assert np.sort(small.variance().values) == pytest.approx(np.sort(large.variance().values), 1e-4)


def test_without_a_factorisation_the_variance_is_sampled_and_says_so(monkeypatch):
    field = matern("square", nu=1, range=0.5, level=3)
    exact = field.variance()
    monkeypatch.setattr(limits, "FACTOR_BYTES", 1)
    sampled = field.variance()
    assert sampled.samples == 400
    assert "400 samples" in sampled.accuracy
    assert 0.3 * sampled.error < np.abs(sampled.values - exact.values).max() < 4 * sampled.error
    assert field.variance(samples=50).error > 2 * sampled.error


def test_the_level_resolves_the_range_or_a_note_says_which_would():
    field = matern("square", nu=1, range=0.1)
    assert (field.level, field.notes) == (7, ())
    (note,) = matern("square", nu=1, range=0.1, level=4).notes
    assert "does not resolve the range of 0.1" in note
    assert "level 6" in note
    assert matern("square", nu=1, range=0.1, level=6).notes == ()
    assert "shortest range" in matern("square", nu=1, range=1, a="diag(1, 1e-4)", level=4).notes[0]


def test_a_range_far_beyond_the_domain_gets_a_note():
    assert "boundary condition" in matern("square", nu=3, range=50).notes[0]
    assert matern("square", nu=3, range=2).notes == ()


@pytest.mark.parametrize(("domain", "level"), [("interval", 7), ("square", 5)])
def test_a_note_says_how_much_variance_a_rough_field_loses(domain, level):
    field = matern(domain, nu=0.15, range=0.2, level=level)
    (note,) = field.notes
    lost = 1 - np.median(field.variance(tol=1e-3).values)
    assert float(re.search(r"(\d+)%", note)[1]) / 100 == pytest.approx(lost, abs=0.06)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"nu": 0}, "nu = 0 is not allowed"),
        ({"nu": 7.01}, "up to 7"),
        ({"nu": float("nan")}, "nu = nan"),
        ({"range": 0}, "range = 0"),
        ({"range": -1.0}, "range = -1"),
        ({"range": None}, "range = None"),
        ({"range": "x - 0.5"}, "must be positive"),
        ({"sigma": 0}, "sigma = 0"),
        ({"sigma": "-x"}, "must be positive"),
        ({"a": "x - 0.5"}, "not positive"),
        ({"bc": "left=periodic"}, "periodic"),
        ({"kappa": 3}, "kappa"),
        ({"level": 20}, "limit"),
    ],
)
def test_values_out_of_range_are_refused(options, words):
    with pytest.raises(InputError, match=words):
        matern("square", **{"nu": 1, "range": 0.5, "level": 2} | options).sample()


def test_a_covariance_needs_one_point_of_the_domain():
    field = matern("square", nu=1, range=0.5, level=2)
    for point, words in (([2, 0], "outside"), (0.5, "2 finite"), ([[0, 0], [1, 1]], "one point")):
        with pytest.raises(InputError, match=words):
            field.covariance(point)

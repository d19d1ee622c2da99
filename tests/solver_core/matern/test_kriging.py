"""Kriging against its dense formulas."""

import tracemalloc

import numpy as np
import pytest

from solver_core import InputError, limits, matern
from solver_core.problems.matern.prior import Prior
from tests.solver_core.matern.dense import dense_covariance, reading


def observations(count, dim, seed=0):
    generator = np.random.default_rng(seed)
    points = generator.uniform(0.03, 0.97, (count, dim))
    return points, np.sin(5 * points.sum(axis=1)) + 0.2 * generator.standard_normal(count)


def dense_kriging(covariance, shapes, values, noise):
    inner = shapes @ covariance @ shapes.T + np.diag(np.broadcast_to(noise, len(values)) ** 2)
    gain = np.linalg.solve(inner, shapes @ covariance).T
    return gain @ values, covariance - gain @ shapes @ covariance


@pytest.mark.parametrize(
    ("domain", "dim", "level", "count", "noise", "options"),
    [
        ("interval", 1, 6, 5, 0.0, {"bc": "dirichlet"}),
        ("square", 2, 3, 7, 0.0, {"sigma": 2.0}),
        ("square", 2, 3, 60, 0.1, {}),
        ("square", 2, 2, 40, np.linspace(0.05, 1, 40), {"k": 2, "bc": "neumann"}),
        ("cube", 3, 2, 35, 0.0, {}),
    ],
)
def test_the_dense_formulas_agree(domain, dim, level, count, noise, options):
    field = matern(domain, nu=0.8, range=0.4, level=level, **options)
    (points, values), elsewhere = observations(count, dim), observations(10, dim, 1)[0]
    shapes, others = np.split(reading(field, np.vstack([points, elsewhere])), [count])
    prior = dense_covariance(field, domain, 0.8, 0.4, **options)
    mean, covariance = dense_kriging(prior, shapes, values, noise)

    kriging = field.condition(points, values + 10, noise, mean=10)
    assert kriging.mean().values == pytest.approx(mean + 10, abs=1e-6)
    std = kriging.std()
    assert np.abs(std.values - np.sqrt(covariance.diagonal().clip(0))).max() <= std.error < 2e-3
    assert std.values**2 == pytest.approx(covariance.diagonal(), abs=2e-7)
    assert std(elsewhere) ** 2 == pytest.approx(np.diag(others @ covariance @ others.T), abs=2e-7)
    assert (std(points) <= noise + 1e-3).all()
    assert kriging.notes == ()


def test_conditional_samples_have_the_right_moments():
    field, count = matern("square", nu=1.3, range=0.6, level=2), 3_000
    (points, values), noise = observations(6, 2), np.array([0, 0, 0.1, 0.3, 0.5, 1])
    shapes = reading(field, points)
    prior = dense_covariance(field, "square", 1.3, 0.6)
    mean, covariance = dense_kriging(prior, shapes, values, noise)

    samples = field.condition(points, values, noise).sample(seed=2, count=count)
    assert np.abs(samples @ shapes[:2].T - values[:2]).max() < 1e-9
    sizes, deviations = np.sqrt(covariance.diagonal()), samples - mean
    assert np.abs(deviations.mean(axis=0) / sizes).max() < 4 / np.sqrt(count)
    errors = (deviations.T @ deviations / count - covariance) / np.outer(sizes, sizes)
    assert np.abs(errors).max() < 4 * np.sqrt(2 / count)


def test_many_observations_take_few_solves_and_little_memory(monkeypatch):
    field, (points, values) = matern("square", nu=0.8, range=0.2, level=6), observations(300, 2)
    covariance, solves = Prior.covariance, []

    def counting(*arguments, **options):
        solves.append(1)
        return covariance(*arguments, **options)

    field.covariance(points[0])
    monkeypatch.setattr(Prior, "covariance", counting)
    tracemalloc.start()
    kriging = field.condition(points, values, 0.1)
    mean, peak = kriging.mean(), tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert len(solves) < 60
    assert peak < 8 * len(field.points) * len(points) / 2
    assert np.abs(mean(points) - values).mean() < 0.1
    # One sample comes by CG, and many by the factor.
    assert kriging.sample(1)[0] == pytest.approx(kriging.sample(1, count=10)[0], abs=1e-6)


def test_without_a_factorisation_the_deviation_is_sampled(monkeypatch):
    kriging = matern("square", nu=1, range=0.5, level=3).condition(*observations(5, 2), 0.05)
    exact = kriging.std()
    monkeypatch.setattr(limits, "FACTOR_BYTES", 1)
    sampled = kriging.std()
    assert sampled.samples == 400
    assert sampled.values == pytest.approx(exact.values, rel=0.15)


def test_values_far_from_the_mean_get_a_note():
    field = matern("interval", nu=1, range=0.2)
    (note,) = field.condition([0.2, 0.7], [14, 16]).notes
    assert "average 15" in note
    assert field.condition([0.2, 0.7], [14, 16], mean=15).notes == ()


@pytest.mark.parametrize(
    ("points", "values", "noise", "words"),
    [
        ([[0.5, 0.5], [2, 0.5]], [1, 2], 0, r"index 1, \(2, 0.5\), is outside"),
        ([[0.5, 0.5], [0.2, 0.5]], [1, np.inf], 0, "index 1 has a value that is not finite"),
        ([[0.5, 0.5], [0.2, 0.5]], [None, np.nan], 0, "each lacks its value"),
        ([[0.5, np.inf]], [1], 0, "index 0 has a coordinate"),
        ([[0.5, 0.5], [0.2, 0.5]], [1], 0, "there are 2 points"),
        ([[0.5, 0.5, 0.5]], [1], 0, r"\(count, 2\)"),
        ([], [], 0, "no observations"),
        ([[0.5, 0.5]], ["high"], 0, "not made of real numbers"),
        ([[0.5, 0.5]], [1], -1, "noise = -1"),
        ([[0.5, 0.5], [0.2, 0.5]], [1, 2], [1, -1], "index 1 needs a noise"),
        ([[0.3, 0.6], [0.1, 0.1], [0.3, 0.6]], [1, 2, 3], 0, "index 2.*too close"),
        ([[0.3, 0.6], [0.3, 0.6]], [1, 2], 1e-12, "too close"),
        ([[0.1, 0.01], [0.11, 0.02], [0.12, 0.01], [0.11, 0.005]], [1, 2, 3, 5], 0, "too close"),
    ],
)
def test_bad_observations_are_named(points, values, noise, words):
    with pytest.raises(InputError, match=words):
        matern("square", nu=1, range=0.5, level=2).condition(points, values, noise).mean()


def test_an_exact_value_on_a_dirichlet_boundary_is_refused():
    field = matern("interval", nu=1, range=0.5, bc="dirichlet")
    with pytest.raises(InputError, match="Dirichlet"):
        field.condition([0.5, 1], [1, 1])
    assert field.condition([0.5, 1], [1, 1], 0.1).mean()(1) == 0


def test_repeated_points_with_noise_are_averaged():
    field = matern("interval", nu=1, range=0.5)
    twice, once = field.condition([0.3, 0.3], [1, 2], 0.2), field.condition(0.3, 1.5, 0.2 / 2**0.5)
    assert twice.mean().values == pytest.approx(once.mean().values)

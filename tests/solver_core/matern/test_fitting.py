"""Fits, against a likelihood and universal kriging that are written out densely."""

import json
import pickle
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.stats import multivariate_normal

from solver_core import InputError, Kriging, fit_matern, matern, polygon, read_domain
from solver_core.problems.maps import read_survey
from tests.solver_core.matern.classical import drawn, formula


def survey(count=70, dim=2, nu=0.5, reach=0.4, noise=0.2, seed=0):
    generator = np.random.default_rng(seed)
    points = generator.random((count, dim))
    return points, 5 + 2 * drawn(generator, points, nu, reach, noise)


def covariance(points, reach, sigma, noise, nu):
    return sigma**2 * formula(points, points, nu, reach) + np.diag(noise**2 + 0 * points[:, 0])


def log_likelihood(points, values, design, *parameters):
    matrix = covariance(points, *parameters)
    weighted = np.linalg.solve(matrix, design)
    trend = design @ np.linalg.solve(design.T @ weighted, weighted.T @ values)
    return multivariate_normal.logpdf(values, trend, matrix)


def universal(fit, points, values, design, targets, terms):
    """The mean and std from the bordered system with Lagrange multipliers."""
    among, zeros = (
        covariance(points, fit.range, fit.sigma, fit.noise, fit.nu),
        np.zeros((design.shape[1],) * 2),
    )
    right = np.vstack([fit.sigma**2 * formula(points, targets, fit.nu, fit.range), terms.T])
    weights = np.linalg.solve(np.block([[among, design], [design.T, zeros]]), right)
    return values @ weights[: len(values)], np.sqrt(fit.sigma**2 - (weights * right).sum(axis=0))


@pytest.mark.parametrize(
    ("dim", "options"),
    [
        (1, {}),
        (2, {"nu": None}),
        (3, {"nu": 1.5, "trend": "linear"}),
        (2, {"range": 0.3}),
        (2, {"sigma": 1.5}),
        (2, {"noise": 0.5}),
        (2, {"noise": 0}),
        (2, {"noise": np.linspace(0, 1, 70)}),
        (2, {"range": 0.3, "sigma": 1.5, "noise": 0.1}),
    ],
)
def test_the_fit_is_the_maximum_of_the_likelihood(dim, options):
    points, values = survey(dim=dim)
    design = np.c_[np.ones(70), points][:, : None if "trend" in options else 1]
    fit, held = fit_matern(points, values, **options), {"nu": 0.5} | options
    names = "range", "sigma", "noise", "nu"
    free = [name for name in names if held.get(name) is None]

    def dense(**changes):
        parameters = (changes.get(name, getattr(fit, name)) for name in names)
        return log_likelihood(points, values, design, *parameters)

    assert fit.log_likelihood == pytest.approx(dense(), abs=1e-6)
    for name in set(names) - set(free):
        assert np.array_equal(getattr(fit, name), held[name])
        assert fit.standard_errors[name] == 0
    if free:
        start = np.log([getattr(fit, name) + 0.05 for name in free])
        other = minimize(lambda x: -dense(**dict(zip(free, np.exp(x), strict=True))), start)
        assert fit.log_likelihood > -other.fun - 1e-4


@pytest.mark.parametrize("kind", ["constant", "linear", "covariate", "covariates with a constant"])
def test_kriging_and_leaving_one_out_include_the_trend(kind):
    (points, values), targets = survey(40, nu=1), np.random.default_rng(1).uniform(-1, 2, (600, 2))

    def terms(at):
        more = {"constant": at[:, :0], "linear": at}.get(kind, np.sin(3 * at[:, :1]))
        return np.c_[np.ones(len(at)), more]

    def covariates(at):
        return {"covariate": terms(at)[:, -1], "covariates with a constant": terms(at)}.get(kind)

    design = terms(points)
    fit = fit_matern(points, values, nu=1, trend=covariates(points) if "cov" in kind else kind)
    mean, std = universal(fit, points, values, design, targets, terms(targets))
    assert isinstance(fit.kriging, Kriging)
    assert fit.kriging.mean()(targets, covariates=covariates(targets)) == pytest.approx(mean)
    assert fit.kriging.std()(targets, covariates=covariates(targets)) == pytest.approx(std)

    weighted = np.linalg.solve(covariance(points, fit.range, fit.sigma, fit.noise, 1), design)
    spread = np.linalg.inv(design.T @ weighted)
    assert fit.coefficients == pytest.approx(spread @ weighted.T @ values)
    assert fit.standard_errors["coefficients"] == pytest.approx(np.sqrt(spread.diagonal()))

    mean, std = universal(fit, points[1:], values[1:], design[1:], points[:1], design[:1])
    assert fit.leave_one_out.residuals[0] == pytest.approx(values[0] - mean[0])
    assert fit.leave_one_out.std[0] == pytest.approx(np.hypot(std[0], fit.noise))


def test_standard_errors_match_the_scatter_of_repeated_fits():
    fits = [fit_matern(*survey(100, nu=1.5, reach=0.25, seed=seed), nu=1.5) for seed in range(20)]
    for name in ("range", "sigma", "noise"):
        claimed = np.median([fit.standard_errors[name] for fit in fits])
        assert np.std([getattr(fit, name) for fit in fits]) == pytest.approx(claimed, rel=0.45)
    assert np.mean([fit.leave_one_out.coverage for fit in fits]) == pytest.approx(0.95, abs=0.02)
    assert sum(bool(fit.notes) for fit in fits) <= 3


def test_units_and_origin_do_not_matter():
    points, values = survey()
    fit = fit_matern(points, values, trend="linear")
    moved = fit_matern(5e6 + 1e3 * points, 1e-6 * values, trend="linear")
    assert (moved.range, moved.sigma) == pytest.approx((1e3 * fit.range, 1e-6 * fit.sigma), 1e-3)
    assert moved.coefficients[1:] == pytest.approx(1e-9 * fit.coefficients[1:], 1e-3)


def test_what_the_data_do_not_determine_is_said():
    points = survey()[0]
    white = np.random.default_rng(2).standard_normal(len(points))
    assert "no clear spatial correlation" in fit_matern(points, white).notes[0]
    assert "not determine the range" in fit_matern(points, points[:, 0] + white / 99).notes[0]
    smooth = np.sin(6 * points).sum(axis=1) + white / 9
    assert any("not determine nu" in note for note in fit_matern(points, smooth, nu=None).notes)


def test_far_from_its_boundary_a_domain_changes_nothing():
    points, values = survey(50, dim=1, nu=1, reach=0.15)
    points, targets = 0.35 + 0.3 * points, np.linspace(0.3, 0.7, 9)
    free, bounded = (fit_matern(points, values, each, nu=1) for each in (None, "interval"))
    assert bounded.log_likelihood == pytest.approx(free.log_likelihood, abs=0.03)
    assert bounded.range == pytest.approx(free.range, rel=0.03)
    assert bounded.standard_errors["range"] == pytest.approx(free.standard_errors["range"], 0.1)
    assert bounded.kriging.mean()(targets) == pytest.approx(free.kriging.mean()(targets), abs=0.05)
    assert bounded.kriging.std()(targets) == pytest.approx(free.kriging.std()(targets), abs=0.05)

    samples, std = bounded.kriging.sample(1, 500), bounded.kriging.std().values
    assert std[0] > 1.02 * bounded.sigma
    assert samples.std(axis=0) == pytest.approx(std, rel=0.13)


def test_a_domain_explains_a_jump_across_a_spit():
    lake = polygon([(0, 0), (0.98, 0), (0.98, 0.9), (1.02, 0.9), (1.02, 0), (2, 0), (2, 1), (0, 1)])
    generator, field = np.random.default_rng(0), matern(lake, nu=1.5, range=1.2)
    points = generator.uniform([0.025, 0], [0.4, 0.7], (80, 2))
    points[:, 0] = 1 + generator.choice([-1, 1], 80) * points[:, 0]
    values = field.interpolate(field.sample(3))(points) + 0.05 * generator.standard_normal(80)
    free, bounded = (
        fit_matern(points, values, nu=1.5),
        fit_matern(points, values, lake, 1.5, level=1),
    )
    assert bounded.log_likelihood > free.log_likelihood + 5
    assert bounded.leave_one_out.rmse < free.leave_one_out.rmse
    assert abs(bounded.range - 1.2) < 2 * bounded.standard_errors["range"]


@pytest.mark.parametrize("domain", [None, "interval"])
def test_a_fit_reports_and_pickles(domain):
    lines = []
    fit = fit_matern(*survey(30, dim=1), domain, progress=lines.append, name=lambda _: "A well")
    assert "log-likelihood" in lines[-1]
    summary = json.loads(json.dumps(fit.summary(), allow_nan=False))
    assert summary["range"] == fit.range
    assert summary["leave_one_out"]["rmse"] == fit.leave_one_out.rmse
    copy = pickle.loads(pickle.dumps(fit))
    assert copy.summary() == fit.summary()
    assert copy.kriging.std()(0.5) == fit.kriging.std()(0.5)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"values": np.ones(70)}, "do not vary"),
        ({"points": np.ones((70, 2))}, "at one point"),
        ({"points": [1, 2, 3], "values": [1, 3, 2]}, "too few"),
        ({"points": np.c_[range(70), range(70)], "trend": "linear"}, "one line"),
        ({"points": np.arange(70) // 2, "noise": 0}, "index 1.*too close"),
        ({"trend": "cubic"}, "constant"),
        ({"trend": np.ones(3)}, "a row for each"),
        ({"trend": np.c_[range(70), range(70)]}, "linearly dependent"),
        ({"level": 3}, "goes with a domain"),
        ({"range": -1}, "range = -1"),
        ({"nu": 0}, "nu = 0"),
        ({"progress": "yes"}, "not a function"),
    ],
)
def test_bad_input_is_named(changes, words):
    with pytest.raises(InputError, match=words):
        fit_matern(**dict(zip(("points", "values"), survey(), strict=True)) | changes)


def test_what_a_fit_cannot_give_is_named():
    points, values = survey()
    kriging = fit_matern(points, values, trend=points[:, 0] ** 2).kriging
    with pytest.raises(InputError, match="covariates="):
        kriging.mean()([0.5, 0.5])
    with pytest.raises(InputError, match="no domain"):
        kriging.sample()


def test_a_range_that_dwarfs_the_domain_is_no_surer_than_its_likelihood():
    x = np.linspace(0.02, 0.98, 25)
    values = x + x**2 + 0.003 * np.random.default_rng(0).standard_normal(25)
    fit = fit_matern(x, values, "interval", nu=2.5)
    moved = fit_matern(
        x, values, "interval", nu=2.5, range=fit.range + fit.standard_errors["range"]
    )
    assert 0.1 < fit.log_likelihood - moved.log_likelihood < 2


def test_holding_the_range_at_its_estimate_changes_nothing():
    """Matérn's formula, where the search starts, calls for a later split than the result does."""
    samples = Path(__file__).parents[3] / "assets" / "samples"
    lake = read_survey(samples / "stations.csv", read_domain(samples / "lake.geojson"))
    given = lake.stations.points, lake.stations.values, lake.domain, 1.5
    free = fit_matern(*given, level=1)
    held = fit_matern(*given, level=1, range=free.range)
    assert held.log_likelihood == pytest.approx(free.log_likelihood, abs=1e-6)

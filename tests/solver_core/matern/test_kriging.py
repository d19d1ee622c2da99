"""Kriging on a domain, against classical kriging and against the method of images."""

import pickle
import tracemalloc
from itertools import product

import numpy as np
import pytest

from solver_core import InputError, limits, matern, polygon
from solver_core.problems.matern import on_domain
from solver_core.problems.matern.split.smooth import Smooth
from tests.solver_core.matern.classical import drawn, errors, formula, kriged, random_case

# A lake that a spit all but cuts in two. The spit is far thinner than any cell.
SPIT = polygon([(0, 0), (0.999, 0), (0.999, 0.8), (1.001, 0.8), (1.001, 0), (2, 0), (2, 1), (0, 1)])


def observations(count, dim, seed=0):
    generator = np.random.default_rng(seed)
    points = generator.uniform(0.03, 0.97, (count, dim))
    return points, np.sin(5 * points.sum(axis=1)) + 0.2 * generator.standard_normal(count)


@pytest.mark.parametrize(("dim", "seed"), [*product([1], range(12)), (2, 2), (3, 2)])
def test_random_cases_agree_with_classical_kriging(dim, seed):
    kriging, error = random_case(seed, dim)
    assert error < 0.05
    assert kriging.notes == ()


@pytest.mark.parametrize(("domain", "dim", "reach"), [("square", 2, 0.5), ("cube", 3, 0.5)])
def test_stations_may_be_closer_together_than_the_nodes(domain, dim, reach):
    generator = np.random.default_rng(3)
    stations, targets = (generator.uniform(0.5 - r, 0.5 + r, (90, dim)) for r in (0.15, 0.1))
    values = drawn(generator, stations, 0.5, reach)
    kriging = matern(domain, nu=0.5, range=reach).condition(stations, values)
    assert errors(kriging, stations, values, targets, 0.5, reach).max() < 0.02
    assert kriging.mean()(stations) == pytest.approx(values, abs=1e-8)
    assert kriging.std()(stations).max() < 1e-4


def test_a_survey_in_map_coordinates_stays_between_its_values():
    """Stations line a river, far closer together than the nodes of the coarse polygon."""
    generator, corner = np.random.default_rng(0), np.array([176_500, 327_500])
    along = np.sort(generator.uniform(0, 1, 120))[:, None]
    stations = corner + [2200, 2300] + along * [2500, 3600] + generator.normal(0, 150, (120, 2))
    values = drawn(generator, stations, 0.5, 2000)
    box = polygon(corner + np.array([[0, 0], [7000, 0], [7000, 8300], [0, 8300]]))
    field = matern(box, nu=0.5, range=2000, sigma=370)
    kriging = field.condition(stations, 470 + 370 * values, mean=470)
    between = (stations[1:] + stations[:-1]) / 2
    mean, std = kriged(lambda a, b: formula(a, b, 0.5, 2000), stations, values, between)
    assert kriging.mean()(between) == pytest.approx(470 + 370 * mean, abs=0.02 * 370)
    assert kriging.std()(between) == pytest.approx(370 * std, abs=kriging.std().error)


def test_a_tensor_stretches_the_detail_too():
    generator, stretch = np.random.default_rng(1), np.array([[1.2, 0.3], [0.3, 0.7]])
    stations, targets = generator.uniform(0.4, 0.6, (2, 60, 2))
    plain = [each @ np.linalg.inv(stretch) for each in (stations, targets)]
    values = drawn(generator, plain[0], 0.5, 0.3)
    field = matern("square", nu=0.5, range=0.3, a=(stretch @ stretch).tolist(), level=6)
    kriging = field.condition(stations, values)
    mean, std = kriged(lambda a, b: formula(a, b, 0.5, 0.3), plain[0], values, plain[1])
    assert kriging.mean()(targets) == pytest.approx(mean, abs=0.05)
    assert kriging.std()(targets) == pytest.approx(std, abs=0.02)


@pytest.mark.parametrize(("bc", "sign"), [("neumann", 1), ("dirichlet", -1)])
def test_walls_act_as_mirrors(bc, sign):
    def images(a, b):
        return sum(
            sign ** (i + j) * formula(a, b * [(-1) ** i, (-1) ** j] + shift, 1, 0.4)
            for i, j, *shift in product((0, 1), (0, 1), (0, 2), (0, 2))
        )

    generator = np.random.default_rng(0)
    stations, targets = generator.uniform(0.01, 0.99, (30, 2)), generator.random((200, 2))
    values = np.linalg.cholesky(images(stations, stations)) @ generator.standard_normal(30)
    kriging = matern("square", nu=1, range=0.4, bc=bc).condition(stations, values, 0.1)
    mean, std = kriged(images, stations, values, targets, 0.1)
    assert kriging.mean()(targets) == pytest.approx(mean, abs=0.05)
    assert kriging.std()(targets) == pytest.approx(std, abs=0.05)


@pytest.mark.parametrize("nu", [0.5, 1.5])
def test_correlation_does_not_cross_thin_land(nu):
    kriging = matern(SPIT, nu=nu, range=0.5).condition([[0.998, 0.2], [0.99, 0.22]], [2, 2], 0.1)
    assert kriging.mean()([0.99, 0.2]) > 1.8
    assert np.abs(kriging.mean()([[1.002, 0.2], [1.02, 0.2], [1.1, 0.25]])).max() < 0.01
    assert kriging.std()([1.002, 0.2]) == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize(
    ("domain", "options", "scale"),
    [("interval", {"nu": 0.3}, 1), (SPIT, {"nu": 0.8, "level": 0}, [1.5, 1])],
)
def test_conditional_samples_have_the_mean_and_the_deviation(domain, options, scale):
    field, count = matern(domain, range=0.6, **options), 1_000
    points, values = observations(6, field.points.shape[1])
    points = np.vstack([field.points[:1], points[1:] * scale])
    kriging = field.condition(points, values, [0, 0, 0.1, 0.3, 0.5, 1])
    samples, std = kriging.sample(seed=2, count=count), kriging.std().values
    assert samples[:, 0] == pytest.approx(values[0], abs=1e-5)
    scores = (samples - kriging.mean().values)[:, 1:] / std[1:]
    assert np.abs(scores.mean(axis=0)).max() < 4 / np.sqrt(count)
    assert np.abs(scores.std(axis=0) - 1).max() < 4 / np.sqrt(2 * count)


def test_far_from_the_stations_a_conditional_sample_resembles_the_plain_one():
    field = matern("square", nu=1.5, range=0.3)
    given, plain = field.condition([0.02, 0.02], 0).sample(5)[0], field.sample(5)[0]
    assert np.corrcoef(given, plain)[0, 1] > 0.9


def test_many_observations_take_few_solves_and_little_memory(monkeypatch):
    field, (points, values) = matern("square", nu=0.8, range=0.2, level=7), observations(400, 2)
    times, solves = Smooth.times, []
    monkeypatch.setattr(Smooth, "times", lambda *given: solves.append(1) or times(*given))
    field.condition(points[0], 0).mean()
    tracemalloc.start()
    mean = field.condition(points, values, 0.1).mean().values
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert 5 < len(solves) < 40
    assert peak < 100e6
    monkeypatch.setattr(on_domain, "_FEW_FACTORED", 400)
    assert field.condition(points, values, 0.1).mean().values == pytest.approx(mean, abs=1e-6)


@pytest.mark.parametrize("bc", ["robin", "neumann"])
def test_multigrid_takes_over_from_the_factors(monkeypatch, bc):
    def kriging():
        return matern("square", 1, 0.5, level=2, bc=bc).condition(*observations(5, 2), 0.05)

    mean, std = kriging().mean().values, kriging().std().values
    monkeypatch.setattr(Smooth, "factors", [])
    assert kriging().mean().values == pytest.approx(mean, abs=1e-7)
    assert kriging().std().values == pytest.approx(std, abs=1e-7)
    if bc == "robin":
        monkeypatch.setattr(limits, "FACTOR_BYTES", 1)
        sampled = kriging().std()
        assert sampled.samples == 400
        assert sampled.values == pytest.approx(std, rel=0.15)


def test_multigrid_serves_many_stations_by_cg(monkeypatch):
    field, given = matern("square", 0.5, 0.4, level=4), observations(40, 2)
    mean = field.condition(*given).mean().values
    monkeypatch.setattr(Smooth, "factors", [])
    assert field.condition(*given).mean().values == pytest.approx(mean, abs=1e-5)


def test_results_are_functions_on_the_domain():
    kriging = matern("lshape", nu=1, range=1, level=3).condition([-0.5, 0.5], 1)
    for result in (kriging.mean(), kriging.std()):
        assert result(result.points) == pytest.approx(np.asarray(result), abs=1e-7)
        assert result([[[2, 0], [-0.5, 0]]], outside=-7).tolist() == [[-7, result([-0.5, 0])]]
        with pytest.raises(InputError, match="outside the domain"):
            result([2, 0])


def test_fields_and_krigings_survive_pickling():
    field = matern("square", level=3, nu=1, range="0.5 + x/9")
    kriging = field.condition(*observations(5, 2), name=lambda index: f"Well {index}")
    for original in (field, kriging):
        first = original.sample(1)
        assert np.array_equal(pickle.loads(pickle.dumps(original)).sample(1), first)
    std = kriging.std()
    assert pickle.loads(pickle.dumps(std))([0.3, 0.3]) == std([0.3, 0.3])


def test_a_generator_is_a_seed():
    field, generator = matern("interval", nu=1, range=0.5), np.random.default_rng(4)
    for source in (field, field.condition(0.5, 1)):
        assert np.array_equal(*(source.sample(np.random.default_rng(4)) for _ in range(2)))
        assert not np.allclose(source.sample(generator), source.sample(generator))


def test_a_function_is_read_when_the_field_is_made():
    fields = [matern("interval", nu=1, range=lambda x: c + 0 * x, level=8) for c in (0.1, 0.3)]  # noqa: B023
    assert fields[0].variance()(0.5) == pytest.approx(1, rel=0.05)


def test_a_coarse_mesh_gets_a_note():
    kriging = matern("square", nu=1, range=0.2, level=3).condition(*observations(5, 2), 0.1)
    assert "too coarse" in kriging.notes[-1]
    assert "Use level 5" in kriging.notes[-1]


def test_a_cluster_that_the_mesh_cannot_follow_gets_a_note():
    generator = np.random.default_rng(0)
    stations = np.vstack([generator.uniform(0.49, 0.51, (20, 2)), [0.01, 0.01]])
    values = drawn(generator, stations, 2.5, 0.3)
    kriging = matern("square", nu=2.5, range=0.3, level=5).condition(stations, values)
    assert errors(kriging, stations, values, [[0.4, 0.5], [0.5, 0.6]], 2.5, 0.3).max() > 0.05
    (note,) = kriging.notes
    assert "Close stations with little noise" in note


def test_values_too_rough_for_the_field_get_a_note():
    (note,) = matern("interval", nu=1.5, range=0.5).condition([0.5, 0.502], [0, 1]).notes
    assert "may swing" in note


def test_a_short_range_is_no_barrier():
    field = matern("interval", nu=1, range="where(abs(x-0.5)<0.0625, 0.04, 0.4)")
    assert field.variance()(0.43) < 0.2
    assert "no barrier" in field.notes[-1]
    assert "varies much" in field.condition(0.2, 1).notes[-1]
    assert matern("interval", nu=1, range="0.1 + 0.3*x").notes == ()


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

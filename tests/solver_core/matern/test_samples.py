"""White noise, and the samples that are made of it."""

import os

import numpy as np
import pytest

import solver_core
from solver_core import InputError, matern, polygon
from solver_core.domains import built_in
from solver_core.fem.space import Space
from solver_core.problems.matern.noise import stream, white_noise
from solver_core.problems.matern.reshaping import reshaped
from solver_core.support import threads as solver_threads
from solver_core.support.cache import empty_cache
from tests.solver_core.matern.dense import dense_covariance


class OneAtATime:
    """Stands for a generator, and gives 1 as its number at `index` and 0 for all others."""

    def __init__(self, index):
        self.index, self.drawn = index, 0

    def standard_normal(self, shape):
        numbers = np.arange(self.drawn, self.drawn + np.prod(shape)).reshape(shape)
        self.drawn += numbers.size
        return (numbers == self.index).astype(float)


@pytest.mark.parametrize(
    ("domain", "level", "k"),
    [("interval", 3, 3), ("square", 2, 1), ("disc", 1, 2), ("cube", 1, 1), ("ball", 0, 2)],
)
def test_the_load_has_exactly_the_mass_matrix_as_its_covariance(domain, level, k):
    space, counter = Space(built_in(domain), level, k), OneAtATime(-1)
    white_noise(space, counter)
    root = np.array([white_noise(space, OneAtATime(i)) for i in range(counter.drawn)])
    mass = solver_core.operator(domain, k, level, bc="neumann").mass.toarray()
    assert np.abs(root.T @ root - mass).max() < 1e-13 * mass.max()


@pytest.mark.parametrize("domain", ["interval", "lshape", "cube"])
def test_a_seed_is_the_same_noise_on_every_level(domain):
    coarse, fine = (Space(built_in(domain), level, 1) for level in (1, 2))
    restricted = white_noise(fine, stream(5, 0)) @ fine.mesh.prolongation
    assert restricted == pytest.approx(white_noise(coarse, stream(5, 0)), abs=1e-13)


@pytest.mark.parametrize(
    ("domain", "level", "nu", "bc"), [("square", 2, 0.8, "robin"), ("interval", 4, 2.2, "neumann")]
)
def test_samples_have_the_right_moments(domain, level, nu, bc):
    field, count = matern(domain, nu=nu, range=0.6, sigma=2, level=level, bc=bc), 3_000
    samples, truth = (
        field.sample(seed=1, count=count),
        dense_covariance(field, domain, nu, 0.6, 2, bc),
    )
    assert samples.shape == (count, len(field.points))
    sizes = np.sqrt(truth.diagonal())
    scores = samples / sizes
    assert np.abs(scores.mean(axis=0)).max() < 4 / np.sqrt(count)
    errors = (samples.T @ samples / count - truth) / np.outer(sizes, sizes)
    assert np.abs(errors).max() < 4 * np.sqrt(2 / count)
    assert np.abs((scores**4).mean(axis=0) - 3).max() < 4 * np.sqrt(96 / count)
    assert np.abs((scores[1:] * scores[:-1]).mean(axis=0)).max() < 4 / np.sqrt(count)


@pytest.mark.parametrize(("domain", "level", "nu"), [("square", 8, 0.8), ("cube", 4, 3.1)])
def test_a_sample_is_the_power_of_the_operator_on_any_number_of_threads(
    domain, level, nu, monkeypatch
):
    def sample(threads, **options):
        monkeypatch.setattr(solver_threads, "_THREADED", 0)
        monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(threads), raising=False)
        return matern(domain, nu=nu, range=0.3, level=level).sample(seed=3, **options)

    one = sample(1)
    assert np.array_equal(one, sample(3))
    assert np.array_equal(one[0], sample(2, count=2)[0])
    assert np.abs(one - sample(1, tol=1e-8)).max() < 1e-3 * np.abs(one).max()


@pytest.mark.parametrize(("domain", "level", "nu"), [("square", 8, 0.8), ("cube", 4, 0.1)])
def test_a_sample_by_multigrid_is_within_its_tolerance(domain, level, nu):
    field = matern(domain, nu=nu, range=0.2, level=level)
    exact = field.sample(0, tol=1e-7)
    for tol in (1e-2, 1e-3, 1e-4):
        assert np.linalg.norm(field.sample(0, tol=tol) - exact) < tol * np.linalg.norm(exact)


def test_seeds_differ_and_no_seed_is_new_each_time():
    field = matern("interval", nu=1, range=0.2)
    drawn = [field.sample(seed)[0, 9] for seed in (0, 1, 2**70, np.int64(2), None, None)]
    assert len(set(drawn)) == 6


STRIP = polygon([(0, 0), (30, 0), (30, 1), (0, 1)])


@pytest.mark.parametrize(
    ("domain", "options", "ranges"),
    [
        ("square", {"level": 5}, (0.15, 0.4, 1)),
        ("interval", {"level": 8, "k": 2}, (0.02, 0.13, 1)),
        ("cube", {"level": 3}, (0.8,)),
        (STRIP, {"level": 2, "a": "1 + x/10"}, (2, 20)),
        ("disc", {"level": 3, "bc": "neumann"}, (0.5, 2)),
    ],
)
def test_the_reduced_basis_gives_the_same_sample(domain, options, ranges):
    for nu in (0.3, 1, 4):
        for reach in ranges:
            field = matern(domain, nu=nu, range=reach, **options)
            assert reshaped(field.model, 4, 0) is not None
            assert (
                np.abs(field.sample(4, solver="reduced") - field.sample(4, tol=1e-6)).max() < 2e-3
            )


def test_the_reduced_basis_does_not_depend_on_the_first_range_and_knows_its_limits():
    def sample(reach, **options):
        return matern("square", nu=1, range=reach, level=4).sample(1, **options)

    with empty_cache():
        first = sample(0.5, solver="reduced")
    with empty_cache():
        sample(0.9, solver="reduced")
        assert np.array_equal(first, sample(0.5, solver="reduced"))
        assert np.array_equal(sample(100, solver="reduced"), sample(100))


@pytest.mark.parametrize(
    "options",
    [
        {"seed": -1},
        {"seed": 1.5},
        {"seed": "1"},
        {"count": 0},
        {"count": 2.5},
        {"count": 10**9},
        {"tol": 0},
        {"solver": "fast"},
    ],
)
def test_bad_arguments_are_refused_by_name(options):
    with pytest.raises(InputError, match=next(iter(options))):
        matern("square", nu=1, range=0.5, level=2).sample(**options)

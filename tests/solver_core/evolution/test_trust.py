"""A run is right, or says that it may not be."""

import re
from math import exp, pi, sqrt

import meshio
import numpy as np
import pytest

from solver_core import StoppedEarly, evolve, limits
from tests.solver_core.evolution.modes import outcome

CLOSED = {"domain": "interval", "bc": "neumann"}
FISHER = {**CLOSED, "reaction": "u(1-u)", "tol": 1e-3}
# The front moves at the speed √(K/2) (1 − 2·0.2).
BISTABLE = {**CLOSED, "s": 1, "u0": "x<0.25", "reaction": "u(1-u)(u-0.2)", "diffusion": 1e-6}
WAVE = {"domain": "interval", "s": 0.8, "u0": "sin(3pi x)", "t": 0.05}


def error_of_the_wave(run, growth=0):
    x = np.linspace(0, 1, 4001)
    right = exp(0.05 * (growth - (3 * pi) ** 1.6)) * np.sin(3 * pi * x)
    return np.linalg.norm(run(x) - right) / np.linalg.norm(right)


@pytest.mark.parametrize("seed", [*range(5), 7, 37, 1084, 1262])
def test_a_random_problem_on_default_settings(seed):
    word, ratio = outcome(seed, estimate=True)
    assert word.startswith("right")
    assert ratio is None or 1 / 3 < ratio < 3


def test_an_easy_run_keeps_its_mesh_and_gets_no_note():
    logistic = evolve(**FISHER, s=0.6, u0=0.1, t=3)
    assert logistic.mass == pytest.approx(1 / (1 + 9 * exp(-3)), rel=1e-3)
    for run in logistic, evolve(), evolve("square", u0="x < 0.4"), evolve("interval"):
        assert run.problem.setting.level == run.problem.setting.domain.default_level
        assert not run.notes


def test_the_mesh_follows_a_front(tmp_path):
    seen = []
    run = evolve(
        **BISTABLE, t=200, tol=3e-3, on_frame=seen.append, frames=5, out=tmp_path / "u.pvd"
    )
    files = sorted((tmp_path / "u_frames").iterdir())
    assert [len(meshio.read(each).points) for each in files] == 5 * [run.n]
    assert run.mass - 0.25 == pytest.approx(200 * 0.6 * sqrt(5e-7), rel=0.03)
    assert [(frame.t, frame.n) for frame in seen] == [(t, run.n) for t in range(0, 201, 50)]
    assert not run.notes


def test_the_mesh_follows_a_narrow_start_also_after_a_change():
    wide = evolve(**CLOSED, s=1, u0="exp(-((x-0.4)/0.002)^2)", t=0.01)
    narrow = wide.replace(t=1e-6)
    assert narrow(0.4) == pytest.approx(sqrt(0.5), rel=0.05)
    assert wide.n == 129 and not wide.notes and not narrow.notes


def test_a_note_names_a_level_that_resolves_the_run():
    options = {**BISTABLE, "t": 200, "tol": 3e-3}
    coarse = evolve(**options, level=5)
    (note,) = coarse.notes
    assert not evolve(**options, level=int(re.search(r"level (\d+)", note)[1])).notes
    assert coarse.estimate is None and "too far off" in coarse.notes[-1]


@pytest.mark.parametrize("k", [1, 2, 3])
@pytest.mark.parametrize("reaction", [None, "0u"])
def test_a_layer_at_a_dirichlet_side_gets_a_note(k, reaction):
    """The true u is all but 1 everywhere."""
    options = {"s": 0.3, "u0": 1, "diffusion": 1e-5, "t": 1, "k": k, "level": 4}
    run = evolve("square", reaction=reaction, **options)
    error = np.std(run(np.random.default_rng(0).random((20_000, 2))))
    assert error / 2 < run.final.verdict.of_mesh and "does not resolve" in run.notes[0]


def test_a_front_thinner_than_the_cells_is_no_blow_up():
    options = {**FISHER, "s": 0.9, "u0": "x<0.05", "diffusion": 1e-5, "t": 14}
    assert evolve(**options).mass == pytest.approx(0.6385, rel=0.02)  # By cosine modes.
    coarse = evolve(**options, level=4)
    assert coarse.values.min() >= 0 and "does not resolve" in coarse.notes[0]


def test_round_off_ahead_of_a_front_gets_a_note_once_it_may_matter():
    run = evolve(**FISHER, s=1, u0="exp(-(x/0.05)^2)", diffusion=1e-4, t=38, level=8)
    assert run.mass == pytest.approx(0.776, rel=0.03)
    assert "Round-off" in run.notes[0] and not run.at(20).notes


def test_round_off_that_breaks_a_symmetry_gets_a_note():
    options = {"domain": "interval", "s": 1, "u0": "sin(2pi x)", "reaction": "50(u - u^3)"}
    run = evolve(**options, t=4, level=5, tol=1e-3)
    is_odd = abs(run.mass) < 1e-3
    assert is_odd or "Round-off" in run.notes[0]


def test_steps_that_are_too_long_get_a_note_and_are_no_blow_up():
    uniform = {**CLOSED, "level": 2}
    assert "Lower dt" in evolve(**uniform, u0=1, reaction="u", t=3, dt=1).notes[0]
    stiff = evolve(**uniform, u0=10, reaction="-u^3", t=1, dt=0.02)
    assert stiff.mass == pytest.approx(1 / sqrt(2.01), rel=0.02)
    with pytest.raises(StoppedEarly, match="time steps may be the cause"):
        evolve(**uniform, u0=2, reaction="u^2", t=1, dt=0.1, tol=1e-2)
    with pytest.raises(StoppedEarly, match="numbers overflow"):
        evolve(**uniform, u0=1e90, reaction="u", t=30, tol=1e-2)


@pytest.mark.parametrize(
    "options",
    [
        {"level": 4},
        {"level": 3, "k": 2},
        {"level": 4, "reaction": "3u"},
        {"level": 5, "k": 3, "reaction": "3u", "dt": 0.01},
    ],
)
def test_the_estimate_is_near_the_error_of_space_and_time(options):
    run = evolve(**WAVE | options)
    right = error_of_the_wave(run, 3 * ("reaction" in options))
    assert run.summary()["estimate"] is None
    assert 1 / 3 < run.estimate / right < 1.5


def test_a_start_given_at_the_nodes_has_an_estimate_too():
    run = evolve(**WAVE | {"level": 4, "u0": evolve(**WAVE | {"level": 4, "t": 0}).values})
    assert run.estimate == pytest.approx(error_of_the_wave(run), rel=0.3)


@pytest.mark.parametrize("accuracy", [1e-2, 1e-5])
@pytest.mark.parametrize("growth", [0, 3])
def test_an_accuracy_is_reached(accuracy, growth):
    run = evolve(**WAVE, accuracy=accuracy, reaction=f"{growth}u" if growth else None)
    assert error_of_the_wave(run, growth) <= accuracy >= run.summary()["estimate"]
    assert not run.notes


def test_an_accuracy_out_of_reach_gives_the_best_run_and_a_note(monkeypatch):
    monkeypatch.setitem(limits.CHOSEN_UNKNOWNS, 1, 1000)
    run = evolve(**CLOSED, u0="x < 0.3", t=1e-6, accuracy=1e-4)
    assert 500 < run.n <= 1000 and run.estimate > 1e-4
    assert "was not reached" in run.notes[-1]


@pytest.mark.parametrize("model", ["fitzhugh-nagumo", "gray-scott"])
def test_a_model_takes_cubic_elements_unless_its_mesh_is_given(model):
    assert evolve("interval", model=model, t=0).problem.setting.k == 3
    assert evolve(model=model, t=0, level=3).problem.setting.k == 1

"""Runs in time on the sphere and with periodic sides, against modes that are known exactly."""

from math import exp, pi

import numpy as np
import pytest

from solver_core import InputError, evolve, solve
from solver_core.problems.evolution import Event, seek

WAVE = "sin(2pi x + 1)cos(2pi y + 2)"


def wave(points):
    return np.sin(2 * pi * points[:, 0] + 1) * np.cos(2 * pi * points[:, 1] + 2)


def height(points):
    return points[:, 2]


MODES = {
    "sphere": ({"level": 1}, "z", height, 2.0),
    "square": ({"level": 3, "bc": "periodic"}, WAVE, wave, 8 * pi**2),
}


@pytest.mark.parametrize("domain", MODES)
@pytest.mark.parametrize("reaction", [None, "u"])
def test_a_mode_decays_at_its_rate(domain, reaction):
    options, start, mode, eigenvalue = MODES[domain]
    run = evolve(domain, s=0.4, k=3, u0=f"1 + {start}", t=0.2, reaction=reaction, **options)
    growth = exp(0.2) if reaction else 1
    exact = growth * (1 + exp(-0.2 * eigenvalue**0.4) * mode(run.points))
    assert run.values == pytest.approx(exact, abs=2e-3)
    assert run.mass == pytest.approx(growth * run.space.measure, rel=1e-4)
    assert not run.notes


@pytest.mark.parametrize("domain", MODES)
def test_a_source_in_which_place_and_time_mix(domain):
    options, shape, mode, eigenvalue = MODES[domain]
    source = f"(1 + {eigenvalue**0.5} t) {shape} + sin(x t)^2 + cos(x t)^2"
    run = evolve(domain, s=0.5, k=3, f=source, t=0.3, tol=1e-3, **options)
    assert run.values == pytest.approx(0.3 * (1 + mode(run.points)), abs=1e-3)


def test_data_on_the_walls_of_a_periodic_channel():
    options = {"s": 0.5, "k": 2, "level": 3, "bc": {"left": "periodic", "right": "periodic"}}
    steady = solve("square", f=0, g="y sin(2pi x + 1)", **options)
    for g, reaction in ("y sin(2pi x + 1)", None), ("(1 - exp(-9t)) y sin(2pi x + 1)", "0u"):
        run = evolve("square", g=g, reaction=reaction, t=5, tol=1e-3, **options)
        assert run.values == pytest.approx(steady.values, abs=1e-3)


@pytest.mark.parametrize("domain", MODES)
def test_the_estimate_is_close_to_the_error(domain):
    options, start, mode, eigenvalue = MODES[domain]
    run = evolve(domain, s=0.5, u0=start, t=0.1, estimate=True, **options)
    fine = solve(domain, s=0.5, k=3, f=start, **options).space
    exact = exp(-0.1 * eigenvalue**0.5) * mode(fine.points)
    error = np.linalg.norm(run(fine.points) - exact) / np.linalg.norm(exact)
    assert 0.7 < run.estimate / error < 1.4


def test_a_result_on_the_sphere_starts_a_run_on_the_sphere_only():
    first = evolve("sphere", u0="sin(lat pi/180)", t=0.1, level=1, k=2)
    later = evolve("sphere", u0=first, t=0.1, level=2, k=2)
    assert later([0, 0, 1]) == pytest.approx(exp(-0.2 * 2**0.5), rel=1e-3)
    for other in "square", "torus":
        with pytest.raises(InputError, match="u0 is a result on 'sphere'"):
            evolve(other, u0=first)


@pytest.mark.parametrize("model", ["allen-cahn", "fitzhugh-nagumo", "gray-scott"])
def test_the_models_start_on_a_torus(model):
    run = evolve("torus", model=model, level=2, t=1)
    assert np.ptp(run.values) > 0.2


def test_a_drop_continues_across_periodic_sides():
    problem = evolve("square", bc="periodic", level=5, u0=1, reaction="0u", t=1e-6).problem
    frame = list(seek(problem, (Event(0.0, point=(0.0, 0.5)),), 1e-6))[-1].frame
    assert frame([0.97, 0.5]) == pytest.approx(frame([0.03, 0.5]), rel=1e-3)
    assert frame([0.97, 0.5]) > 1.5

"""What the time steps must not miss, and the data that a run takes."""

import pickle
from math import cos, exp, gamma, pi, sin, sqrt

import numpy as np
import pytest

from solver_core import InputError, StoppedEarly, evolve, solve
from solver_core.problems.evolution.schemes import caputo_kernel

CLOSED = {"domain": "interval", "bc": "neumann"}
UNIFORM = {**CLOSED, "level": 2}


@pytest.mark.parametrize(
    ("options", "mass"),
    [
        ({"f": "exp(-(x-t+50.2)^2/0.01)", "t": 1000}, 0.1 * sqrt(pi)),
        ({"f": "100cos(pi x) + exp(-(x-t+50.2)^2/0.01)", "t": 1000, "tol": 1e-4}, 0.1 * sqrt(pi)),
        ({"reaction": "exp(-(x-t+50.2)^2/0.01)", "u0": 0, "t": 1000}, 0.1 * sqrt(pi)),
        ({"f": "abs(x-t+10.5)<0.05", "t": 100, "level": 3, "tol": 1e-4}, 0.1),
        ({"f": "abs(x-0.3)<0.005 and abs(t-0.37)<0.0005", "t": 1}, 1e-5),
        ({"f": "exp(-((t-0.3)/1e-7)^2)", "t": 1}, 1e-7 * sqrt(pi)),
        ({"f": "(t>0.53)(t<0.531)", "t": 1, "dt": 0.1}, 1e-3),
        ({"f": "exp(-((x-0.1-t)/0.001)^2)", "t": 0.1, "level": 4}, 1e-4 * sqrt(pi)),
        ({"f": "hypot(x-t+10.8, y-0.5)<0.1", "t": 100, "domain": "square", "level": 4}, 0.01 * pi),
        ({"g": "left=(t>0.53)(t<0.531)", "s": 1, "t": 1}, 1e-3),
    ],
)
def test_typed_data_are_never_stepped_over(options, mass):
    run = evolve(**CLOSED | {"level": 5, "tol": 1e-3} | options)
    assert run.mass == pytest.approx(mass, rel=0.01)


@pytest.mark.parametrize(
    ("options", "species", "right"),
    [
        ({"u0": 1, "v0": 1e-12, "reaction": "0", "reaction_v": "v", "t": 30}, "v", exp(30) / 1e12),
        ({"u0": 1, "reaction": "2(t-6)u", "t": 12}, "u", 1),
        ({"u0": 0, "reaction": "1", "reaction_v": "u^2", "t": 1}, "v", 1 / 3),
        ({"u0": 1, "reaction": "-u", "t": 25}, "u", exp(-25)),
    ],
)
def test_each_species_keeps_its_own_relative_accuracy(options, species, right):
    run = evolve(**UNIFORM, tol=1e-3, **options)
    assert run(0.5, species=species) == pytest.approx(right, rel=0.02, abs=0)
    assert not run.notes


def test_a_small_disturbance_of_an_unstable_state_grows_at_its_rate():
    run = evolve(**UNIFORM, u0=0.5 + 1e-9, reaction="u - 0.5", t=15, tol=1e-3)
    assert run(0.5) - 0.5 == pytest.approx(1e-9 * exp(15), rel=0.02)


def test_the_error_keeps_falling_with_dt():
    common = {"domain": "interval", "level": 5, "u0": "sin(pi x)", "t": 1}
    right = evolve(**common).values
    errors = [
        np.abs(evolve(**common, reaction="0u", dt=dt).values - right).max() / right.max()
        for dt in (0.016, 0.004, 0.001)
    ]
    assert -np.diff(np.log(errors)) / np.log(4) == pytest.approx([2, 2], abs=0.15)


@pytest.mark.parametrize(
    ("reactions", "right"),
    [
        ({"reaction": "{}(1 - u)"}, 1),
        ({"reaction": "{}(cos(t) - u)"}, cos(1)),
        ({"reaction": "{}(1 + 9x)(x - u)"}, 0.5),
        ({"reaction": "{} u(1 - u)"}, 1),
        ({"reaction": "{}(v - u)", "reaction_v": "{}(u - v)"}, 0.3),
    ],
)
@pytest.mark.parametrize("s", [0.5, 1])
def test_a_fast_reaction_needs_short_steps_only_at_first(reactions, right, s):
    slow, fast = (
        evolve(**CLOSED, s=s, level=4, u0="0.1 + x", t=1, tol=1e-3, **typed)
        for typed in (
            {name: text.format(c) for name, text in reactions.items()} for c in (1e2, 1e6)
        )
    )
    assert fast(0.5) == pytest.approx(right, abs=1e-4)
    assert fast.steps < 2 * slow.steps


@pytest.mark.parametrize(
    "leak", [{"kappa": 1e-7, "bc": "neumann"}, {"bc": "robin", "robin": 1e-9}], ids=["κ", "robin"]
)
def test_a_flux_into_a_domain_that_hardly_leaks(leak):
    options = {"domain": "square", "g": "left=1", "level": 3, "t": 2, **leak}
    assert evolve(s=1, reaction="-u", tol=1e-3, **options).mass == pytest.approx(1 - exp(-2), 1e-3)
    lowest = 1e-14 if "kappa" in leak else 4e-9
    assert evolve(s=0.6, **options).mass == pytest.approx(2 * lowest**-0.4, rel=1e-4)


def test_the_energy_of_a_reaction_that_is_no_polynomial():
    energy = evolve(**UNIFORM, u0=20, reaction="sin(u)", t=0).energy
    assert energy == pytest.approx(cos(20) - 1, rel=1e-8)


@pytest.mark.parametrize("s", [0.5, 1])
@pytest.mark.parametrize("g", ["t", lambda x, t: t + 0 * x], ids=["typed", "function"])
def test_boundary_data_that_rise_in_time_against_their_series(s, g):
    waves = pi * np.arange(1, 20_000, 2)
    rates = waves ** (2 * s)
    right = 2 + (4 / waves * np.sin(waves / 2) * np.expm1(-2 * rates) / rates).sum()
    run = evolve("interval", s, u0=0, g=g, t=2, tol=1e-3)
    assert run([0, 0.5]) == pytest.approx([2, right], rel=2e-4)
    assert run(0, t=0.7) == pytest.approx(0.7)


def test_a_manufactured_solution_with_every_kind_of_boundary_data_in_time():
    u = "exp(-2t) sin(x) sin(y)"
    flux, robin = "exp(-2t) cos(1) sin(y)", f"exp(-2t) sin(x) cos(1) + {u}"
    data = {"bc": "right=neumann;top=robin", "g": f"{u};right={flux};top={robin}"}
    run = evolve("square", 1, u0="sin(x) sin(y)", t=0.3, k=2, level=3, reaction="0u", **data)
    assert run([0.8, 0.7]) == pytest.approx(exp(-0.6) * sin(0.8) * sin(0.7), rel=1e-4)


def test_boundary_data_may_jump():
    late = evolve("interval", 0.7, u0=0, g="t > 0.5", t=0.6, level=5, tol=1e-3)
    assert late.values == pytest.approx(evolve("interval", 0.7, g=1, level=5).values, abs=2e-3)


@pytest.mark.parametrize("order", [0.05, 0.5, 0.99])
def test_the_sum_of_exponentials_is_caputos_kernel(order):
    (rates, weights), t = caputo_kernel(order, 2.0), np.geomspace(1e-11, 2, 200)
    right = t ** (order - 1) / gamma(order)
    assert np.exp(-np.outer(t, rates)) @ weights == pytest.approx(right, rel=5e-6)


@pytest.mark.parametrize("order", [0.1, 0.5, 0.9])
def test_caputos_derivative_with_data_in_time(order):
    options = {"domain": "interval", "caputo": order, "t": 1, "tol": 1e-3, "level": 6}
    rate = f"2t^{2 - order}/gamma({3 - order})"
    assert evolve(s=0.5, f=f"({rate} + pi t^2) sin(pi x)", **options)(0.5) == pytest.approx(1, 1e-3)
    assert evolve(s=1, f=rate, g="t^2", **options)(0.3) == pytest.approx(1, 1e-3)
    jump = evolve(f="t > 0.4", bc="neumann", **options).mass
    assert jump == pytest.approx(0.6**order / gamma(1 + order), 1e-3)
    stepped, linear = (evolve(s=1, u0="x < 0.6", f=f, **options).values for f in ("0t", None))
    assert stepped == pytest.approx(linear, abs=1e-3 * linear.max())


def test_a_run_goes_on_from_a_frame_or_a_solution():
    first = evolve("square", 0.6, u0="sin(pi x) sin(pi y)", t=0.1, k=2, level=4)
    right = exp(-0.2 * (2 * pi**2) ** 0.6)
    again = evolve(s=0.6, u0=first.at(0.1))
    assert again.values == pytest.approx(first.at(0.2).values, abs=1e-6)
    for mesh in ({"level": 6}, {"level": 2, "k": 3}):
        assert evolve("square", 0.6, u0=first, **mesh)([0.5, 0.5]) == pytest.approx(right, 2e-3)
    steady = solve("disc", s=0.5, f=1, level=3)
    stays = evolve("disc", 0.5, u0=steady, f=1, level=4, t=0.01)
    assert stays([0, 0]) == pytest.approx(steady([0, 0]), rel=2e-3)
    with pytest.raises(InputError, match="does not cover the point"):
        evolve("lshape", u0=first)


def test_a_run_starts_from_a_solution_whose_order_accuracy_chose():
    steady = solve("disc", s=0.9, accuracy=4e-4)
    stays = evolve(s=0.9, u0=steady, f=1, t=0.01)
    assert (steady.problem.k, stays.problem.setting.k) == (5, 3)
    assert stays([0, 0]) == pytest.approx(steady([0, 0]), rel=1e-3)


def test_a_frame_brings_its_second_species():
    swing = {**UNIFORM, "reaction": "v", "reaction_v": "-u", "t": 0.5}
    assert evolve(u0=evolve(u0=1, **swing).final, **swing)(0.5) == pytest.approx(cos(1), 1e-3)


def test_functions_are_read_at_the_call():
    logistic = {**UNIFORM, "u0": 0.1, "t": 4, "tol": 1e-3}
    runs = [evolve(reaction=lambda u: r * u * (1 - u), **logistic) for r in (1, 3)]  # noqa: B023
    assert runs[0](0.5, t=1) == pytest.approx(1 / (1 + 9 * exp(-1)), rel=1e-3)
    assert runs[0].estimate < 1e-3


@pytest.mark.parametrize(
    "options",
    [{}, {"reaction": lambda u: u}, {"g": "t", "bc": "dirichlet"}, {"caputo": 0.5, "f": "t"}],
)
def test_a_run_survives_pickling(options):
    run = evolve(**CLOSED | {"u0": "1 + x", "level": 3, "t": 1, "tol": 1e-2} | options)
    copy = pickle.loads(pickle.dumps(run))
    assert copy.summary() == run.summary()
    assert copy(0.3, t=0.4) == run(0.3, t=0.4)
    assert pickle.loads(pickle.dumps(run.at(0.4))).energy == run.at(0.4).energy


def test_a_stop_survives_pickling():
    with pytest.raises(StoppedEarly) as stop:
        evolve(**UNIFORM, u0=1, reaction="0sqrt(u) - 1", t=2, tol=1e-2)
    copy = pickle.loads(pickle.dumps(stop.value))
    assert (str(copy), copy.time) == (str(stop.value), stop.value.time)
    assert copy.evolution(0.5, t=0.25) == pytest.approx(0.75)

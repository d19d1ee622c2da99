import tracemalloc
from math import pi

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.linalg import eigh

from solver_core import InputError, StoppedEarly, evolve, limits, operator
from solver_core.problems.evolution import implicit
from solver_core.problems.evolution.implicit import FractionalSolver
from solver_core.problems.evolution.models import MODELS
from solver_core.support.cache import empty_cache

START = "0.5 cos(pi x) cos(2 pi y) + 0.2 cos(3 pi x) + 0.1"
ALLEN_CAHN = {"reaction": "u - u^3", "u0": START, "diffusion": 0.01, "bc": "neumann"}
UNIFORM = {"domain": "interval", "bc": "neumann", "level": 2}


def modes_of(L):
    values, modes = eigh(L.stiffness.toarray(), L.mass.toarray())
    return np.where(values > 1e-9, values, 0), modes, modes.T @ L.mass


@pytest.mark.parametrize("options", [{}, {"bc": "neumann"}, {"bc": "neumann", "kappa": 3}])
@pytest.mark.parametrize("s", [0.02, 0.5, 0.97])
def test_the_implicit_solve_against_a_dense_eigendecomposition(s, options):
    L = operator("square", level=4, **options)
    (values, _, duals), vector = modes_of(L), np.random.default_rng(0).random(L.n)
    solver = FractionalSolver(L, s, 1e-6)
    for strength in (1e-7, 1e-2, 1, 1e5):
        kept = 1 / (1 + strength * values**s)
        shares = duals @ vector
        error = duals @ solver.solve(strength, vector) - kept * shares
        assert (np.abs(error) <= 1.1e-6 * kept * (1 - kept) * np.abs(shares) + 1e-13).all()
    assert solver.form(vector) == pytest.approx(values**s @ shares**2, rel=2e-6)


def test_a_step_spares_a_group_of_shifts_within_its_tolerance(monkeypatch):
    monkeypatch.setattr(implicit, "_SPARING_UNKNOWNS", 0)
    L, s, tol = operator("square", level=4, bc="neumann"), 0.99, 2e-4
    (values, _, duals), vector = modes_of(L), np.random.default_rng(0).random(L.n)
    solver, spared = FractionalSolver(L, s, tol), 0
    for strength in np.geomspace(1e-6, 10, 15):
        kept, shares = 1 / (1 + strength * values**s), duals @ vector
        error = duals @ solver.solve(strength, vector) - kept * shares
        assert (np.abs(error) <= 1.1 * tol * kept * (1 - kept) * np.abs(shares) + 1e-13).all()
        spared += not solver.fit(strength).weights.all()
    assert spared
    assert solver.form(vector) == pytest.approx(values**s @ shares**2, rel=tol)


@pytest.mark.parametrize("s", [0.9, 1])
def test_multigrid_takes_over_where_the_factors_do_not_fit(s, monkeypatch):
    options = {"s": s, "t": 1, "dt": 0.1, "level": 4, **ALLEN_CAHN}
    factored = evolve("square", **options).values
    monkeypatch.setattr(limits, "FACTOR_BYTES", 0)
    with empty_cache():
        assert 0 < np.abs(evolve("square", **options).values - factored).max() < 1e-6


def test_the_reference_value():
    """By cosine modes, good to 1e-7."""
    u = evolve("square", 0.7, t=3, k=3, level=5, **ALLEN_CAHN)
    right = [0.1100539, 0.8446893, 0.9682206]
    assert u([[0.25, 0.25], [0.6, 0.1], [0.9, 0.5]]) == pytest.approx(right, abs=1e-4)


@pytest.fixture(scope="module", params=[0.6, 1])
def two_species(request):
    """Options, and the answer by Radau's method with the dense L^s."""
    s, L = request.param, operator("interval", level=4, bc="neumann")
    options = {
        **{"domain": "interval", "s": s, "level": 4, "bc": "neumann", "t": 1, "f": "x sin(3t)"},
        **{"u0": "x", "reaction": "u - u^3 - v", "diffusion": 0.05},
        **{"v0": "1 - x", "reaction_v": "u cos(t) - v", "diffusion_v": 0.02},
    }
    (values, modes, duals), x = modes_of(L), L.points[:, 0]
    power = modes * values**s @ duals

    def slope(t, y):
        u, v = y.reshape(2, -1)
        du = u - u**3 - v + x * np.sin(3 * t) - 0.05 * power @ u
        return np.r_[du, u * np.cos(t) - v - 0.02 * power @ v]

    right = solve_ivp(slope, (0, 1), np.r_[x, 1 - x], "Radau", None, True, rtol=1e-9, atol=1e-10)
    return options, right.sol


def error(frame, right):
    return np.abs(np.concatenate(list(frame.fields.values())) - right(frame.t)).max()


def test_second_order_in_time(two_species):
    options, right = two_species
    runs = [evolve(dt=1 / count, tol=1e-8, **options) for count in (20, 40, 80)]
    assert [run.steps for run in runs] == [20, 40, 80]
    errors = [error(run.final, right) for run in runs]
    assert -np.diff(np.log2(errors)) == pytest.approx([2, 2], abs=0.1)


@pytest.mark.parametrize("tol", [1e-3, 1e-5])
def test_the_error_follows_the_tolerance_at_any_time(two_species, tol):
    options, right = two_species
    seen = []
    u = evolve(tol=tol, on_frame=seen.append, frames=8, **options)
    assert max(error(frame, right) for frame in seen) < 2 * tol
    for frame in seen[5], seen[1], seen[2]:
        assert u.at(frame.t).values == pytest.approx(frame.values, abs=1e-12)
    with pytest.raises(InputError, match="from 0 to 1"):
        u.at(1.5)


@pytest.mark.parametrize("s", [0.4, 1])
def test_a_linear_reaction_gives_the_linear_solution(s):
    """With boundary data, and a reaction that is not 0 on the boundary."""
    options = {"domain": "disc", "s": s, "level": 2, "k": 2, "g": "x", "u0": "x + 1 - x^2 - y^2"}
    stepped = evolve(reaction="2 + y", t=0.2, **options)
    assert stepped.values == pytest.approx(evolve(f="2 + y", t=0.2, **options).values, abs=2e-4)


@pytest.mark.parametrize(
    "f",
    [
        "(2t + pi t^2) sin(pi x)",
        "sin(pi x + 0t) (2t + pi t^2)",
        lambda x, t: (2 * t + pi * t**2) * np.sin(pi * x),
    ],
)
def test_a_manufactured_solution_from_rest(f):
    u = evolve("interval", 0.5, f=f, t=1, k=3, level=3, tol=1e-3)
    assert u([0.5, 0.25]) == pytest.approx([1, 0.5**0.5], abs=1e-3)


@pytest.mark.parametrize(
    ("f", "integral"),
    [
        ("(t > 0.5)(t < 0.501)", 1e-3),
        ("exp(-1e7 (t - 0.3)^2)", (pi / 1e7) ** 0.5),
        ("heaviside(t - 0.777)", 0.223),
        ("delta(x - 0.3) t", 0.5),
    ],
)
def test_pulses_and_jumps_of_f_are_not_missed(f, integral):
    assert evolve(f=f, t=1, tol=1e-3, **UNIFORM).mass == pytest.approx(integral, rel=3e-3)


@pytest.mark.parametrize("s", [0.3, 1])
def test_mass_is_conserved_under_neumann_conditions(s):
    exchange = {"reaction": "v^2 - u", "reaction_v": "u - v^2", "diffusion_v": 0.1, "v0": 0}
    u = evolve("lshape", s, u0="x < -0.3", t=1, bc="neumann", level=2, tol=1e-2, **exchange)
    swapped = {"u0": u.final.fields["v"], "bc": "neumann", "level": 2, "t": 0}
    assert u.mass + evolve("lshape", **swapped).mass == pytest.approx(u.at(0).mass, rel=1e-12)
    assert u.at(0).mass == pytest.approx(1.4, rel=1e-3)


def test_the_energy_of_allen_cahn_decays():
    energies = []
    evolve("square", 0.7, t=10, level=5, on_frame=lambda u: energies.append(u.energy), **ALLEN_CAHN)
    assert (np.diff(energies) < 0).all()
    # Term by term, since the three modes of the start are orthogonal.
    x, y = np.meshgrid(*2 * [(np.arange(40) + 0.5) / 40])
    start = 0.5 * np.cos(pi * x) * np.cos(2 * pi * y) + 0.2 * np.cos(3 * pi * x) + 0.1
    diffusion = 0.005 * ((5 * pi**2) ** 0.7 / 16 + (9 * pi**2) ** 0.7 / 50)
    assert energies[0] == pytest.approx(diffusion + (start**4 / 4 - start**2 / 2).mean(), rel=0.02)


@pytest.mark.parametrize("s", [0.5, 1])
def test_a_fisher_front_from_a_jump_stays_between_0_and_1(s):
    fisher = {"reaction": "u(1 - u)", "u0": "x < 0.1", "diffusion": "0.01^(2s)", "tol": 1e-3}
    u = evolve("interval", s, t=25, bc="neumann", level=8, **fisher)
    assert u.values.min() > -1e-4 and u.values.max() < 1.01
    # Ordinary fronts have the speed 2√K. Heavy tails have long filled the interval.
    assert u(0.9) == pytest.approx(float(s < 1), abs=0.01)


@pytest.mark.parametrize(
    ("reaction", "u0", "time", "words"),
    [
        ("u^2", 2, 0.5, "blows up at t = 0.50"),
        ("exp(u)", 0, 1, "blows up at t = 1"),
        ("-1/u", 1, 0.5, "t = 0.50"),
        ("0 sqrt(u) - 1", 0.7, 0.7, r"is not finite at \(.*\), where u = -"),
    ],
)
def test_a_run_that_breaks_down_tells_when_and_keeps_what_came_before(reaction, u0, time, words):
    seen = []
    with pytest.raises(StoppedEarly, match=words) as stop:
        evolve(reaction=reaction, u0=u0, t=3, tol=3e-3, on_frame=seen.append, frames=24, **UNIFORM)
    assert stop.value.time == pytest.approx(time, rel=5e-3)
    assert time - 3 / 23 < seen[-1].t < time
    assert stop.value.evolution(0.5, t=seen[1].t) == pytest.approx(seen[1](0.5))


def test_a_run_that_cannot_end_within_the_limit_stops_soon(monkeypatch):
    monkeypatch.setattr(limits, "STEPS", 5_000)
    with pytest.raises(StoppedEarly, match=r"took 9.. steps .* limit of 5,000"):
        evolve(reaction="1e7 v", reaction_v="-1e7 u", u0=1, t=1, tol=0.1, **UNIFORM)


def test_memory_does_not_grow_with_the_steps():
    def peak(steps):
        tracemalloc.start()
        evolve("interval", reaction="-u", t=1, dt=1 / steps, level=10, tol=1e-8)
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    peak(2)
    assert peak(300) < 1.2 * peak(70)


@pytest.mark.parametrize("domain", ["interval", "disc", "cube"])
@pytest.mark.parametrize("model", MODELS)
def test_a_model_fits_any_domain(model, domain):
    u = evolve(domain, model=model, t=1, level=2 if domain != "interval" else 7, tol=1e-2)
    assert u.summary()["bc"] == "neumann" and np.ptp(u.values) > 0.05


def test_a_model_is_its_typed_equations_and_gives_way_to_them():
    own = {"u0": START, "t": 1, "level": 3, "s": 0.7}
    typed = evolve("square", **(ALLEN_CAHN | own))
    assert evolve(model="Allen Cahn", **own).values == pytest.approx(typed.values, abs=1e-12)
    called = evolve("square", **(ALLEN_CAHN | own | {"reaction": lambda u: u - u**3}))
    assert called.values == pytest.approx(typed.values, abs=1e-12)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"t": -1}, "t = -1 is not allowed"),
        ({"t": float("nan")}, "t = nan is not allowed"),
        ({"t": 1e9, "reaction": "u"}, "limit of 100,000"),
        ({"t": 1, "dt": 1e-9, "reaction": "u"}, "limit of 1,000,000"),
        ({"s": 1.2}, "up to 1"),
        ({"caputo": 0}, "caputo = 0"),
        ({"caputo": 0.5, "reaction": "u"}, "Caputo order .* a reaction"),
        ({"accuracy": 0}, "accuracy = 0 is not allowed"),
        ({"accuracy": 1e-9}, "from 1e-06 to 1"),
        ({"accuracy": "fine"}, "accuracy = 'fine'"),
        ({"accuracy": 0.01, "dt": 0.1, "reaction": "u"}, "leave out dt"),
        ({"g": "t", "bc": "neumann", "u0": 0}, "zero integral"),
        ({"caputo": 0.5, "model": "gray-scott"}, "Caputo order .* gray-scott"),
        ({"diffusion": -1}, "diffusion = -1"),
        ({"diffusion": "1 + x"}, "coefficient a"),
        ({"diffusion": "s - 1"}, "At s = 0.5, diffusion"),
        ({"reaction": "u - v"}, "v has no equation"),
        ({"v0": "x"}, "v has no equation"),
        ({"reaction": np.sin}, "argument named u"),
        ({"reaction": "log(u - 5)"}, "At the start, reaction"),
        ({"model": "grey-scot"}, "Did you mean 'gray-scott'"),
        ({"u0": "1/x"}, "u0 = '1/x' is not finite"),
        ({"frames": 10**9}, "frames"),
        ({"out": "u.txt"}, r"\.pvd"),
    ],
)
def test_bad_input_is_refused_by_name(options, words):
    with pytest.raises(InputError, match=words):
        evolve("interval", level=3, **options)

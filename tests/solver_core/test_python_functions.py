"""A Python function means what it meant at the call, however late it is evaluated."""

import pickle
from functools import partial
from threading import Lock
from types import SimpleNamespace

import numpy as np
import pytest

from solver_core import InputError, Problem, evolve, matern, operator, solve

SCALE = 1.0
LOCK = Lock()


def locked(x):
    with LOCK:
        return 3


def scaled(x):
    return SCALE * (1 + 0 * x)


def lowest(L):
    return L.eigenpairs(1)[0][0]


def test_a_loop_variable_keeps_its_value():
    operators = [operator("interval", a=lambda x: c + 0 * x) for c in (1, 10)]  # noqa: B023
    assert [lowest(L) for L in operators] == pytest.approx([np.pi**2, 10 * np.pi**2], rel=1e-3)


def test_a_loop_variable_keeps_its_value_in_a_random_field():
    fields = [matern("interval", 1, lambda x: c + 0 * x, level=8) for c in (0.1, 0.3)]  # noqa: B023
    assert fields[0].variance()([0.5]) == pytest.approx(1, rel=0.05)


def test_globals_containers_and_helpers_keep_their_values(monkeypatch):
    table, array, nested = {"c": 1.0}, np.ones(2), [[1.0]]
    functions = [
        scaled,
        lambda x: scaled(x),
        lambda x: sum(SCALE * x**0 for _ in range(1)),
        lambda x: table["c"] + 0 * x,
        lambda x: array[0] + 0 * x,
        lambda x, c=nested: c[0][0] + 0 * x,
        partial(lambda c, x: c[0] + 0 * x, array),
        [[lambda x: table["c"] + 0 * x]],
    ]
    operators = [operator("interval", a=a) for a in functions]
    monkeypatch.setitem(globals(), "SCALE", 5.0)
    table["c"] = array[0] = nested[0][0] = 5.0
    assert [lowest(L) for L in operators] == pytest.approx([np.pi**2] * 8, rel=1e-3)
    assert lowest(operator("interval", a=scaled)) == pytest.approx(5 * np.pi**2, rel=1e-3)


def late_results(c):
    """For each way to give a function, a result that is computed after the call has returned."""
    square = {"domain": "square", "level": 3}
    f = solve(**square, f=lambda x, y: np.exp(c() * x))
    a = solve(**square, f=1, a=lambda x, y: 1 + c() * x)
    exact = solve(**square, exact=lambda x, y: c() * x)
    problem = Problem(**square, f=lambda x, y: c() * x)
    kappa = operator(**square, kappa=lambda x, y: c() * x)
    tensor = operator(**square, a=lambda x, y: [[1 + 0 * x, 0], [0, c()]])
    entry = operator(**square, a=[[1, 0], [0, lambda x, y: c() + x]])
    bc = operator(**square, bc={lambda x, y: x > 0.9 / c(): "neumann"})
    sigma = matern(**square, nu=1, range=1, sigma=lambda x, y: c() + x)
    run = evolve(**square, s=0.5, t=0.1, u0=lambda x, y: c() * x, f=lambda x, y: c() * y)
    return [
        lambda: f.estimate,
        lambda: a.estimate,
        lambda: exact.l2_error,
        lambda: problem.source([0.5, 0.5])[0],
        *(partial(lowest, L) for L in (kappa, tensor, entry, bc)),
        lambda: sigma.sample(1)[0, 40],
        lambda: run([0.5, 0.5], t=0.2),
    ]


def test_every_late_result_is_right_or_refused():
    right = [result() for result in late_results(lambda: 1.0)]

    value = 1.0
    results = late_results(lambda: value)
    value = 3.0
    assert [result() for result in results] == pytest.approx(right, rel=1e-12)

    settings = SimpleNamespace(c=1.0)
    results = late_results(lambda: settings.c)
    settings.c = 3.0
    for result, expected in zip(results, right, strict=True):
        try:
            assert result() == pytest.approx(expected, rel=1e-12)
        except InputError as error:
            assert "no longer returns" in str(error)


def test_a_change_of_an_object_is_refused_however_small_and_can_be_undone():
    settings = SimpleNamespace(c=1.0)
    L = operator("interval", a=lambda x: settings.c + 0 * x)
    settings.c += 1e-8
    with pytest.raises(InputError, match="a no longer returns the values"):
        lowest(L)
    settings.c = 1.0
    assert lowest(L) == pytest.approx(np.pi**2, rel=1e-3)


def test_a_change_in_a_small_inclusion_is_refused():
    settings = SimpleNamespace(c=10.0)

    def a(x, y):
        return 1 + settings.c * (np.hypot(x - 0.3, y - 0.3) < 0.015)

    u = solve("square", f=1, a=a, level=5)
    settings.c = 100.0
    with pytest.raises(InputError, match="no longer returns"):
        _ = u.estimate


def test_a_function_keeps_its_side_effects():
    log, tally, count, random = [], {"calls": 0}, 0, np.random.default_rng(0)

    def logs(x):
        log.append(x)
        return 1

    def tallies(x):
        tally["calls"] += 1
        return 1

    def counts(x):
        nonlocal count
        count += 1
        return 1

    for f in (logs, tallies, counts):
        solve("interval", f=f)
    assert len(log) == tally["calls"] == count > 0
    first, second = (solve("interval", f=lambda x: random.random(x.shape)) for _ in range(2))
    assert first.energy != second.energy


def test_a_function_is_pickled_with_its_variables(monkeypatch):
    functions = scaled, lambda x: 2 * scaled(x), locked
    stored = pickle.dumps([operator("interval", a=a) for a in functions])
    monkeypatch.setitem(globals(), "SCALE", 5.0)
    found = [lowest(L) for L in pickle.loads(stored)]
    assert found == pytest.approx(np.pi**2 * np.array([1, 2, 3]), rel=1e-3)

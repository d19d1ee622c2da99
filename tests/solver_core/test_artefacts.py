"""An overshoot is told from a feature, judged by the exact sine series on the interval."""

import numpy as np
import pytest
from scipy.fft import dst, idst

from solver_core import solve
from solver_core.analysis.artefacts import overshoot, wiggles

X = np.arange(1, 2**15) / 2**15
SOURCES = {
    "1": np.ones_like(X),
    "x": X,
    "-3*(x < 0.4)": -3.0 * (X < 0.4),
    "sin(3*pi*x)": np.sin(3 * np.pi * X),
    "exp(-1e4*(x - 0.3)^2)": np.exp(-1e4 * (X - 0.3) ** 2),
    "1 + 9*exp(-1e5*(x - 0.3)^2)": 1 + 9 * np.exp(-1e5 * (X - 0.3) ** 2),
}


def exact(f, s):
    return idst(dst(f, 1) * (np.pi * np.arange(1, len(f) + 1)) ** (-2 * s), 1)


@pytest.mark.parametrize("f", SOURCES)
@pytest.mark.parametrize(("k", "level"), [(1, 3), (1, 6), (2, 4), (3, 3)])
def test_a_stated_limit_holds_and_a_large_overshoot_is_found(f, k, level):
    for s in (0.02, 0.1, 0.4, 0.9):
        solution, u = solve("interval", s, k=k, level=level, f=f), exact(SOURCES[f], s)
        for sign in (1, -1):
            found, true = overshoot(solution, sign), (sign * u).max(initial=0)
            if found and found.limit is not None:
                assert true <= sign * found.limit + 1e-6 < sign * found.value
            excess = ((sign * solution.values).max() - true) / abs(u).max()
            # On eight cells there is hardly room for a wiggle, and only the bound can tell.
            assert found or "exp" in f or excess < (0.25 if solution.n < 8 else 0.03), (s, sign)
            assert not found or excess > 0, (s, sign)


def test_the_disc_overshoots_for_a_small_s_alone():
    found = overshoot(solve("disc", 0.02), 1)
    assert found.value == pytest.approx(1.255, abs=2e-3) and 0.979 < found.limit < 1
    assert overshoot(solve("disc", 0.25), 1) is None
    assert overshoot(solve("disc", 0.02, r=0.1), 1) is None  # this f has a pole at the boundary


def test_a_point_source_has_no_ceiling_but_keeps_its_sign():
    solution = solve("square", 0.1, level=3, f="delta(x - 0.3, y - 0.4)")
    assert overshoot(solution, 1) is None
    assert overshoot(solution, -1).limit == 0


def test_wiggles_that_f_has_too_are_no_artefact():
    x = np.linspace(0, 1, 101)
    u = 1 + 0.1 * np.sin(20 * np.pi * x)
    assert len(wiggles(x, u, np.ones_like(x), 0.05, 1.1)) == 20
    assert len(wiggles(x, u, u, 0.05, 1.1)) == 0
    assert len(wiggles(x, u, np.ones_like(x), 0.01, 1.1)) == 0  # such a mesh resolves them

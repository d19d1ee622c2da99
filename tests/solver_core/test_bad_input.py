import tracemalloc

import numpy as np
import pytest

from solver_core import InputError, PaperRule, Problem, polygon, solve


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"s": 0}, "s = 0 .* above 0, up to 4"),
        ({"s": float("nan")}, "s = nan"),
        ({"s": "0.5"}, "s = '0.5'"),
        ({"s": 10**400}, "s = 1000"),
        ({"r": 3.5}, "r = 3.5 .* 0.1 to 3"),
        ({"k": 1.5}, "k = 1.5"),
        ({"domain": "cube", "k": 3}, "k = 3 .* in 3D.* 1 to 2"),
        ({"domain": "disk"}, "Did you mean 'disc'"),
        ({"domain": 3}, "Unknown domain 3"),
        ({"domain": "missing.msh"}, "missing.msh"),
        ({"level": -1}, "level = -1 .* 0 to 10"),
        ({"level": 10**9}, "level = 1000000000"),
        ({"level": 11}, "8,384,513 unknowns.* 4,500,000.* level 10 or lower"),
        ({"domain": "square", "level": 0}, "no interior point.* level 1"),
        ({"rule": "gredy"}, "Did you mean 'greedy'"),
        ({"solver": "lu"}, "Unknown solver"),
        ({"tol": 0}, "tol = 0"),
        ({"bc": "neuman"}, "Did you mean 'neumann'"),
        ({"domain": "square", "bc": {"lft": "robin"}}, "Did you mean 'left'"),
        ({"f": "checkerbord"}, "Did you mean 'checkerboard'"),
        ({"f": "z"}, "uses z"),
        ({"f": "1/x"}, r"not finite at \(0, "),
        ({"f": "sqrt(x)"}, "not finite"),
        ({"f": lambda x: x}, "must take the arrays x, y"),
        ({"f": lambda x, y: 1j * x}, "real numbers"),
        ({"a": "x"}, "not positive"),
        ({"a": -1}, "a = -1"),
        ({"kappa": -1}, "kappa = -1"),
        ({"rule": PaperRule(decimate=False), "level": 6}, "more than the 1,000 nodes"),
    ],
)
def test_the_message_names_the_cause(options, words):
    with pytest.raises(InputError, match=words) as raised:
        solve(**options)
    assert "\n" not in str(raised.value)


def test_r_needs_a_built_in_domain():
    with pytest.raises(InputError, match=r"r = 2 .*'polygon'"):
        solve(polygon([(0, 0), (1, 0), (0, 1)]), r=2)


def test_the_largest_sizes_are_allowed_and_the_next_refused_without_memory():
    tracemalloc.start()
    assert Problem("square", level=11).size > 4_000_000
    assert Problem("cube", level=7).size > 2_000_000
    with pytest.raises(InputError, match="limit"):
        solve("cube", level=8)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1e6


@pytest.mark.parametrize(
    ("domain", "point"),
    [("disc", [0.8, 0.7]), ("lshape", [0.1, 0.1]), ("annulus", [0, 0.4]), ("interval", 1.001)],
)
def test_a_point_outside(domain, point):
    u = solve(domain, level=2)
    with pytest.raises(InputError, match="outside the domain"):
        u(point)
    assert np.isnan(u(point, outside=np.nan))


@pytest.mark.parametrize("point", [[0.1], [0.1, np.nan], "centre"])
def test_a_bad_point(point):
    with pytest.raises(InputError, match="The point"):
        solve(level=2)(point)

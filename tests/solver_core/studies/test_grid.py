from itertools import count

import numpy as np
import pytest

from solver_core import InputError, polygon
from solver_core.studies import Grid, run_grid

TRIANGLE = [(0, 0), (1, 0), (0, 1)]


def test_equal_values_make_equal_grids_however_they_are_given():
    typed = Grid("disc, square", s="0.25:0.75:0.25", level="3:4", bc={"boundary": "robin"})
    given = Grid(
        ("disc", "square"),
        s=np.linspace(0.25, 0.75, 3),
        level=[4, 3.0, 3],
        bc={"boundary": "robin"},
    )
    assert len(typed) == len(list(typed)) == 12
    assert {typed} == {given}
    with pytest.raises(AttributeError):
        typed.dashboard = True


def test_formulas_are_parted_only_outside_brackets():
    grid = Grid(f=["max(x, y), bump", "-x"], a="1:2, 1 + x^2")
    assert grid["f"] == ("max(x, y)", "bump", "-x")
    assert grid["a"] == (1, 2, "1 + x^2")


def test_size_and_cost():
    small, large = (Grid("square", k="1,2", level=f"2:{top}") for top in (5, 8))
    assert (small.largest, large.largest) == (63**2, 511**2)
    assert 0 < small.predicted_seconds < large.predicted_seconds
    assert sum(map(large.cost_of, large)) == pytest.approx(large.predicted_seconds)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"s": [0.5, 7]}, "s = 7"),
        ({"s": [0.2, np.nan, 0.7]}, "s = nan"),
        ({"s": []}, "s is empty"),
        ({"s": count(1)}, "limit of 100,000"),
        ({"s": "0.001:1:0.001", "r": "1:3:0.01"}, "201,000 cases"),
        ({"s": "0.01:1:0.01", "r": "1:3:0.1", "dashboard": True}, "dashboard’s limit of 2,000"),
        ({"k": "1:4"}, "k = 4"),
        ({"level": "2.5"}, "level = 2.5"),
        ({"level": "3:14"}, "4,500,000"),
        ({"level": "3:14", "dashboard": True}, "dashboard’s limit of 600,000"),
        ({"domain": "cube", "k": 3}, "k = 3"),
        ({"domain": "square", "level": 0}, "no interior point"),
        ({"domain": "disc,sqare"}, "'square'"),
        ({"domain": __file__}, "Unknown domain"),
        ({"rule": "greedy,papr"}, "'paper'"),
        ({"solver": "fast"}, "Unknown solver"),
        ({"bc": "dirichlet,free"}, "'free'"),
        ({"f": "x, z"}, "uses z"),
        ({"f": "0,5*x"}, "two ways"),
        ({"a": "0,1"}, "a = 0"),
        ({"f": "x", "r": "1,2"}, "r has no effect"),
        ({"tol": 1e-3, "rule": "greedy,paper"}, "rule has no effect"),
        ({"levels": 3}, "'level'"),
    ],
)
def test_what_can_never_work_is_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        Grid(**options)


def test_r_needs_a_built_in_domain():
    with pytest.raises(InputError, match="r = 2"):
        Grid(polygon(TRIANGLE), r="0.5,2")


def test_the_dashboard_limit_fails_only_the_order_that_passes_it():
    grid = Grid("interval", k="1,3", level=13, dashboard=True)
    assert grid.largest == 2**13 - 1
    first, second = run_grid(grid)
    assert (first["status"], second["status"]) == ("ok", "failed")
    assert "dashboard’s limit of 20,000" in second["reason"]

import numpy as np
import pytest

from fracviz.plots.modes import MOST_CURVES, mode_profiles
from fracviz.plots.profile import line_profile, solution_curve
from solver_core import PaperRule, solve


def solved(domain, **options):
    return solve(domain, solver="reduced", **options)


def test_the_profile_lies_between_f_and_the_poisson_solution():
    solution, poisson = (solved("disc", s=s, k=2, level=3) for s in (0.5, 1))
    chart = line_profile(solution, poisson, cuts=(0, 0.5, 0))
    f, ordinary, _, u = chart.series
    inside = u.x**2 < 0.74
    assert ordinary.y[inside] == pytest.approx((0.75 - u.x[inside] ** 2) / 4, abs=5e-4)
    assert (ordinary.y < u.y)[inside].all() and (u.y < f.y)[inside].all()
    assert np.isnan(u.y[u.x**2 > 0.76]).all()
    assert "$x_2$ = 0.5" in chart.caption and "layer" in chart.caption


def test_a_source_that_vanishes_on_the_boundary_promises_no_layer():
    solution, poisson = (solved("interval", s=s, r=2, level=4) for s in (0.5, 1))
    chart = line_profile(solution, poisson, pinned=poisson, normalise=True)
    assert "layer" not in chart.caption
    assert [np.nanmax(series.y) for series in chart.series] == pytest.approx([1] * 4)


def test_a_pole_of_f_does_not_flatten_the_profile():
    solution, poisson = (solved("interval", s=s, r=0.1, level=4) for s in (0.5, 1))
    assert solution.u_max < line_profile(solution, poisson).spans[1][1] < 6 * solution.u_max


def test_a_curve_shows_the_polynomials_between_the_nodes():
    _, u, nodes = solution_curve(solved("interval", s=1, k=2, level=1), mesh=True).series
    assert u.y == pytest.approx(u.x * (1 - u.x) / 2, abs=1e-9)
    assert nodes.x == pytest.approx([0, 0.25, 0.5, 0.75, 1])


def test_mode_profiles_are_exponentials_for_s_one_half():
    solution = solved("square", s=0.5, level=5, r=2, rule=PaperRule(decimate=False))
    chart = mode_profiles(solution)
    for series, node in zip(chart.series[:: MOST_CURVES - 1], solution.nodes[[0, -1]], strict=True):
        assert series.y == pytest.approx(np.exp(-np.sqrt(node) * series.x))
    assert f"of {solution.M_tilde} ({MOST_CURVES} are drawn)" in chart.caption


def test_a_line_on_which_u_vanishes_is_not_magnified():
    solution, poisson = (solved("square", s=s, f="sin(2*pi*y)", level=4) for s in (0.5, 1))
    chart = line_profile(solution, poisson, cuts=(0, 0, 0))
    assert "move the line" in chart.caption
    assert chart.spans[1] == pytest.approx((-solution.u_max, solution.u_max), rel=0.01)

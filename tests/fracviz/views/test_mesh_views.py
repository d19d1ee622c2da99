"""The views of the Mesh tab."""

from random import Random

import numpy as np
import pytest

from fracviz import link
from fracviz.jobs import Unavailable
from fracviz.state import State
from fracviz.views.mesh import FamiliesView, IndicatorsView, LayerView, WallProfileView
from fracviz.views.tabs import visible_views
from solver_core import InputError, solve
from solver_core.problems.poisson.families import REFINEMENTS
from tests.fracviz.captions import numbers
from tests.fracviz.test_corners import DOMAINS, assert_shows_something, screen, settled
from tests.solver_core.accuracy.series import error, paper_energy

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def shown(kind, **settings):
    state = State()
    state.change(**settings)
    view = kind(state)
    view.draw(view.job().result())
    return view


def area(view):
    surface = view.picture.surface
    corners = surface.patch.points[surface.patch.triangles][..., :2] * np.ptp(surface.box, axis=0)
    return np.abs(np.linalg.det(corners[:, 1:] - corners[:, :1])).sum() / 2


@pytest.mark.parametrize("domain", DOMAINS)
def test_a_sample_of_screens(domain):
    random = Random(domain)
    own = {"refinement": random.choice(REFINEMENTS), "zoom": random.choice([0, 1.25, 5])}
    state, _ = settled(screen(domain, "mesh", random) | own)
    for kind in visible_views(state):
        assert_shows_something(kind(state))


@pytest.mark.parametrize(("domain", "whole"), [("lshape", 3), ("cube", 1)])
def test_the_indicators_cover_the_domain_or_its_section(domain, whole):
    settings = {"domain": domain, "s": 0.5, "k": 2, "level": 2, "refinement": "graded"}
    view, u = shown(IndicatorsView, **settings), solve(**settings)
    assert area(view) == pytest.approx(whole)
    truth = error(u, paper_energy(domain, 0.5))
    assert numbers(view.caption)[0] == pytest.approx(100 * truth, rel=0.2)
    assert view.picture.values.max() <= np.log10(u.indicators.max()) + 1e-6
    assert view.picture.to_csv().startswith(b"x1,x2,log10 eta")


@pytest.mark.parametrize("zoom", [1, 4.5])
def test_the_window_shows_the_solution_at_the_corner(zoom):
    settings = {"domain": "lshape", "s": 0.1, "level": 4, "refinement": "graded"}
    view = shown(LayerView, zoom=zoom, **settings)
    surface = view.picture.surface
    assert area(view) == pytest.approx(0.75 * np.ptp(surface.box, axis=0).prod())
    corners = np.unique(surface.patch.triangles)
    points = surface.box[0] + surface.patch.points[corners, :2] * np.ptp(surface.box, axis=0)
    assert view.picture.values[corners] == pytest.approx(solve(**settings)(points), abs=1e-5)


def test_a_new_s_keeps_the_mesh():
    first, second = (
        shown(LayerView, domain="square", level=4, refinement="adaptive", s=s) for s in (0.1, 0.8)
    )
    assert first.picture.surface is second.picture.surface


def test_the_families_are_plotted_with_their_true_errors():
    view = shown(FamiliesView, domain="square", s=0.25, level=4)
    for series in view.chart.series[1:]:
        u = solve("square", s=0.25, level=4, refinement=series.label, tol=1e-10)
        assert (series.x[-1], series.y[-1]) == pytest.approx(
            (u.n, error(u, paper_energy("square", 0.25)))
        )


def test_what_does_not_apply_is_said():
    with pytest.raises(Unavailable, match="no Dirichlet boundary"):
        shown(WallProfileView, level=2, bc="robin")
    for data, error_is in (
        ({"f": "delta(x - .5, y - .5)"}, "unknown"),
        ({"f": "0", "g": "x"}, "round-off"),
    ):
        view = shown(IndicatorsView, domain="square", level=2, **data)
        assert f"error is {error_is}" in view.caption and "thickness" in view.picture.quantity
    assert "point source" in shown(FamiliesView, level=2, f="delta(x, y)").caption


def test_the_error_of_boundary_data_is_shown():
    problem = {"domain": "square", "level": 4, "f": "0", "g": "exp(x)*cos(y)"}
    error, norm = (solve(exact=each, **problem).l2_error for each in (problem["g"], "0"))
    caption = shown(IndicatorsView, **problem).caption
    assert "boundary data" in caption and numbers(caption)[0] == pytest.approx(
        100 * error / norm, rel=0.2
    )
    uniform = shown(FamiliesView, **problem).chart.series[1]
    assert 100 * uniform.y[-1] == pytest.approx(numbers(caption)[0], rel=0.03)


@pytest.mark.parametrize("settings", [{"s": 0.05}, {"s": 0.6, "f": "-x"}, {"g": "1 + x"}])
def test_the_layer_quotes_the_peaks_of_its_own_curves(settings):
    view = shown(WallProfileView, domain="square", level=4, **settings)
    peaks = [each.y[np.nanargmax(abs(each.y))] for each in view.chart.series[:2]]
    assert numbers(view.caption) == pytest.approx(peaks, rel=5e-3)


def test_the_level_gives_way_to_the_family():
    state = State()
    state.change(domain="square", level=9)
    state.change(refinement="graded")
    assert state.level == 7 and "refinement=graded" in link.query(state)
    with pytest.raises(InputError, match="level 7 or lower"):
        state.change(level=8)

"""States whose captions are easy to get wrong. `test_corners.py` has the seeded sample of all."""

from contextlib import suppress
from urllib.parse import parse_qsl

import numpy as np
import pytest

from fracviz import link
from fracviz.charts.text import plain
from fracviz.jobs import Unavailable
from fracviz.plots.solver import iterations_by_level
from fracviz.script import script
from fracviz.views.remedies import ways_out
from fracviz.views.summary import SummaryView
from fracviz.views.tabs import TABS
from solver_core import Domain, InputError, polygon
from solver_core.problems.poisson.pipeline import solve_problem
from tests.fracviz.captions import after, assert_true_caption, numbers, visible
from tests.fracviz.test_corners import PLATE
from tests.solver_core.accuracy.series import error, paper_energy

VIEWS = {view.key(): view for tab in TABS.values() for view in tab.views}
ON_POISSON_TABS = {
    view.key()
    for name, tab in TABS.items()
    for view in tab.views
    if not tab.subject and name != "study"
}
BUMP = "domain=square&level=5&f=exp(-9000*((x-.3)^2%2B(y-.7)^2))"
LIFTED = "domain=square&level=3&f=0&g=left%3D1%3Bright%3D2&bc=neumann%3Bleft%3Ddirichlet"


def state_of(query, upload=None):
    state, refused = link.restore(dict(parse_qsl(query)), upload)
    assert refused == []
    return state


def shown(key, query, upload=None):
    view = VIEWS[key](state_of(query, upload))
    view.restyle()
    view.draw(view.job().result())
    assert_true_caption(view)
    return view


@pytest.mark.parametrize(
    ("key", "query", "said", "unsaid"),
    [
        ("residuals", "level=0", "One step", "divides"),
        ("shifts", "level=0", "one ordinary solve", "sum"),
        ("weyl", "domain=interval&level=4", "exact", "bound"),
        ("single-node", "level=3", "35% too small to 55% too large", "off"),
        ("solution", "s=0.02", "overshoots to 1.255, though u stays below 0.98", "peaks"),
        ("solution", "s=0.1", "wiggles are the mesh's overshoot", "overshoots"),
        ("solution", "s=0.3", "peaks at", "mesh"),
        ("solution", "s=0.02&r=2", "peaks at", "mesh"),
        ("solution", BUMP, "never negative", "runs from"),
        ("solution", "domain=square&level=3&f=delta(x-.3,y-.4)", "infinite", "looks like"),
        ("profile", "domain=interval&level=5&s=0.02", "A larger s damps", "nears"),
        ("profile", "level=3&riesz=1", "Riesz solution 0.861", "Poisson"),
        ("profile", "level=3&riesz=1&f=x", "Riesz solution", "Poisson"),
        ("profile", "domain=square&level=3&riesz=1&kappa=1", "Poisson", "Riesz"),
        ("solution", LIFTED, "s has no effect", "mesh"),
        ("profile", LIFTED, "nears f + v", "mesh"),
        ("convergence", LIFTED, "that part is 0", "u_h is 0"),
        ("convergence", LIFTED + "&exact=1%2B2x", "to round-off", "rate"),
        ("convergence", LIFTED + "&exact=x", "check that it solves", "round-off"),
        ("convergence", "domain=square&level=4&f=delta(x-.3,y-.4)", "without limit", "rate is"),
    ],
)
def test_a_caption_chooses_its_words(key, query, said, unsaid):
    caption = plain(shown(key, query).caption)
    assert said in caption and unsaid not in caption


def test_iterations_that_grow_are_said_to():
    class Solved:
        def __init__(self, n, steps):
            self.n, self.residuals, self.problem = n, (np.ones(steps + 1),), state_of("").problem
            self.factored = 0

    chart = iterations_by_level([Solved(9, 1), Solved(100, 8), Solved(1000, 35)])
    assert "rises from 8.0 to 35.0" in chart.caption


def test_cuts_pass_through_the_peak_until_they_are_moved():
    view = shown("profile", BUMP)
    state, peak = view.state, solve_problem(view.state.problem).u_max
    assert np.nanmax(visible(view.chart)["u_h"].y) == pytest.approx(peak, rel=1e-4)
    assert view.details()["sliders"]["at_y"] == {"min": 0, "max": 1, "step": 0.01, "value": "0.688"}
    assert "to_peak" in view.unused()
    assert "x_2 = 0.125," in plain(shown("profile", BUMP + "&at_y=0.125").caption)
    state.change(at_y=0.2)
    assert "to_peak" not in view.unused()
    state.change(domain="disc")
    assert state.at_y is None


@pytest.mark.parametrize(
    ("query", "place"), [("cut_y=0", 0.5), ("cut_y=-0.5", 0.25), ("cut_x=1", 0.5)]
)
def test_the_cuts_of_a_link_are_shares_of_the_domain(query, place):
    assert after("x_2 =", plain(shown("profile", f"{BUMP}&{query}").caption))[0] == place


def test_the_profile_finds_a_domain_that_its_centre_is_not_in():
    bracket = polygon([(0, 0), (9, 0), (9, 1), (1, 1), (1, 9), (0, 9)])
    view = shown("profile", "domain=upload&level=2", bracket)
    assert after("u_h reaches", plain(view.caption))[0] == pytest.approx(
        solve_problem(view.state.problem).u_max, rel=0.015
    )


def test_a_narrow_bump_fills_the_extension_and_the_convergence_plot():
    picture = shown("extension", BUMP).picture
    upper = picture.surface.patch.points[:, 2] > 0.3
    assert picture.values[upper].max() > 0.2 * picture.extremes[1]
    for level in (3, 4):
        assert visible(shown("convergence", BUMP.replace("level=5", f"level={level}")).chart)


def strip_of(query):
    return SummaryView(state_of(query)).job().result()


@pytest.mark.parametrize(
    ("query", "domain", "word"),
    [
        ("domain=square&level=4", "square", "exact"),
        ("domain=square&level=4&f=1", "square", "estimated"),
        ("domain=square&accuracy=0.01&f=1", "square", "estimated"),
        ("domain=interval&accuracy=0.1%25", "interval", "exact"),
    ],
)
def test_the_strip_the_mesh_tab_and_the_script_quote_one_true_error(query, domain, word, capsys):
    state, quoted = state_of(query + "&presentation=1"), strip_of(query)["figures"]["error"]
    truth = error(solve_problem(state.problem), paper_energy(domain, state.s))
    assert quoted.endswith(f"% ({word})") and truth < (state.accuracy or 1)
    assert numbers(quoted)[0] == pytest.approx(100 * truth, rel=0.05 if word == "exact" else 0.2)
    assert quoted in shown("indicators", query).caption
    exec(script(state).partition("# The plots")[0], {})
    printed = capsys.readouterr().out
    assert f"relative error = {quoted}" in printed and "None" not in printed


def test_the_strip_has_an_error_wherever_the_convergence_plot_has_one():
    query = "domain=interval&level=6&s=0.9&f=delta(x-0.5)"
    assert "rate is" in shown("convergence", query).caption
    strip = strip_of(query)
    assert "% (estimated)" in strip["figures"]["error"] and "extrapolated" in strip["notes"][-1]


def test_the_strip_counts_the_error_of_boundary_data():
    assert "% (estimated)" in strip_of("domain=square&level=3&f=0&g=x^2")["figures"]["error"]
    assert strip_of("domain=square&level=3&f=0&g=x")["figures"]["error"] == "round-off"


def test_no_slope_is_fitted_to_round_off():
    query = "domain=interval&level=9&k=3&f=eigenfunction&tol=1e-12"
    assert after("rate is", shown("convergence", query).caption)[0] == pytest.approx(3, abs=0.1)
    for flat in (query, "domain=square&level=3&f=0&g=x"):
        view = shown("families", flat)
        assert all((each.y > 1e-6).all() for each in view.chart.series if each.kind == "curve")
    assert "round-off" in view.caption


@pytest.mark.parametrize("key", [key for key in VIEWS if key in ON_POISSON_TABS])
def test_every_view_shows_an_accuracy_or_says_why_not(key):
    with suppress(Unavailable):
        assert "level" not in shown(key, "domain=lshape&accuracy=0.1").caption


def test_a_part_with_a_name_and_a_number_is_labelled_once():
    picture = shown("field", "domain=upload&level=1", PLATE).picture
    assert {"1", "2"} < set(PLATE.tags)
    assert [tag.name for tag in picture.tags] == ["left", "right"]


def test_tags_lie_on_the_boundary_of_a_mesh_with_thin_layers():
    view = shown("field", "domain=square&accuracy=0.01")
    assert all(not view.picture.values[tag.places[:-1]].any() for tag in view.picture.tags)


def test_an_exact_solution_gives_both_errors_with_their_rates():
    wave = "sin(pi*x)*sin(pi*y)"
    query = f"domain=square&s=0.5&k=2&level=4&f={wave}&exact={wave}/(pi*sqrt(2))"
    solution = solve_problem(state_of(query).problem)
    *_, l2, l2_rate, largest, largest_rate = map(float, shown("rates", query).table.rows[-1])
    assert (l2, largest) == pytest.approx(solution.distances, rel=1e-3)
    assert (l2_rate, largest_rate) == pytest.approx((3, 3), abs=0.15)
    for key in ("comparison", "cost"):
        view = shown(key, query)
        assert visible(view.chart)["L^2 error"].y[-1] == pytest.approx(solution.l2_error)
        assert f"{l2_rate:.2f}" in view.caption
    strip = SummaryView(state_of(query)).job().result()["figures"]
    assert numbers(strip["max_error"]) == pytest.approx([largest, largest_rate], rel=5e-3)


def test_each_tag_is_traced_and_named_where_it_is():
    for domain, dim in (("square", 2), ("cube", 3)):
        picture = shown("field", f"domain={domain}&level=2&k=2").picture
        points = picture.surface.patch.points
        places = {tag.name: points[tag.places] if dim == 2 else tag.places for tag in picture.tags}
        assert len(places) == 2 * dim
        assert (places["right"][:, 0] == 1).all() and (places["bottom"][:, dim - 1] == 0).all()
        ends = places["left"][:-1].reshape(-1, 2, 3)
        assert np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1).sum() == pytest.approx(
            4 ** (dim - 2)
        )
    assert shown("field", "level=2").picture.tags == ()


def test_the_tags_of_a_line_are_marked_on_its_curve():
    points, cells = np.array([[0.0], [1], [3]]), np.array([[0, 1], [1, 2]])
    rod = Domain.of("rod", points, cells, {"hot": np.array([[2]]), "clamp": np.array([[1]])})
    drawn = visible(shown("field", "domain=upload&level=2", rod).chart)
    assert (list(drawn["hot"].x), list(drawn["clamp"].x)) == ([3], [1])
    assert list(visible(shown("field", "domain=upload&level=2&tags=0", rod).chart)) == ["u_h"]


def test_a_field_far_from_zero_still_shows_its_shape():
    view = shown("field", "domain=square&level=2&f=0&g=300%2Bx")
    assert view.scene.frame["limits"] == pytest.approx((300, 301))


@pytest.mark.parametrize("query", ["", "&project=1", "&f=2", "&f=x"])
def test_every_way_out_of_a_pure_neumann_problem_leads_to_a_solution(query):
    query = "level=2&domain=square&bc=neumann" + query
    with pytest.raises((InputError, Unavailable)) as raised:
        shown("solution", query)
    offers = ways_out(raised.value, state_of(query))["offers"]
    assert ("Subtract the mean" in [offer["label"] for offer in offers]) == ("f=x" in query)
    for offer in offers:
        state = state_of(query)
        state.change(**{name: link.from_text(name, text) for name, text in offer["set"].items()})
        assert np.abs(solve_problem(state.problem).values).max() > 0.1

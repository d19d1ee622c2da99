"""The Random tab's views, against the library."""

import io
import re
from urllib.parse import parse_qsl

import numpy as np
import pytest

from fracviz import link
from fracviz.jobs import Unavailable
from fracviz.views.random import SUBJECT, VIEWS
from fracviz.views.random.cards import CorrelationView, CovarianceView, SampleView, VarianceView
from solver_core import InputError, fit_matern, matern


def state_of(query=""):
    state, refused = link.restore(dict(parse_qsl(f"tab=random&domain=square&level=3&{query}")))
    assert refused == []
    return state


def shown(kind, state):
    view = kind(state)
    view.draw(view.job().result())
    return view


def numbers(text):
    return [float(x) for x in re.findall(r"\d+\.?\d*", re.sub(r"\$.*?\$", "", text))]


def test_the_cards_show_the_librarys_field():
    state = state_of("domain=disc&nu=1.5&range=0.4&sigma=2&mean=5&seed=3&edge=neumann&point=0.5,0")
    field = matern("disc", nu=1.5, range=0.8, sigma=2, bc="neumann", level=3)
    assert shown(SampleView, state).picture.values == pytest.approx(
        field.sample(3)[0] + 5, abs=0.02
    )
    covariance = shown(CovarianceView, state)
    assert covariance.picture.values == pytest.approx(field.covariance([0.5, 0]).values)
    assert covariance.picture.marks.tolist() == [[0.75, 0.5, 0]]

    variance, truth = shown(VarianceView, state), field.variance()
    rim = truth.values[np.isclose(np.hypot(*field.points.T), 1)]
    assert variance.picture.values == pytest.approx(truth.values, rel=1e-3)
    assert numbers(variance.caption) == pytest.approx(
        [truth([0, 0]), rim.min(), rim.max(), 4], 5e-3
    )


@pytest.mark.parametrize("a", ["1", "[[2, 0.5], [0.5, 0.5]]"])
def test_the_caption_quotes_the_gap_that_the_chart_shows(a):
    chart = shown(CorrelationView, state_of(f"level=5&k=2&nu=2&range=0.2&a={a}")).chart
    dots, curve, _ = chart.series
    gap = np.abs(dots.y - np.interp(dots.x, curve.x, curve.y)).max()
    assert gap < 0.02
    assert numbers(chart.caption) == pytest.approx([gap], abs=1e-3)
    assert "above the formula" in shown(CorrelationView, state_of("edge=neumann&range=1")).caption


def test_clicks_observe_and_travel_in_the_link():
    state = state_of("sigma=2&mean=1&value=1.5&noise=0")
    view = SampleView(state)
    for click in ([0.25, 0.5], [0.75, 0.5], [1.001, 0.5], [0.25, 0.5]):
        view.scene.probe = click
    assert (state.observed, view.scene.probe) == ("0.75,0.5,4;0.25,0.5,4", [])
    CovarianceView(state).scene.probe = [0.1, 0.2]
    again = link.restore(dict(parse_qsl(link.query(state)[1:])))[0]
    assert (again.observed, again.point) == (state.observed, "0.1,0.2")

    for again.shown in ("sample", "mean"):
        picture = shown(SampleView, again).picture
        there = (picture.surface.patch.points[:, :2] == [0.25, 0.5]).all(axis=1)
        assert picture.values[there] == pytest.approx(4)
    assert "it is 0 at them" in shown(VarianceView, again).caption


def notes(state):
    return SUBJECT.summary(state).job().result()["notes"]


def test_another_domain_loses_no_observation():
    state = state_of("observed=0.2,0.3,1;0.9,0.9,2&point=0.1,0.2")
    rows = state.observations
    state.change(domain="disc", level=3)
    assert state.point == "" and "kept but not used: one observation" in notes(state)[0]
    assert "given one observation" in shown(SampleView, state).caption
    state.change(domain="interval")
    assert state.observations == () and "2D again: 2 observations" in notes(state)[0]
    state.change(domain="square")
    assert (state.observations, state.aside) == (rows, ())


def test_the_tab_opens_fractional_and_a_link_without_nu_keeps_its_meaning():
    def restored(query):
        return link.restore(dict(parse_qsl(query.removeprefix("?"))))[0]

    for query in ("tab=random", "domain=disc&s=0.25&r=0.5&k=1&level=5"):
        state = restored(query)
        state.change(tab="random")
        summary = SUBJECT.summary(state).job().result()
        assert (summary["figures"]["power"], summary["notes"]) == ("0.9", [])
        assert restored(link.query(state)).nu == state.nu
    for query in ("domain=disc&s=0.25&r=0.5&k=1&level=5&tab=random", "seed=2", "lesson=peninsula"):
        assert restored(query).nu == restored(link.query(restored(query))).nu == 1


def test_the_equation_holds_for_the_field_less_its_mean():
    state = state_of("edge=dirichlet&mean=5")
    split, equation, condition, *_ = SUBJECT.equation(state)
    assert (split, condition[:5]) == (r"u = \text{mean} + v", "v = 0") and r"\tau v" in equation
    assert shown(SampleView, state).picture.values[0] == 5
    assert SUBJECT.equation(state_of("edge=dirichlet"))[1].startswith("u = 0")


def uploading(state, table, more=""):
    view, text = SampleView(state), "\n".join(",".join(map(str, row)) for row in table.tolist())
    view.opened(view.read("o.csv", (text + more).encode()).result())


def test_the_variogram_is_half_the_mean_squared_difference():
    state = state_of("domain=interval&sigma=2&nu=0.5&range=0.4&noise=0.3")
    x = np.linspace(0, 1, 31)
    uploading(state, np.column_stack([x, 3 * x]))
    dots, curve, _ = shown(CorrelationView, state).chart.series
    assert dots.y == pytest.approx(4.5 * dots.x**2, abs=2e-3) and len(dots.x) > 5
    assert curve.y == pytest.approx(0.09 + 4 * (1 - np.exp(-5 * curve.x)))


def test_a_fit_sets_the_field_and_its_caption_lasts_while_that_is_shown():
    state, x = state_of("domain=interval&level=6&edge=neumann"), np.linspace(0.02, 0.98, 25)
    values = 7 + np.sin(9 * x) + np.random.default_rng(0).normal(0, 0.1, 25)
    uploading(state, np.column_stack([x, values]))
    view = CorrelationView(state)
    view.fit()
    for _ in ("the fit", "the variogram"):
        view.draw(view.job().result())
    fit = fit_matern(x, values, "interval", nu=None, level=6)
    right = [fit.nu, fit.range, fit.sigma, fit.noise, fit.coefficients[0]]
    assert [state.nu, state.range, state.sigma, state.noise, state.mean] == pytest.approx(
        right, 5e-3
    )
    assert numbers(view.caption) == pytest.approx([fit.leave_one_out.rmse], 0.05)
    assert state.edge == "robin" and "Robin" in notes(state)[0] and set(fit.notes) < {*notes(state)}
    state.change(nu=0.5)
    assert "Fitted" not in shown(CorrelationView, state).caption + str(notes(state))


def test_a_table_from_elsewhere_gets_a_box_and_its_notes():
    state = state_of()
    assert CorrelationView(state).unused() == ("against", "fit")
    table = np.random.default_rng(0).random((12, 3)) * [900, 500, 1] + [5e5, 57e5, 0]
    uploading(state, table, "\n500100,5700100,NA")
    assert state.domain == "polygon" and np.array_equal(state.observations, table)
    assert "on line 13" in notes(state)[0] and "a box round them" in notes(state)[1]
    assert CorrelationView(state).unused() == ()


def test_an_upload_is_checked_by_line_and_brings_its_scale():
    state = state_of()
    view = SampleView(state)
    with pytest.raises(InputError, match=r"line 3, \(2, 0.5\), is outside"):
        view.read("o.csv", b"x,y,v\n0.5,0.5,1\n2,0.5,1").result()

    table = np.random.default_rng(0).random((60, 3)) * [1, 1, 20] + [0, 0, 100]
    uploading(state, table)
    assert np.array_equal(state.observations, table)
    assert (state.mean, state.sigma) == pytest.approx((table[:, 2].mean(), table[:, 2].std()), 0.01)
    assert "too many for a link" in notes(state)[0]
    state.change(observed="")
    assert state.observations == ()


@pytest.mark.parametrize("query", ["mean=2&a=1%2Bx", "observed=0.2,0.3,1;0.7,0.7,-1,0.5"])
def test_the_script_and_the_file_hold_what_is_shown(query, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    state, names = state_of(query), {}
    exec(SUBJECT.download(state, "py").result(), names)
    saved = np.load(io.BytesIO(SUBJECT.download(state, "npz").result()))
    assert np.array_equal(names["sample"], shown(SampleView, state).picture.values)
    assert np.array_equal(names["sample"], saved["samples"][0])
    assert (tmp_path / "correlation.svg").exists()


@pytest.mark.parametrize(
    "query",
    [
        "domain=interval&shown=mean&nu=6.5&range=10&edge=neumann",
        "domain=interval&shown=mean&observed=0.5,1&nu=0.05&range=0.005&edge=dirichlet",
        "domain=annulus&level=0&k=3&point=0,0&shown=mean",
        "domain=ball&level=1&observed=0.1,0.2,0.3,1&point=1,2",
        "a=x&sigma=1e-9&observed=0.5,0.5,0",
    ],
)
def test_extreme_states_have_a_picture_and_a_caption(query):
    for kind in VIEWS:
        view = shown(kind, state_of(query))
        assert view.caption and not re.search(r"\b(nan|inf|None)\b", view.caption)
        assert view.chart or np.isfinite(view.picture.values).all()


def test_what_cannot_be_shown_says_why():
    with pytest.raises(Unavailable, match="level 8 or lower"):
        SampleView(state_of("level=9")).job()
    for text, words in (("1,2", "x,y,value"), ("a,b,c", "must be numbers")):
        with pytest.raises(InputError, match=words):
            SampleView(state_of(f"observed={text}")).job()

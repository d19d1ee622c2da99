"""The Time tab with no browser: its state, its runs, its player and its files."""

import asyncio
import io
import re
import zipfile
from urllib.parse import parse_qsl

import numpy as np
import pytest
from PIL import Image

from fracviz import link
from fracviz.jobs import Unavailable
from fracviz.page.export.plan import plan_screen
from fracviz.page.session import Session
from fracviz.screen import charts
from fracviz.state import State
from fracviz.state.events import interfere
from fracviz.views import time
from fracviz.views.time.positions import positions
from solver_core import InputError, evolve, limits
from tests.fracviz.captions import numbers

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

FRONT = "domain=interval&level=6&s=0.6&model=allen-cahn"


def restored(query):
    state, refused = link.restore(dict(parse_qsl(f"tab=time&{query}")))
    assert refused == []
    return state


def drawn(kind, state):
    view = kind(state)
    view.draw(view.job().result())
    return view


def frame(state, t=None):
    *_, position = positions(state.run, state.run.time(state.t) if t is None else t)
    return position.frame


def test_the_linear_views_show_what_evolve_gives():
    state = restored("domain=interval&level=7&s=0.4&u0=bump&diffusion=2&caputo=0.6&t=0.01")
    given = {"u0": "bump", "diffusion": 2, "t": 0.01, "level": 7}
    truths = evolve("interval", 1, **given), evolve("interval", 0.4, caputo=0.6, **given)
    for series, u in zip(drawn(time.TailsView, state).chart.series[:2], truths, strict=True):
        assert series.y[1:-1] == pytest.approx(u(series.x[1:-1]), rel=1e-4)
    chart = drawn(time.BalanceView, state).chart
    mass, energy = (each for each in chart.series if each.label)
    start = evolve("interval", 0.4, caputo=0.6, **given | {"t": 0})
    shares = 100 * truths[1].mass / start.mass, 100 * truths[1].energy / start.energy
    for series, share in zip((mass, energy), shares, strict=True):
        assert (series.y[0], *series.y[series.x == 0.01]) == pytest.approx((100, share), rel=1e-5)
    assert numbers(chart.caption)[::2] == pytest.approx(shares, abs=0.5)


def test_the_opening_pair_shows_the_heavy_tail_on_one_scale_and_names_each_k():
    picture = drawn(time.FractionalView, restored("")).picture
    radii = np.linalg.norm(2 * picture.surface.patch.points[:, :2] - 1, axis=1)
    far, (least, _) = abs(radii - 0.75) < 0.02, picture.scale.limits
    assert picture.scale.log
    assert picture.partner[far].max() < least < picture.values[far].min() / 10
    assert [numbers(words)[-1] for _, words in picture.headings] == [0.316, 0.01]
    assert picture.to_csv().startswith(b"x1,x2,u,u ordinary\n")
    assert not drawn(time.FractionalView, restored("u0=x&level=3")).picture.scale.log


@pytest.mark.parametrize("more", ["", "&presentation=1&focus=ordinary"])
def test_all_cards_share_one_job_and_scripts_still_get_each_run(more):
    state = restored(FRONT + more)
    assert len({kind(state).job() for kind in (*time.VIEWS[1:], time.SUBJECT.summary)}) == 1
    found = charts(f"?tab=time&{FRONT}&t=1{more}")
    for name, s in ("fractional", 0.6), ("ordinary", 1):
        (curve,) = found[name].series
        u = evolve("interval", s, model="allen-cahn", level=6, k=1, t=1)
        assert curve.y == pytest.approx(u(curve.x), abs=5e-3)


def test_a_model_brings_its_settings_and_leaves_the_other_tabs_problem_sound():
    state = restored("u0=x&caputo=0.5&t=2")
    state.change(model="gray-scott")
    assert (state.s, state.level, state.u0, state.caputo, state.t) == (0.75, 6, "", 1, None)
    assert (state.bc, str(state.run.problem.setting.bc)) == ("dirichlet", "neumann")
    state.change(domain="cube", insulated=False)
    assert state.run.problem.setting.size <= limits.DASHBOARD_STEPPED_UNKNOWNS[3]
    assert str(state.run.problem.setting.bc) == "dirichlet"


def test_s_changes_on_the_fly_and_the_link_keeps_the_whole_run():
    state = restored(f"{FRONT}&t=2")
    before = frame(state).values
    state.change(s=0.9)
    assert state.events == "2s0.6" and frame(state).values == pytest.approx(before)
    state.change(t=4)
    rest = evolve("interval", 0.9, model="allen-cahn", level=6, u0=before, t=2)
    assert frame(state).values == pytest.approx(rest.values, abs=3e-3)
    assert "$s$ was 0.6" in drawn(time.FractionalView, state).caption
    assert restored(link.query(state)[1:]).run == state.run

    state.change(t=1)
    assert "$s$ becomes 0.9" in drawn(time.FractionalView, state).caption
    state.change(s=0.7)
    assert state.events == "1s0.6"
    state.change(level=5)
    assert (state.events, state.t) == ("", None)


def test_a_click_adds_a_drop_to_both_runs_and_leaves_the_past():
    state = restored("domain=square&level=4&model=fitzhugh-nagumo&t=4")
    earlier, view = frame(state, 2).values, drawn(time.FractionalView, state)
    view.scene.probe = [0.75, 0.75]
    assert state.events == "4*0.75,0.75"
    assert frame(state)([0.75, 0.75]) == pytest.approx(1)
    assert list(positions(state.run.ordinary, 4))[-1].frame([0.75, 0.75]) == pytest.approx(1)
    assert frame(state, 2).values == pytest.approx(earlier)


def test_a_blow_up_is_told_and_the_times_before_it_stay():
    state = restored("domain=interval&level=3&bc=neumann&u0=1&reaction=u^2&t=3")
    assert "blows up at t = 1" in drawn(time.FractionalView, state).caption
    assert "blows up" in drawn(time.SUBJECT.summary, state).details()["notes"][0]
    assert frame(state, 0.5).values == pytest.approx(2, rel=2e-3)


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"reaction": "u", "caputo": 0.5}, "Caputo order"),
        ({"reaction": "u - v"}, "v has no equation"),
        ({"u0": "sin("}, "sin"),
        ({"events": "1*2"}, "not a point in 2D"),
        ({"events": "2s0.5/1s0.5"}, "must rise"),
        ({"events": "1snan"}, "entries such as"),
        ({"events": "/".join(["1s0.5"] * 301)}, "limit is 300"),
    ],
)
def test_a_bad_value_is_refused_and_changes_nothing(values, words):
    state = State()
    with pytest.raises(InputError, match=words):
        state.change(**values)
    assert link.texts(state) == link.texts(State())


def test_limits_of_the_dashboard():
    with pytest.raises(Unavailable, match="70,000"):
        time.TailsView(restored("domain=square&level=9&model=allen-cahn")).job()
    with pytest.raises(InputError, match="press Restart"):
        interfere("/".join(["1*0.5"] * limits.DASHBOARD_EVENTS), 2, 0.5, 0.6)


@pytest.mark.parametrize(
    "query",
    [
        "domain=ball&level=2",
        "domain=annulus&level=2&k=2&u0=0&t=0",
        "domain=lshape&level=2&u0=-1&bc=neumann&t=1e12&caputo=0.01",
        "domain=square&level=3&u0=checkerboard&g=x&source=1&bc=robin&s=0.01",
        "domain=square&level=3&u0=delta(x-0.2,y-0.7)&kappa=1%2Bx&a=2%2By&s=0.99",
        "domain=polygon&level=1&source=sin(t)&t=0.1",
        "domain=interval&level=1&u0=0&reaction=u&t=1",
        "domain=interval&level=4&u0=1&reaction=0*sqrt(u)-1&bc=neumann&t=2",
        "domain=cube&level=2&model=gray-scott&species=v&t=20&events=10*0.5,0.5,0.5",
    ],
)
def test_every_card_has_a_sound_caption(query):
    state = restored(query)
    for kind in time.VIEWS[1:]:
        view = drawn(kind, state)
        assert view.caption.endswith(".") and not re.search(r"\b(nan|inf|None)\b", view.caption)
        assert view.download("csv").result().count(b"\n") > 2
    assert "nan" not in str(drawn(time.SUBJECT.summary, state).details())
    assert time.SUBJECT.equation(state) and time.SUBJECT.placeholders(state)


@pytest.mark.parametrize("query", ["domain=interval&level=4&until=1&t=0.9", FRONT])
def test_the_player_runs_only_while_someone_watches(query):
    async def watch():
        session = Session(dict(parse_qsl(f"tab=time&{query}")), lambda: None, lambda *_: None)
        state, bar = session.state, session.cards["time/player"].view

        async def until(condition):
            async with asyncio.timeout(60):
                while session.news() is not None and not condition():
                    await asyncio.sleep(0.005)

        async def stands_still():
            """Whether the run comes to rest after at most the one step that is under way."""
            times = {state.t}

            def at_rest():
                times.add(state.t)
                cards = (card for name, card in session.cards.items() if "time/" in name)
                return not bar._player._timer and not any(card.status()["busy"] for card in cards)

            await until(lambda: at_rest() or len(times) > 2)
            return len(times) <= 2

        session.receive({"action": "play", "card": "time/player"})
        for away, back in (
            ({"seen": False}, {"seen": True}),
            (
                {"set": {"tab": "study"}},
                {"set": {"tab": "time"}},
            ),
        ):
            await until(lambda start=state.t: state.t != start)
            session.receive(away)
            assert await stands_still()
            session.receive(back)
        if state.run.problem.is_linear:
            await until(lambda: state.t == 1)
        else:
            await until(lambda start=state.t: state.t != start)
            session.receive({"set": {"t": "0.01"}})
        assert "pause" in bar.unused()
        session.close()

    asyncio.run(watch())


def test_the_files(tmp_path, monkeypatch):
    monkeypatch.setattr("fracviz.views.time.files.FRAMES", 3)
    monkeypatch.chdir(tmp_path)
    state = restored(f"{FRONT}&t=1&source=x/10")

    def download(extension):
        return time.SUBJECT.download(state, extension).result()

    saved, names = np.load(io.BytesIO(download("npz"))), {}
    exec(download("py"), names)
    assert saved["u"] == pytest.approx(names["u"].values, abs=2e-3)
    assert (tmp_path / "balance.svg").exists()
    assert {"run.pvd", "run_frames/00002.vtu"} < set(
        zipfile.ZipFile(io.BytesIO(download("zip"))).namelist()
    )
    movie = time.FractionalView(state).download("gif").result()
    assert Image.open(io.BytesIO(movie)).n_frames == 3


def test_a_saved_screen_varies_s_only_where_that_needs_no_steps():
    for query, names in ("level=2", ["s", "t"]), (FRONT, ["t"]):
        assert [axis.name for axis in plan_screen(restored(query), None).axes] == names

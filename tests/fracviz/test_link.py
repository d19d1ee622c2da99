from urllib.parse import parse_qsl

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fracviz import link
from fracviz.state import State
from solver_core import InputError


def test_the_simplest_link():
    assert link.query(State()) == "?domain=disc&s=0.25&r=0.5&k=1&level=5"


def test_a_link_carries_the_whole_state():
    state = State()
    triangle = ((0.0, 0.0), (1e3, -0.1), (1 / 3, 700.0))
    state.change(domain="polygon", polygon=triangle, level=1, s=0.07, f="x^2 + (y > 0) − π")
    state.change(bc="robin", robin=2.5, tol=1e-7, decimate=False, theme="dark", tab="solver")
    restored, refused = link.restore(dict(parse_qsl(link.query(state)[1:])))
    assert refused == []
    assert restored.problem == state.problem
    assert all(getattr(restored, name) == getattr(state, name) for name in link.LINKED)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("s", "1.5", "from 0.01 to 0.99, not '1.5'"),
        ("s", "nan", "not 'nan'"),
        ("k", "1.5", "whole number"),
        ("level", "14", "limit of 600,000"),
        ("domain", "disk", "Did you mean 'disc'"),
        ("domain", "pyproject.toml", "Unknown domain"),
        ("domain", "upload", "cannot carry a mesh file"),
        ("f", "sin(", "formula"),
        ("f", "x" * 2000, "limit"),
        ("decimate", "perhaps", "0 or 1"),
        ("polygon", "0,0,1", "x1,y1"),
        ("polygon", ",".join(["0"] * 402), "201 vertices"),
        ("levle", "3", "Did you mean 'level'"),
    ],
    ids=lambda text: text[:20],
)
def test_a_bad_value_is_named_and_the_others_are_kept(name, text, message):
    state, refused = link.restore({name: text, "r": "2"})
    assert len(refused) == 1
    assert message in refused[0]
    assert link.query(state) == "?domain=disc&s=0.25&r=2&k=1&level=5"


def test_values_that_do_not_fit_together():
    state, refused = link.restore({"k": "3", "domain": "cube"})
    assert (state.domain, state.k, len(refused)) == ("cube", 1, 1)


def test_numbers_as_people_type_them():
    assert link.from_text("s", " 0,5 ") == 0.5
    assert link.from_text("tol", "") is None
    with pytest.raises(InputError, match="s must be"):
        link.from_text("s", "")


@settings(max_examples=150, derandomize=True, deadline=None, database=None)
@given(
    st.dictionaries(
        st.sampled_from(link.LINKED),
        st.one_of(st.text(max_size=12), st.floats().map(str), st.integers(-1, 9).map(str)),
        max_size=4,
    )
)
def test_any_link_gives_a_usable_state(arguments):
    state, _ = link.restore(arguments)
    assert state.problem.size > 0


def test_following_a_link_keeps_the_theme_and_what_no_link_carries():
    state = State(theme="dark")
    state.observe(tuple((i / 997, 0.1, 1 / 3) for i in range(100)))
    state.change(s=0.9, tab="random")
    assert link.follow(state, "?domain=interval&level=4") == []
    assert (state.theme, state.tab, state.s, state.observations) == ("dark", "overview", 0.25, ())
    assert "spots must be numbers" in link.follow(state, "?tab=random&spots=a")[0]
    assert len(state.observations) == 100


def test_a_link_to_a_surface_sets_the_observations_of_a_plane_aside():
    state = State()
    state.observe(tuple((i / 997, 0.1, 1 / 3) for i in range(100)))
    link.follow(state, "?domain=sphere&level=2")
    assert state.observations == ()
    state.change(domain="disc")
    assert len(state.observations) == 100

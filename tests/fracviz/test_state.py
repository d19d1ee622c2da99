import pytest

from fracviz.state import State
from solver_core import GreedyRule, InputError, PaperRule, Problem


def test_the_state_gives_the_solvers_problem():
    state = State()
    assert state.problem == Problem("disc", s=0.25, r=0.5, k=1, level=5, rule="paper")
    state.change(constant=1.0, decimate=False)
    assert state.problem.rule == PaperRule(constant=1.0, decimate=False)
    state.change(rule="greedy", constant=None)
    assert state.problem.rule == GreedyRule()


def test_k_and_the_level_follow_the_domain_and_the_limits():
    state = State()
    state.change(domain="square", level=9)
    state.change(k=3)
    assert (state.level, state.problem.size) == (7, (3 * 2**7 - 1) ** 2)
    state.change(domain="cube")
    assert (state.k, state.level) == (2, state.region.default_level)


def test_a_refused_change_changes_nothing():
    state = State()
    with pytest.raises(InputError):
        state.change(s=0.6, domain="polygon", polygon=((0, 0), (1, 1), (1, 0), (0, 1)))
    assert state.problem == State().problem


def test_r_is_kept_but_unused_on_a_polygon():
    state = State(r=2)
    state.change(domain="polygon")
    assert (state.r, state.problem.uses_r) == (2, False)


def test_an_accuracy_takes_the_place_of_the_level_where_it_can():
    state = State()
    state.change(accuracy=1e-3, refinement="graded", tol=0.1)
    assert state.arguments == {"s": 0.25, "r": 0.5, "accuracy": 1e-3}
    for tab in ("time", "study"):
        state.change(tab=tab)
        assert (state.problem.accuracy, state.problem.level) == (None, 5)
    state.change(tab="overview", domain="cube")
    assert state.problem.accuracy == 0.02
    with pytest.raises(InputError, match=r"limit for accuracy is 0\.02"):
        state.change(accuracy=0.01)

from fracviz import prepare
from fracviz.jobs import Job
from fracviz.views.solved import solved
from solver_core import Problem
from solver_core.domains import BUILT_IN
from solver_core.shifted import eigenvalues
from solver_core.support import empty_cache


def test_a_prepared_problem_needs_no_eigenvalues_for_another_s(monkeypatch):
    assert {each.domain.name for each in prepare.likely_problems()} == set(BUILT_IN)
    problem = Problem("square", level=3, rule="paper")
    with empty_cache():
        Job(prepare.set_up, problem).result()
        monkeypatch.setattr(eigenvalues, "eigh", None)
        assert len(solved(problem.replace(s=0.33, r=1.4)).selection.lower)


def test_preparing_stops_for_a_crowd(monkeypatch):
    monkeypatch.setattr(prepare, "must_hurry", lambda: True)
    assert not list(prepare.set_up(Problem()))

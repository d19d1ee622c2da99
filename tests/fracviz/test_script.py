import pytest

from fracviz.script import script
from fracviz.state import State


@pytest.mark.parametrize(
    "values",
    [
        {"domain": "square", "r": 2.0, "k": 2, "constant": 1.0, "finite_elements": False},
        {"domain": "polygon", "r": 2.0, "rule": "greedy"},
        {"f": "x^2", "bc": "neumann", "project": True, "a": "2 + y", "tol": 1e-4},
        {"domain": "interval", "bc": "robin", "robin": 3.0, "kappa": 2.0, "f": "bump"},
    ],
)
def test_the_script_solves_the_problem_on_screen(values, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    state, names = State(), {}
    state.change(level=3, presentation=True, focus="node-growth", **values)
    exec(script(state), names)
    assert names["solution"].problem == state.problem
    assert [path.name for path in tmp_path.iterdir()] == ["node-growth.svg"]
    sizes = [series.x.max() for series in names["plots"]["node-growth"].series if series.x.size]
    assert max(sizes) == state.problem.size

"""Every number in a lesson is checked against the solver, to the digits that it shows.

A claim names an attribute of the step's solution, or a measure from any file in `measures/`. Such a
file has functions by name: of the solution in `OF_SOLUTION`, and of the state in `OF_STATE`.
"""

import re
from decimal import Decimal
from functools import cache
from importlib import import_module
from pathlib import Path

import pytest

from fracviz import link
from fracviz.lessons import CLAIM, LESSONS
from fracviz.page.guide import guide, open_step
from fracviz.state import State
from fracviz.views.summary import SummaryView
from fracviz.views.tabs import TABS
from solver_core import InputError
from solver_core.problems.poisson.pipeline import solve_problem

STEPS = [(name, i + 1) for name, lesson in LESSONS.items() for i in range(len(lesson.steps))]
FILES = sorted(Path(__file__).with_name("measures").glob("*.py"))
MODULES = [import_module(f"tests.fracviz.measures.{file.stem}") for file in FILES]


def measure(name, state, solution):
    found = [
        (table == "OF_STATE", vars(module)[table][name])
        for module in MODULES
        for table in ("OF_STATE", "OF_SOLUTION")
        if name in vars(module).get(table, ())
    ]
    if not found:
        return getattr(solution(), name)
    ((of_state, function),) = found  # a name has one meaning
    return function(state if of_state else solution())


@pytest.mark.parametrize(("name", "number"), STEPS)
def test_every_claim_holds(name, number):
    step = LESSONS[name].steps[number - 1]
    state, refused = link.restore({"lesson": name, "step": str(number)})
    assert refused == []
    assert state.focus in [view.key() for view in TABS[state.tab].views]

    solution = cache(lambda: solve_problem(state.problem))
    wrong = {}
    for text, quantity in CLAIM.findall(step.text):
        claimed, found = Decimal(text.replace(",", "")), measure(quantity, state, solution)
        if abs(found - float(claimed)) > 0.5 * 10.0 ** claimed.as_tuple().exponent:
            wrong[quantity] = text, found
    assert wrong == {}

    for symbol, value in re.findall(r"\$([srk])=([\d.]+)\$", step.text):
        assert getattr(state, symbol) == float(value)
    references = r"(Figures?|Lemma|Section) \d+( and \d+)?|\dD"
    assert not re.search(r"\d", re.sub(rf"{CLAIM.pattern}|\$[^$]+\$|{references}", "", step.text))


@pytest.mark.parametrize(("name", "number"), STEPS)
def test_a_task_asks_for_what_the_screen_has(name, number):
    step = LESSONS[name].steps[number - 1]
    state = link.restore({"lesson": name, "step": str(number)})[0]
    assert set(step.tries) <= set(step.moves) <= set(link.LINKED)
    assert set(step.presses) <= {
        action for view in TABS[state.tab].views for action in view.actions
    }
    for parameter, texts in step.tries.items():
        for text in texts:
            state.change(**{parameter: link.from_text(parameter, text)})


@pytest.mark.parametrize("number", range(1, len(LESSONS["order"].steps) + 1))
def test_the_first_lesson_has_an_error_and_no_warning(number):
    state = link.restore({"lesson": "order", "step": str(number)})[0]
    strip = SummaryView(state).job().result()
    assert strip["notes"] == [] and re.search(r"\d", strip["figures"]["error"])


def test_a_step_resets_the_screen_but_not_the_users_own():
    state = State()
    triangle = ((0.0, 0.0), (1.0, 0.0), (0.0, 1.0))
    state.change(domain="polygon", polygon=triangle, bc="robin", theme="dark", lock=True)
    open_step(state, "weyl", 2)
    assert state.problem == link.restore({"lesson": "weyl", "step": "2"})[0].problem
    assert (state.theme, state.polygon, state.lock) == ("dark", triangle, False)
    assert not guide(state)["strayed"]

    state.change(s=0.3)
    assert guide(state)["strayed"]
    with pytest.raises(InputError, match="from 1 to 4"):
        open_step(state, "weyl", 5)


def test_a_copied_link_keeps_what_was_changed_in_a_lesson():
    state = State()
    open_step(state, "decimation", 1)
    state.change(decimate=True)
    arguments = dict(pair.split("=") for pair in link.query(state)[1:].split("&"))
    assert link.texts(link.restore(arguments)[0]) == link.texts(state)


def test_a_step_that_does_not_exist_gets_a_notice():
    state, (message,) = link.restore({"lesson": "weyl", "step": "9"})
    assert "from 1 to 4" in message
    assert (state.lesson, state.step) == ("weyl", 1)

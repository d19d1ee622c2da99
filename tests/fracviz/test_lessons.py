"""Every number in a lesson is checked against the solver, to the digits that it shows."""

import re
from decimal import Decimal

import numpy as np
import pytest

from fracviz import link
from fracviz.lessons import CLAIM, LESSONS
from fracviz.page.guide import guide, open_step
from fracviz.plots import eigenvalues
from fracviz.state import State
from fracviz.views.convergence import kept_problems
from fracviz.views.tabs import TABS
from solver_core import InputError
from solver_core.analysis import extension
from solver_core.analysis.convergence import converge
from solver_core.analysis.growth import Fit, grow
from solver_core.nodes.condition import g
from solver_core.problems.poisson.pipeline import solve_problem
from solver_core.shifted.solves import TOLERANCE

STEPS = [(name, i + 1) for name, lesson in LESSONS.items() for i in range(len(lesson.steps))]


def last(stages):
    return list(stages)[-1]


def rate(problem):
    return last(converge(problem)).rates[-1]


def changed(u, **changes):
    return solve_problem(u.problem.replace(**changes))


def violations(chart):
    return next(series.x for series in chart.series if series.role == "violation")


def over_the_peak(u, y):
    return extension(u, [y], np.array([u.values.argmax()]))[0, 0]


def growth_exponent(u, scale):
    growth = last(grow(u.problem))
    return Fit.of(scale(growth.n), growth.M_tilde[u.rule]).exponent


def coarse_fall(u):
    *_, coarse, fine, _ = eigenvalues.coarse_meshes(u).series
    return np.median(coarse.y / fine.y)


MEASURES = {
    "peak": lambda u: u.u_max,
    "source_peak": lambda u: u.problem.source(u.points).max(),
    "poisson_peak": lambda u: changed(u, s=1).u_max,
    "near_boundary": lambda u: u(0.01),
    "above": lambda u: over_the_peak(u, 0.2),
    "early_loss": lambda u: 100 * (1 - over_the_peak(u, 0.01) / u.u_max),
    "g_tenth": lambda u: 100 * g(u.problem.s, 1.1),
    "g_double": lambda u: 100 * g(u.problem.s, 2.0),
    "weyl_failures": lambda u: len(violations(eigenvalues.weyl_alone(u))),
    "last_weyl_failure": lambda u: violations(eigenvalues.weyl_alone(u)).max(),
    "violations": lambda u: len(violations(eigenvalues.eigenvalue_condition(u))),
    "coarse_fall": coarse_fall,
    "m0": lambda u: len(u.selection.lower),
    "log_exponent": lambda u: growth_exponent(u, np.log),
    "power_exponent": lambda u: growth_exponent(u, np.array),
    "spectral_share": lambda u: 100 * (1 - (changed(u, tol=1e-12).error / u.error) ** 2),
    "rate": lambda u: rate(u.problem),
    "regularity": lambda u: u.problem.r + u.problem.s,
    "gain_over_linear": lambda u: changed(u, k=1).error / u.error,
    "shift_decades": lambda u: np.log10(u.shifts.max() / u.shifts.min()),
    "digits": lambda u: -np.log10(TOLERANCE),
    "fewest_iterations": lambda u: min(map(len, u.residuals)) - 1,
    "most_iterations": lambda u: max(map(len, u.residuals)) - 1,
    "paper_nodes": lambda u: changed(u, rule="paper").M_tilde,
}
KEPT_MEASURES = {"least_kept_rate": min, "most_kept_rate": max}


def measure(name, state, solution):
    if name in KEPT_MEASURES:
        return KEPT_MEASURES[name](map(rate, kept_problems(state)))
    return MEASURES[name](solution) if name in MEASURES else getattr(solution, name)


@pytest.mark.parametrize(("name", "number"), STEPS)
def test_every_claim_holds(name, number):
    step = LESSONS[name].steps[number - 1]
    state, refused = link.restore({"lesson": name, "step": str(number)})
    assert refused == []
    assert state.focus in [view.key() for view in TABS[state.tab].views]

    solution = solve_problem(state.problem)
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

"""Any setting of the controls gives finite results that obey the theory, or a clear message."""

import json
import re

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from fracviz.jobs import Unavailable
from fracviz.state import TABS, State, levels
from fracviz.views.summary import SummaryView
from fracviz.views.tabs import visible_views
from solver_core import InputError, limits
from solver_core.domains import BUILT_IN
from solver_core.problems.poisson.pipeline import solve_problem

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

MOST_UNKNOWNS = 600


def slider(name):
    """Every position, with the two ends as likely as the rest."""
    parameter = State.param[name]
    (low, high), step = parameter.bounds, parameter.step
    between = st.integers(0, round((high - low) / step)).map(lambda i: round(low + i * step, 9))
    return st.sampled_from([low, high]) | between


def choice(name):
    return st.sampled_from(list(State.param[name].objects))


VIEW_OPTIONS = {
    **{name: slider(name) for name in ("cut_x", "cut_y", "cut_z", "iso")},
    **{name: choice(name) for name in ("mode", "volume", "theme")},
    **{name: st.booleans() for name in ("mesh", "lock", "normalise")},
    "field": st.sampled_from(["u", "f"]),
}
METHOD = {
    "rule": choice("rule"),
    "constant": st.sampled_from([0.001, 0.05, 1.0, 100.0]),
    "finite_elements": st.booleans(),
    "decimate": st.booleans(),
}
OWN = {
    "tol": st.sampled_from([1e-12, 1e-4, 0.5]),
    "f": st.sampled_from(["0", "-x", "x > 0.5", "1e9", "checkerboard", "bump", "eigenfunction"]),
    "bc": choice("bc"),
    "kappa": st.sampled_from([1e-6, 3.0, 1e6]),
    "a": st.sampled_from(["1e-6", "1e6", "2 + x", "1 + 100*(x > 0.3)", "x - 0.5"]),
    "robin": st.sampled_from([1e-6, 1e6]),
    "project": st.booleans(),
}


@st.composite
def screens(draw, domain):
    values = draw(
        st.fixed_dictionaries(
            {"s": slider("s"), "r": slider("r"), "tab": st.sampled_from(TABS[:-1])},
            optional=VIEW_OPTIONS | draw(st.sampled_from([METHOD, METHOD, OWN])),
        )
    )
    region = State(domain=domain).region
    k = draw(st.sampled_from(region.orders))
    first, *finer = levels(region, k, values.get("bc", "dirichlet"))
    small = [level for level in finer if region.unknowns(level, k) <= MOST_UNKNOWNS]
    return values | {"domain": domain, "k": k, "level": draw(st.sampled_from([first, *small]))}


def assert_obeys_the_theory(solution):
    problem = solution.problem
    assert np.isfinite(solution.values).all()
    assert solution.energy >= 0
    assert (solution.shifts > 0).all() and (solution.weights > 0).all()
    grid = np.geomspace(solution.lowest, max(solution.highest, solution.lowest), 50)
    errors = solution.power.rational.mode_error(grid)
    assert errors.min() > -1e-11 and errors.max() <= solution.bound * 1.001 + 1e-12
    if problem.tol:
        assert solution.bound <= problem.tol
    if problem.domain.exact and not problem.departure:
        # A Galerkin method finds less energy than there is.
        assert solution.energy <= problem.domain.exact.energy(problem.s, problem.r) * (1 + 1e-12)


def assert_shows_something(view):
    try:
        view.restyle()
        view.draw(view.job().result())
    except (InputError, Unavailable) as error:
        assert re.fullmatch(r"[^\n]{15,}\.", str(error))
        return
    json.dumps(view.details(), allow_nan=False)
    assert not re.search(r"\b(nan|inf|None)\b", view.caption), view.caption
    assert "NaN" not in json.dumps(getattr(view, "chart", None) and view.chart.spans)
    if picture := getattr(view, "picture", None):
        assert np.isfinite(picture.values).all()


@pytest.mark.parametrize("domain", [*BUILT_IN, "polygon"])
@settings(max_examples=12, derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))
@given(data=st.data())
def test_every_screen(domain, data):
    state = State()
    try:
        state.change(**data.draw(screens(domain)))
        solution = solve_problem(state.problem, max_nodes=limits.DASHBOARD_NODES)
    except InputError as error:
        assert re.fullmatch(r"[^\n]{15,}\.", str(error))
        return
    assert_obeys_the_theory(solution)
    for kind in (SummaryView, *visible_views(state)):
        assert_shows_something(kind(state))

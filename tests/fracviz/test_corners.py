"""A seeded sample of all settings: each gives sound results in true captions."""

import json
import re
from pathlib import Path
from random import Random

import numpy as np
import pytest

from fracviz.jobs import Unavailable
from fracviz.state import State, levels
from fracviz.views.summary import SummaryView
from fracviz.views.tabs import visible_views
from solver_core import InputError, limits, read_domain
from solver_core.domains import BUILT_IN
from solver_core.problems.poisson.pipeline import solve_problem
from solver_core.support import MeanError
from tests.fracviz.captions import assert_true_caption

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

MOST_UNKNOWNS = 600
DOMAINS = (*BUILT_IN, "polygon", "upload")
POISSON_TABS = ("overview", "solution", "extension", "eigenvalues", "convergence", "solver")
PLATE = read_domain(Path(__file__).parents[2] / "assets/samples/plate.msh")


def slider(name):
    """Every position, with the two ends as likely as the rest."""
    parameter = State.param[name]
    (low, high), step = parameter.bounds, parameter.step
    between = [round(low + i * step, 9) for i in range(round((high - low) / step))]
    return between + [low, high] * (len(between) // 3)


def choice(name):
    return list(State.param[name].objects)


SWITCH = [False, True]
VIEW_OPTIONS = {
    **{name: slider(name) for name in ("cut_x", "cut_y", "cut_z", "iso")},
    **{name: choice(name) for name in ("mode", "volume", "theme")},
    **dict.fromkeys(("mesh", "lock", "normalise", "riesz"), SWITCH),
    "at_y": [-5.0, 0.3],
    "field": ["u", "f"],
}
METHOD = {
    "rule": choice("rule"),
    "constant": [0.001, 0.05, 1.0, 100.0],
    "finite_elements": SWITCH,
    "decimate": SWITCH,
}
OWN = {
    "tol": [1e-12, 1e-4, 0.5],
    "f": ["0", "-x", "x > 0.5", "1e9", "checkerboard", "bump", "eigenfunction"],
    "bc": ["dirichlet", "neumann", "robin"],
    "kappa": ["1e-6", "3", "1e6"],
    "a": ["1e-6", "1e6", "2 + x", "1 + 100*(x > 0.3)", "x - 0.5"],
    "robin": [1e-6, 1e6],
    "project": SWITCH,
}


def own_data(region):
    """What real problems have, in the names and the dimension of a domain."""
    tag, dim = next(iter(region.tags), None), region.ambient_dim
    point = region.mesh.points[region.mesh.cells[0]].mean(axis=0)
    delta = f"delta({', '.join(f'{x} - ({at})' for x, at in zip('xyz', point, strict=False))})"
    tensor = str(np.diag([100, 1, 1][:dim]).tolist())
    regions = [f"1 + 99*{name}" for name in region.regions]
    return {
        "f": ["0", "x", delta, f"1 - {delta}", "exp(-900*(x - 0.3)^2)", *regions],
        "g": ["x", "300 + x", *[f"{tag}=-1"] * bool(tag)],
        "bc": [*[f"{tag}=neumann", f"neumann;{tag}=robin"] * bool(tag), "neumann"],
        "a": [tensor, "1 + 9999*(sin(23*x) > 0.3)", *regions],
        "kappa": ["10*x^2", "2"],
        "exact": ["x", "0"],
        "project": SWITCH,
    }


def screen(domain, tab, random):
    """The settings of one screen, each of which is left at its default more often than not."""
    region = State(domain=domain, upload=PLATE).region
    optional = VIEW_OPTIONS | random.choice([METHOD, OWN, own_data(region)])
    values = {name: random.choice(each) for name, each in optional.items() if random.random() < 0.4}
    values |= {name: random.choice(slider(name)) for name in ("s", "r")}
    k = random.choice(region.orders)
    first, *finer = levels(region, k, values.get("bc", "dirichlet"))
    small = [level for level in finer if region.unknowns(level, k) <= MOST_UNKNOWNS]
    if region.dim < 3 and random.random() < 0.2:
        values["refinement"], small = random.choice(["graded", "adaptive"]), [2, 3]
    return values | {"domain": domain, "tab": tab, "k": k, "level": random.choice([first, *small])}


def assert_obeys_the_theory(solution):
    problem = solution.problem
    assert np.isfinite(solution.values).all()
    assert solution.energy >= 0 or problem.g
    assert (solution.shifts > 0).all() and (solution.weights > 0).all()
    grid = np.geomspace(solution.lowest, max(solution.highest, solution.lowest), 50)
    errors = solution.power.rational.mode_error(grid)
    assert errors.min() > -1e-11 and errors.max() <= solution.bound * 1.001 + 1e-12
    if problem.tol:
        assert solution.bound <= problem.tol
    if problem.domain.exact and not problem.departure:
        # A Galerkin method finds less energy than there is.
        assert solution.energy <= problem.domain.exact.energy(problem.s, problem.r) * (1 + 1e-12)


def settled(values):
    """The state and the solution of a screen, after mending what it has good cause to refuse."""
    state = State(upload=PLATE)
    try:
        state.change(**values)
        return state, solve_problem(state.problem, max_nodes=limits.DASHBOARD_NODES)
    except InputError as error:
        is_neumann = "neumann" in values.get("bc", "") or state.region.is_closed
        if isinstance(error, MeanError) and is_neumann and not values.get("project"):
            return settled(values | {"project": True})
        if "is not positive" in str(error) and values.get("a") == "x - 0.5":
            return settled(values | {"a": "1 + x^2"})
        if "nodes allowed here" in str(error) and values.get("rule") != "greedy":
            return settled(values | {"rule": "greedy"})
        raise


def excuses(state):
    """Words from each reason that a view may have, in this state, to show nothing."""
    problem = state.problem
    holds = {
        "Switch on the check": True,
        "condition does not apply": problem.departure,
        "leaves nothing to solve for|leaves no error": problem.f is not None or problem.project,
        "nothing is left once its mean": problem.project,
        "estimate does not apply": problem.equation_departure,
        "fourth dimension": problem.domain.is_surface,
        "no boundary layer": problem.domain.is_closed,
        "no steep layer": str(problem.bc) != "dirichlet",
    }
    return [words for words, applies in holds.items() if applies]


def assert_shows_something(view):
    try:
        view.restyle()
        view.draw(view.job().result())
    except Unavailable as error:
        assert any(re.search(words, str(error)) for words in excuses(view.state)), error
        return
    json.dumps(view.details(), allow_nan=False)
    if not isinstance(view, SummaryView):
        assert_true_caption(view)
    assert "NaN" not in json.dumps(getattr(view, "chart", None) and view.chart.spans)
    if picture := getattr(view, "picture", None):
        assert np.isfinite(picture.values).all()


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("tab", POISSON_TABS)
@pytest.mark.parametrize("domain", DOMAINS)
def test_every_screen(domain, tab, seed):
    state, solution = settled(screen(domain, tab, Random(f"{domain} {tab} {seed}")))
    assert_obeys_the_theory(solution)
    for kind in (SummaryView, *visible_views(state)):
        assert_shows_something(kind(state))

"""Narrow, rough and point sources, against integrals that are known."""

from math import pi, sin, sqrt

import numpy as np
import pytest

from solver_core import InputError, Problem, limits, solve
from solver_core.domains import built_in
from solver_core.fem import pieces
from solver_core.fem.coefficients import scalar
from solver_core.fem.load import field_load, load_vector
from solver_core.fem.points import shape_matrix
from solver_core.fem.space import Space
from solver_core.problems.poisson.sources import source_at

pytestmark = pytest.mark.filterwarnings("error")
PLACE = np.array([0.3, 0.4, 0.45])
SQUARED = ["(x-.3)^2", "(x-.3)^2+(y-.4)^2", "(x-.3)^2+(y-.4)^2+(z-.45)^2"]


def load(domain, f, k=1, level=2, **named):
    space = Space(built_in(domain), level, k)
    load = field_load(space, scalar("f", f, space.domain, named, deltas=True), named)
    return space, load.vector, load.notes


@pytest.mark.parametrize("width", [1e-2, 1e-7])
@pytest.mark.parametrize(
    ("domain", "k"), [("interval", 3), ("square", 1), ("square", 3), ("disc", 2), ("cube", 2)]
)
def test_a_narrow_gaussian_has_its_mass_and_its_centre(domain, k, width):
    dim = built_in(domain).dim
    f = f"exp(-({SQUARED[dim - 1]})/(2*{width}^2)) / (2*pi*{width}^2)^({dim}/2)"
    space, b, notes = load(domain, f, k, level=1)
    assert b.sum() == pytest.approx(1, rel=1e-5)
    if domain != "disc":  # where bent cells do not hold the linear functions
        assert b @ space.points == pytest.approx(PLACE[:dim], rel=1e-5)
    assert len(notes) == 1 and "not resolved near" in notes[0] and "adaptively" in notes[0]


@pytest.mark.parametrize(
    ("f", "exact", "within"),
    [
        ("hypot(x-.3, y-.4) < 1e-5", pi * 1e-10, 1e-5),
        ("abs(hypot(x-.5, y-.5) - .3) < 1e-3", 1.2e-3 * pi, 2e-3),
        ("max(0, 1 - 1e4*hypot(x-.3, y-.4))", pi / 3e8, 1e-5),
        ("sech(1e3*(x-.3))^2", 2e-3, 1e-5),
        ("tanh(1e3*(x-.3)) - tanh(1e3*(x-.302))", 4e-3, 1e-5),
        ("1e-10/((x-.3)^2 + (y-.4)^2 + 1e-10)^2", pi, 1e-5),
        ("exp(-1e8*((x-.3)*(x-.3) + (y-.4)*(y-.4)))", pi * 1e-8, 1e-7),
        ("exp(-1e4*hypot(x-.3, y-.4)) / hypot(x-.3, y-.4)", 2e-4 * pi, 1e-6),
        ("sin(200x)^2", 0.5 - sin(400) / 800, 1e-8),
        ("x*log(x)", -0.25, 1e-8),
        # A jump must not use up the work that the peak needs.
        ("(x + y^2 < .5) + 1e12*exp(-1e12*((x-.6)^2 + (y-.7)^2))", sqrt(2) / 6 + pi, 1e-5),
    ],
)
def test_features_between_the_samples_are_integrated(f, exact, within):
    _, b, notes = load("square", f)
    assert b.sum() == pytest.approx(exact, rel=within)
    assert not any("may be wrong" in note for note in notes)


@pytest.mark.parametrize(
    "f",
    [
        "1 + 1e30*exp(-1e30*((x-.3)^2 + (y-.4)^2))",
        "abs(hypot(x-.5, y-.5) - .3) < 1e-7",
        "sin(1e6x)",
        "1/((x-.3)^2 + (y-.4)^2)",
        lambda x, y: np.exp(-1e6 * ((x - 0.3) ** 2 + (y - 0.4) ** 2)),
        lambda x, y: np.hypot(x - 0.3, y - 0.4) < 1e-4,
    ],
)
def test_what_cannot_be_integrated_has_a_note(f):
    (note,) = load("square", f)[2]
    assert "not resolved" in note and "It was integrated" not in note


@pytest.mark.parametrize("f", ["sin(x)/x", "hypot(x-.3, y-.4) < .2", lambda x, y: np.sin(9 * x)])
def test_what_the_mesh_resolves_has_none(f):
    assert load("square", f, level=4)[2] == ()


@pytest.mark.parametrize(
    ("options", "note"),
    [
        ({"f": "x > 5"}, "selects nothing of the domain, in [0, 1] × [0, 1]"),
        ({"f": "1 + (x > 0.6 and x < 0.4)"}, "selects nothing"),
        ({"f": "x - x"}, "zero on the whole mesh"),
        ({"a": "1 + 99*(x > 5)"}, "selects nothing"),
        ({"a": "[[1, 0], [0, 1 + (y < 0)]]"}, "selects nothing"),
        ({"a": "1 + 99*(hypot(x - .3, y - .4) < 1e-3)"}, "a is not resolved"),
        ({"g": "x > 1"}, "selects no mesh point or side of the boundary"),
    ],
)
def test_a_condition_that_selects_nothing_has_a_note(options, note):
    assert note in " ".join(solve("square", level=2, **options).notes)


def test_a_condition_on_the_boundary_needs_no_volume():
    assert "selects" not in " ".join(solve("square", level=2, g="near(x[0], 1)").notes)


def test_work_is_limited_and_smooth_formulas_take_none():
    space = Space(built_in("square"), 5, 1)
    cells = np.arange(len(space.mesh.cells))

    def cut(f):
        return pieces.cut(space, scalar("f", f, space.domain).formula, cells, {}, 1)

    assert cut("sin(pi*x)*exp(y)/(2 + x)") is None
    assert cut("(x < 0.5) + abs(y - 0.25)") is None  # along the edges
    assert len(cut("sin(1e9*x*y)")) <= limits.LOAD_PIECES + 2 * len(cells)


@pytest.mark.parametrize(
    ("domain", "f", "sources"),
    [
        ("interval", "delta(x - 0.3)", {(0.3,): 1}),
        ("interval", "δ(1 - 4x) - 2*DiracDelta(x - 1)", {(0.25,): 0.25, (1,): -2}),
        ("square", "delta(y - .4, x - .3)/2", {(0.3, 0.4): 0.5}),
        ("square", "delta(x + y - 1, x - y)/x", {(0.5, 0.5): 1}),
        ("square", "delta(x[0]-.3)(delta(x[1]) - 3delta(x[1]-.7))", {(0.3, 0): 1, (0.3, 0.7): -3}),
        ("square", "t*delta(x - t/4, y - sin(t))", {(0.5, sin(2)): 2}),
        ("cube", "-delta(x - .3, y - .4)*delta(z - .45)", {(0.3, 0.4, 0.45): -1}),
    ],
)
def test_point_sources_evaluate_the_test_function(domain, f, sources):
    def quadratic(x):
        return (1 + x @ PLACE[: x.shape[-1]]) ** 2

    space, b, _ = load(domain, f + " + 0*t", k=2, level=1, t=2.0)
    exact = sum(strength * quadratic(np.array(place)) for place, strength in sources.items())
    assert b @ quadratic(space.points) == pytest.approx(exact, rel=1e-12)


def test_a_point_source_adds_to_the_rest():
    space, b, _ = load("disc", "x + delta(x - .3, y - .4)", k=2)
    rest = load_vector(space, scalar("f", "x", space.domain))[0]
    assert b == pytest.approx(rest + shape_matrix(space, PLACE[None, :2]).toarray()[0])


def test_greens_function_of_the_interval():
    u = solve("interval", s=1, f="delta(x - 0.25)", level=3)
    assert u.energy == pytest.approx(0.25 * 0.75, rel=1e-7)
    assert not any("without limit" in note for note in u.notes)
    assert any("without limit" in note for note in solve("interval", 0.5, f="delta(x-.3)").notes)
    assert any("no effect" in note for note in solve("interval", f="delta(x)", level=3).notes)


@pytest.mark.parametrize("k", [1, 2])
def test_a_point_source_is_drawn_as_a_spike_with_its_integral(k):
    problem = Problem("square", f="1 + 3*delta(x - 0.3, y - 0.4)", level=3, k=k)
    space, ones, _ = load("square", 1, k, level=3)
    f = problem.source(space.points)
    assert f @ ones == pytest.approx(4) and f.min() == pytest.approx(1)
    assert np.linalg.norm(space.points[f.argmax()] - PLACE[:2]) < space.h


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"f": "delta(x - 2, y)"}, r"point source at \(2, 0\) is outside"),
        ({"f": "delta(x - .5)"}, "lines and planes"),
        ({"f": "delta(x, y)*delta(x)"}, "3 of 2 coordinates"),
        ({"f": "delta(0.3, 0.4)"}, "do not fix a point"),
        ({"f": "delta(x - .3, x - .4)"}, "do not fix a point"),
        ({"f": "delta(x^2 - .3, y)"}, "must be linear"),
        ({"f": "delta(x, y)^2"}, "only be added and multiplied"),
        ({"f": "1/delta(x, y)"}, "only be added and multiplied"),
        ({"f": "delta(x, y)/x"}, "not finite"),
        ({"f": "(1 + delta(x))" * 10}, "over 500 point sources"),
        ({"a": "1 + delta(x, y)"}, "only a source can"),
    ],
)
def test_other_deltas_are_refused_by_name(options, message):
    with pytest.raises(InputError, match=message):
        solve("square", level=1, **options)


def test_a_coarser_picture_keeps_the_spike():
    problem = Problem("square", f="delta(x - 0.3, y - 0.4)", level=5)
    coarse, ones, _ = load("square", 1)
    f = source_at(problem.f, problem.matrices(), coarse.points, len(coarse.points))
    assert f @ ones == pytest.approx(1)

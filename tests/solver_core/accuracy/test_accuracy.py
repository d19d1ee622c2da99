"""`accuracy` against exact energies."""

import json
from math import pi

import meshio
import numpy as np
import pytest
from skfem import MeshLine, MeshTri

from fracviz.cli import main
from solver_core import InputError, Problem, convergence, limits, polygon, solve, study
from solver_core.support import progress
from solver_core.support.cache import empty_cache
from tests.solver_core.accuracy.series import LSHAPE, energy, error, ones, paper_energy
from tests.solver_core.accuracy.test_meshes import CASES, assert_conforms


def assert_reached(u, exact):
    accuracy = u.problem.accuracy
    assert u.estimate <= accuracy
    assert error(u, exact) <= 1.2 * accuracy
    assert u.estimate == pytest.approx(error(u, exact), rel=0.3)
    assert u.iterations <= 30
    assert not any("accuracy" in note for note in u.notes)
    assert_conforms(u.space.mesh)


@pytest.mark.parametrize(
    ("domain", "s", "accuracy", "options", "most"),
    [
        ("interval", 0.25, 1e-5, {}, 2_000),
        ("interval", 0.05, 1e-6, {}, 2_000),
        ("interval", 0.25, 1e-3, {"r": 0.1}, 2_000),
        ("square", 0.25, 1e-3, {}, 20_000),
        ("square", 0.05, 2e-3, {}, 20_000),
        ("square", 0.5, 1e-2, {"k": 2}, 20_000),
        ("square", 0.9, 3e-2, {"k": 1}, 20_000),
        ("disc", 0.25, 1e-3, {}, 20_000),
        ("disc", 0.5, 1e-3, {"r": 2}, 20_000),
        ("lshape", 0.25, 3e-3, {}, 20_000),
        ("lshape", 0.75, 3e-3, {}, 20_000),
        ("cube", 0.25, 6e-2, {}, 20_000),
        ("ball", 0.5, 5e-2, {}, 20_000),
    ],
)
def test_built_in_domains(domain, s, accuracy, options, most):
    u = solve(domain, s=s, accuracy=accuracy, **options)
    assert_reached(u, paper_energy(domain, s, options.get("r", 0.5)))
    assert u.n <= most
    assert u.problem.k == options.get("k", u.problem.domain.orders[-1])


def test_bisection_finds_the_jumps_of_f():
    u = solve("square", s=0.25, f="checkerboard", accuracy=4e-2)
    assert_reached(u, 4**-0.25 * energy(0.25, ones(), ones()))


def test_a_narrow_source_is_resolved_first():
    waves, width = pi * np.arange(1, 20_000), 1e-3
    squares = 2 * pi * width**2 * np.sin(0.3 * waves) ** 2 * np.exp(-((waves * width) ** 2) / 2)
    u = solve("interval", s=0.3, f=f"exp(-((x - 0.3)/{width})^2)", accuracy=1e-3)
    assert_reached(u, squares @ waves**-0.6)


@pytest.mark.parametrize("data", [{"a": "1 + 100*(x > 0.37)"}, {"f": lambda x: 1.0 * (x > 0.37)}])
def test_sampled_data_that_jump_within_cells(data):
    fitted = solve(MeshLine(np.array([0, 0.37, 1])), s=0.6, accuracy=1e-5, **data)
    u = solve("interval", s=0.6, accuracy=1e-3, **data)
    assert u.estimate <= 1e-3 and abs(1 - u.energy / fitted.energy) <= 1.2e-3**2


def test_a_polygon_far_from_the_origin():
    corners = np.array([(-1, -1), (1, -1), (1, 0), (0, 0), (0, 1), (-1, 1)])
    u = solve(polygon(100 * corners + [5e5, 5e6]), s=0.5, accuracy=5e-3)
    assert_reached(u, LSHAPE[0.5] * 100**3)


def test_a_file_of_quadratic_cells():
    u = solve(CASES / "disc_o2.msh", s=0.5, accuracy=1e-2)
    assert u.measure == pytest.approx(solve(CASES / "disc_o2.msh", k=2).measure, rel=1e-12)
    # Its parabolas enclose a little less than the circle, and the energy goes like area^(1 + s).
    assert_reached(u, paper_energy("disc", 0.5) * (u.measure / pi) ** 1.5)


def test_stretched_cells_and_mixed_conditions():
    strip = MeshTri.init_tensor(np.linspace(0, 100, 5), np.linspace(0, 1, 3))
    u = solve(strip, s=0.5, bc={lambda x, y: x < 1e-9: "neumann"}, accuracy=1e-2)
    assert_reached(u, 100 * energy(0.5, ones(0.25e-4), ones()))


def test_an_interior_line_gets_layers_too():
    halves = MeshTri().refined(1).with_boundaries({"cut": lambda x: x[0] == 0.5}, False)
    u = solve(halves, s=0.25, bc="cut=dirichlet", accuracy=3e-3)
    assert_reached(u, energy(0.25, ones(4), ones()))
    assert u.n < 20_000


def test_a_fine_mesh_gets_a_lower_order():
    orders = [Problem("square", level=level, accuracy=0.05).k for level in (0, 7, 9)]
    assert orders == [3, 2, 1]


def test_a_fine_accuracy_in_the_plane_gets_order_5():
    fine = Problem("square", accuracy=1e-4)
    kept = {"s": 0.3}, {"accuracy": 1e-5}, {"accuracy": 0.1, "k": 5}, {"domain": "disc"}
    assert [fine.replace(**changes).k for changes in kept] == [5] * 4
    lowered = [{"accuracy": None, "level": 2}, {"accuracy": 0.1}, {"level": 6}]
    lowered += [{"definition": "riesz"}, {"domain": "interval"}, {"domain": "sphere"}]
    assert [fine.replace(**changes).k for changes in lowered] == [3] * 6
    with pytest.raises(InputError, match="k = 5"):
        Problem("square", k=5)


@pytest.mark.parametrize(("domain", "r"), [("square", 0.5), ("disc", 1)])
def test_order_5_reaches_its_accuracy(domain, r):
    u = solve(domain, s=0.75, r=r, accuracy=4e-4)
    assert_reached(u, paper_energy(domain, 0.75, r))
    assert u.problem.k == 5 and u.n < 10_000


def test_a_result_of_order_5_is_evaluated_drawn_and_saved(tmp_path):
    f = "sin(pi*x)*cos(2*pi*y)"
    u = solve("square", f=f, bc="bottom=periodic; top=periodic", accuracy=4e-4)
    x, y = np.random.default_rng(0).random((2, 200))
    exact = np.sin(pi * x) * np.cos(2 * pi * y) / (5**0.5 * pi)
    assert u.problem.k == 5 and u(np.c_[x, y]) == pytest.approx(exact, abs=1e-4)
    assert not u.space.drawing(len(u.points) // 2).coarsened
    u.save(tmp_path / "u.vtu")
    saved = meshio.read(tmp_path / "u.vtu")
    corners = saved.points[saved.cells[0].data, :2]
    areas = np.linalg.det(corners[:, 1:] - corners[:, :1]) / 2
    assert areas.min() > 0 and areas.sum() == pytest.approx(1)
    assert len(saved.cell_data["indicator"][0]) == len(areas) == 25 * len(u.indicators)


def test_a_study_that_was_begun_with_order_3_resumes(tmp_path, monkeypatch):
    options = {"f": "sin(pi*x)*sin(pi*y)", "accuracy": 4e-4, "out": tmp_path / "study.csv"}
    with monkeypatch.context() as patch:
        patch.setattr("solver_core.problems.poisson.accuracy._QUINTIC_BELOW", 0)
        study("square", s=0.8, progress=False, **options)
    rows = study("square", s=[0.8, 0.9], progress=False, **options)
    assert list(rows["k"]) == [3, 5] and (rows["estimate"] <= 4e-4).all()


def test_a_limit_gives_the_best_result_and_a_note(monkeypatch):
    monkeypatch.setitem(limits.REFINED_UNKNOWNS, 2, 5_000)
    with empty_cache():
        u = solve("square", s=0.25, accuracy=1e-5)
    assert 2_500 < u.n <= 5_000
    assert u.estimate == pytest.approx(error(u, paper_energy("square", 0.25)), rel=0.3)
    assert "5,000 unknowns" in u.notes[-1] and f"{u.estimate:.2g}" in u.notes[-1]


@pytest.mark.parametrize(
    ("options", "words"),
    [({"s": 0.05, "r": 0.1}, "round-off allows no thinner"), ({"tol": 0.01}, "too loose")],
)
def test_other_things_that_come_first(options, words):
    u = solve("interval", accuracy=1e-4, **options)
    assert words in u.notes[-1] and u.n < 1_000
    exact = paper_energy("interval", u.problem.s, u.problem.r)
    assert u.estimate == pytest.approx(error(u, exact), rel=0.3)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        *(({"accuracy": bad}, "accuracy = .* give a number") for bad in (0, -1, "x", np.nan, True)),
        ({"accuracy": 1e-9}, "below round-off"),
        ({"accuracy": 0.1, "s": 1.5}, "s is above 1"),
        ({"accuracy": 0.1, "refinement": "graded"}, "leave out refinement"),
        ({"accuracy": 0.1, "bc": "neumann"}, "zero mean"),
        ({"refinement": "grade"}, "Did you mean 'graded'"),
        ({"refinement": "graded", "level": 10}, "on graded meshes.* level 9"),
    ],
)
def test_bad_input(options, words):
    with pytest.raises(InputError, match=words):
        solve("square", **options)


def test_the_command_reports_progress_apart_from_its_json(capsys, monkeypatch):
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0)
    words = "solve --domain interval --s 0.35 --accuracy 1e-4 --json"
    assert main(words.split()) == 0
    printed = capsys.readouterr()
    result = json.loads(printed.out)
    assert 0 < result["estimate"] <= result["accuracy"] == 1e-4
    assert (result["k"], result["refinement"], result["tol"]) == (3, "adaptive", 1e-9)
    assert printed.err.count("estimate") >= 2


def test_studies():
    reached = study("interval", s=[0.2, 0.4, 0.6, 0.8], accuracy=[1e-2, 1e-4], progress=False)
    assert (reached["estimate"] <= reached["accuracy"]).all() and (reached["k"] == 3).all()
    levels = study(
        "interval",
        s=0.25,
        k=2,
        level=[6, 9],
        refinement="uniform,graded",
        estimate=True,
        progress=False,
    ).set_index(["refinement", "level"])
    assert levels["observed_rate"]["uniform", 9] == pytest.approx(0.75, abs=0.02)
    assert levels["observed_rate"]["graded", 9] > 1.8
    assert levels["estimate"]["graded", 9] < levels["estimate"]["uniform", 9] / 20


def test_grading_lifts_the_rate():
    result = convergence("square", s=0.25, k=2, level=5, refinement="graded")
    assert not result.estimated and result.problem.predicted_rate is None
    assert result.rates[-1] > 1.5

import subprocess
import sys

import numpy as np
import pytest
from scipy.sparse.linalg import spsolve

from solver_core import ConvergenceError, Domain, Problem, solve, sweep
from solver_core.domains import BUILT_IN
from solver_core.fem.space import Space
from solver_core.operators import reduced
from solver_core.problems.poisson.system import System
from solver_core.shifted import solves
from solver_core.shifted.fused import solve_shifted
from solver_core.support.cache import empty_cache
from tests.solver_core.truth import Dense

SMALL = [
    ("interval", 3, 6),
    ("disc", 1, 4),
    ("square", 2, 4),
    ("lshape", 3, 2),
    ("cube", 1, 3),
    ("cube", 2, 2),
]


def flat(name, level, copies=1):
    """A fine mesh with no hierarchy, in so many pieces."""
    mesh = Space(BUILT_IN[name], level, 1).mesh
    points = np.vstack([mesh.points + 3 * i for i in range(copies)])
    cells = np.vstack([mesh.cells + i * len(mesh.points) for i in range(copies)])
    return Domain.of("flat", points, cells, {})


@pytest.mark.parametrize("seed", range(18))
def test_all_paths_agree_with_dense_eigenpairs(seed):
    random = np.random.default_rng(seed)
    s = [0.01, 0.99, random.uniform(0.01, 0.99)][seed // 6]
    domain, k, level = SMALL[seed % 6]
    dense = Dense(Problem(domain, k=k, level=level))
    for solver in ("fused", "pyamg", "reduced"):
        u = solve(domain, s, k=k, level=level, tol=1e-11, solver=solver)
        points = 0.7 * u.points[random.choice(len(u.points), 10)] + 0.01 * (domain != "lshape")
        assert u.solver == solver
        assert u.energy == pytest.approx(dense.energy(lambda z: z**-s), rel=1e-9)
        np.testing.assert_allclose(
            u(points), dense.at(lambda z: z**-s, points), atol=1e-7 * u.u_max
        )


@pytest.mark.parametrize(
    ("domain", "k", "levels", "most"),
    [
        ("interval", 1, (6, 14), 10),
        ("disc", 1, (5, 8), 10),
        ("square", 1, (5, 8), 10),
        ("square", 2, (4, 7), 15),
        ("disc", 3, (3, 6), 15),
        ("cube", 1, (4, 5), 15),
        ("cube", 2, (3, 4), 15),
    ],
)
def test_iterations_are_few_and_do_not_grow(domain, k, levels, most):
    coarse, fine = (solve(domain, 0.25, k=k, level=level, rule="paper") for level in levels)
    assert fine.iterations <= min(most, coarse.iterations + 1)
    assert max(history[-1] for history in fine.residuals) <= 1e-8


@pytest.mark.parametrize(("name", "levels"), [("disc", (5, 8)), ("cube", (3, 5))])
def test_a_mesh_with_no_hierarchy_gets_an_algebraic_one(name, levels):
    for level in levels:
        u = solve(flat(name, level))
        assert u.iterations <= 20
        assert u.energy == pytest.approx(solve(name, level=level, tol=1e-6).energy, rel=2e-6)


@pytest.mark.parametrize("solver", ["fused", "pyamg", "reduced"])
def test_each_piece_of_a_neumann_problem_has_its_own_mean(solver):
    options = {"s": 1.5, "bc": "neumann", "project": True, "f": "x", "solver": solver}
    assert solve(flat("square", 5, 3), **options).energy == pytest.approx(
        3 * solve("square", level=5, **options).energy, rel=1e-5
    )


def test_threads_change_nothing():
    system = System.of(Problem("disc", level=5))
    shifts = np.geomspace(1, 1e5, 19)
    one, three = (
        np.hstack(
            [
                each.vectors
                for each in solve_shifted(
                    system.matrices, shifts, system.load.vector, 1e-8, threads
                )
            ]
        )
        for threads in (1, 3)
    )
    np.testing.assert_array_equal(one, three)


@pytest.mark.parametrize("solver", ["fused", "pyamg"])
def test_no_convergence_is_an_error(solver, monkeypatch):
    monkeypatch.setattr(solves, "MAX_ITERATIONS", 2)
    with pytest.raises(ConvergenceError, match="after 2 iterations"):
        solve("disc", solver=solver)


@pytest.mark.parametrize(
    ("domain", "r", "k", "level"),
    [("disc", 0.1, 1, 7), ("square", 2, 2, 6), ("interval", 0.5, 1, 14)],
)
def test_a_sweep_gives_the_errors_of_full_solves(domain, r, k, level):
    for u in sweep(domain, [0.01, 0.25, 0.99], r=r, k=k, level=level):
        full = solve(domain, u.problem.s, r, k, level)
        assert u.iterations is None
        assert u.error == pytest.approx(full.error, rel=1e-5)
        assert np.abs(u.values - full.values).max() < 1e-6 * full.u_max


def test_a_basis_that_falls_short_is_enriched(monkeypatch):
    monkeypatch.setattr(reduced, "_FIRST_SOLVES", 4)
    with empty_cache():
        u, full = (solve("disc", 0.1, level=6, solver=solver) for solver in ("reduced", "fused"))
        assert len(System.of(u.problem).reduced(u.power).rows) > 8
    assert np.abs(u.values - full.values).max() < 1e-6


def test_a_solve_does_not_wait_for_the_compiler():
    script = (
        "import sys, solver_core, solver_core.shifted as shifted;"
        "shifted.engines._NOTES.folder = None; shifted.compile_in_background();"
        "print(solver_core.solve(level=2).solver, 'numba' in sys.modules)"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    assert done.stdout.split() == ["pyamg", "False"]


@pytest.mark.parametrize("tolerance", [1e-2, 1e-3, 3e-4, 1e-4, 1e-5])
@pytest.mark.parametrize(("domain", "level"), [("square", 6), ("lshape", 5), ("cube", 3)])
def test_a_loose_solve_meets_its_tolerance_though_the_last_residual_is_predicted(
    domain, level, tolerance
):
    matrices, shifts = Problem(domain, level=level).matrices(), np.array([1.0, 1e2, 1e4, 1e6])
    load = np.random.default_rng(0).standard_normal(matrices.n)
    (solved,) = solve_shifted(matrices, shifts, load, tolerance)
    for shift, found, history in zip(shifts, solved.vectors.T, solved.residuals, strict=True):
        matrix = matrices.pencil.shifted(shift)
        exact = spsolve(matrix, load)
        error = np.sqrt((found - exact) @ matrix @ (found - exact) / (load @ exact))
        assert error <= 1.2 * tolerance and history[-1] <= tolerance

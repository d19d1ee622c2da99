"""Matrices on which multigrid is slow, and the factorisation that takes over."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy.sparse.linalg import spsolve

import solver_core
from solver_core import Domain, limits, operator, solve
from solver_core.domains import BUILT_IN
from solver_core.operators.resolvents import Resolvents
from solver_core.support.cache import empty_cache

INCLUSIONS = "1 + 1e8*(sin(23x)*sin(19y) > 0.3)"


def stretched(name, ratio):
    mesh = BUILT_IN[name].mesh
    return Domain.of("strip", mesh.points * [ratio, 1, 1][: mesh.dim], mesh.cells, {})


@pytest.mark.parametrize(
    ("domain", "k", "level", "bc"),
    [
        ("interval", 1, 1, "dirichlet"),
        ("interval", 3, 5, "robin"),
        ("lshape", 2, 4, "neumann"),
        ("cube", 2, 3, "dirichlet"),
    ],
)
def test_a_factor_agrees_with_superlu(domain, k, level, bc):
    L = operator(domain, k, level, bc=bc)
    shifts, random = np.geomspace(0.1, 1e6, 6), np.random.default_rng(0)
    load, weights = L.matrices.split_load(random.standard_normal(L.n))[0], shifts**0.5
    exact = weights @ [spsolve((L.stiffness + z * L.mass).tocsc(), load) for z in shifts]
    resolvents = Resolvents(L.matrices, shifts)
    for tolerance in (1e-8, 1e-17):
        found = resolvents.sum(weights, load, tolerance)
        assert found.factored == 6
        np.testing.assert_allclose(found.unknowns, exact, atol=1e-10 * np.abs(exact).max())


@pytest.mark.parametrize(
    ("k", "level", "solver"), [(1, 7, "fused"), (2, 5, "reduced"), (2, 5, "pyamg"), (3, 5, "fused")]
)
@pytest.mark.parametrize("ratio", [1e3, 1e4])
def test_stretched_cells(k, level, solver, ratio):
    f = f"sin(pi*x/{ratio})*sin(pi*y)"
    u = solve(stretched("square", ratio), 0.4, k=k, level=level, f=f, solver=solver)
    exact = ratio / 4 * (np.pi**2 * (1 + 1 / ratio**2)) ** -0.4
    assert u.energy == pytest.approx(exact, rel=2e-4 if k == 1 else 1e-5)
    assert solver == "reduced" or u.iterations < 15


@pytest.mark.parametrize("factor_bytes", [0, limits.FACTOR_BYTES])
def test_a_rotated_anisotropy_in_3d_with_and_without_a_factor(factor_bytes, monkeypatch):
    monkeypatch.setattr(limits, "FACTOR_BYTES", factor_bytes)
    a = "[[5000.5, 4999.5, 0], [4999.5, 5000.5, 0], [0, 0, 1]]"
    with empty_cache():
        L = operator("cube", k=2, level=3, a=a)
        found = L.power(-0.5, tol=1e-9) @ (L.power(-0.5, tol=1e-9) @ np.ones(L.n))
    exact = spsolve(L.stiffness.tocsc(), L.mass @ np.ones(L.n))
    np.testing.assert_allclose(found, exact, atol=1e-7 * exact.max())


@pytest.mark.parametrize("bc", ["dirichlet", "neumann"])
@pytest.mark.parametrize("solver", ["fused", "reduced"])
def test_a_contrast_of_1e8(bc, solver):
    """Half a power, twice, is the ordinary solve; and that barely changes from 1e5 on."""
    options = {"level": 6, "bc": bc, "project": True, "solver": solver}
    half = solve("square", 0.5, f="cos(3x)", a=INCLUSIONS, **options)
    twice = solve("square", 0.5, f=half.values, a=INCLUSIONS, **options)
    once = solve("square", 1, f="cos(3x)", a=INCLUSIONS, **options)
    milder = solve("square", 1, f="cos(3x)", a=INCLUSIONS.replace("1e8", "1e5"), **options)
    np.testing.assert_allclose(twice.values, once.values, atol=1e-5 * once.u_max)
    assert once.energy == pytest.approx(milder.energy, rel=1e-2)


def test_an_easy_problem_is_never_factorised():
    for domain, k, level in [("square", 3, 5), ("annulus", 2, 4), ("ball", 2, 3), ("lshape", 1, 6)]:
        assert solve(domain, k=k, level=level, tol=1e-10).factored == 0


def run(script, **environment):
    command = [sys.executable, "-c", script]
    return subprocess.check_output(command, text=True, env=os.environ | environment).split()


def test_a_cache_file_that_cannot_be_written_only_costs_time(tmp_path):
    (tmp_path / "doubling.py").write_text(
        "from numba import types\n"
        "from solver_core.shifted.jit import kernel\n"
        "@kernel(types.float64)\n"
        "def double(x): return 2 * x\n"
    )
    script = (
        f"import sys; sys.path.append({str(tmp_path)!r}); import doubling; "
        "print(doubling.double(2))"
    )
    assert run(script, NUMBA_CACHE_DIR=str(tmp_path)) == ["4.0"]
    (index,) = tmp_path.rglob("*.nbi")
    index.unlink()
    index.mkdir()  # even root cannot write a file there
    assert run(script, NUMBA_CACHE_DIR=str(tmp_path)) == ["4.0"]


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_process_forked_during_compilation_gets_the_kernels():
    script = (
        "import os, solver_core, solver_core.shifted as shifted\n"
        "shifted.engines._NOTES.folder = None; shifted.compile_in_background()\n"
        "if not os.fork():\n"
        "    print(solver_core.solve(level=2).solver, flush=True); os._exit(0)\n"
        "os.wait()"
    )
    assert run(script) == ["fused"]


def test_the_background_compiles_every_kernel_and_a_later_start_only_loads_them(tmp_path):
    script = (
        "import sys, pathlib, threading, solver_core.shifted as shifted\n"
        f"shifted.engines._NOTES.folder = pathlib.Path({str(tmp_path)!r})\n"
        "shifted.compile_in_background(); print(shifted.compiling())\n"
        "[each.join() for each in threading.enumerate() if each.daemon]\n"
        "list(map(__import__, shifted.engines.KERNEL_MODULES)); print(*sys.modules)"
    )
    first, second = (run(script) for _ in range(2))
    assert (first[0], second[0]) == ("True", "False")
    root = Path(solver_core.__file__).parent
    for path in root.rglob("*.py"):
        if "\n@kernel" in path.read_text(encoding="utf-8"):
            assert ".".join(path.relative_to(root.parent).with_suffix("").parts) in second

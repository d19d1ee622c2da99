"""Problems in time: a new t or s, one implicit solve, and the cost of a step as the mesh grows."""

import multiprocessing
import threading
import time

import numpy as np
import psutil
import pyamg
from scipy.sparse.linalg import splu

from solver_core import evolve, operator
from solver_core.problems.evolution.implicit import FractionalSolver
from solver_core.problems.evolution.options import TimeOptions
from solver_core.support.threads import serial_blas
from tests.benchmarks.measure import Figure, seconds

# τK of a step. The knee of 1/(1 + τKλ^s) then lies in the spectrum, which is the hardest case.
STRENGTH = 0.01


def new_time(level=9):
    def result(**changes):
        return evolve("square", **{"s": 0.5, "t": 0.1, **changes}, u0="bump", level=level)

    first = seconds(result, repeats=2, cold=True)
    for name, values in (("t", np.geomspace(1e-4, 2, 15)), ("s", np.linspace(0.05, 1, 15))):
        again = np.median([seconds(lambda c={name: each}: result(**c), 1) for each in values])
        what, detail = f"new {name}, n = {result().n:,}", f"{first:.2f} s / {1e3 * again:.1f} ms"
        yield Figure(f"{what}: against the first result", first / again, detail, 100)


def sinc_rule(s, eigenvalues, error):
    """The shortest trapezoidal rule in log z for 1/(1 + cλ^s) = ∫ dμ(z)/(z + λ) with this error."""
    rules, right = [], 1 / (1 + STRENGTH * eigenvalues**s)
    for step in np.geomspace(0.2, 3, 40):
        z = np.exp(step * np.arange(-int(60 / step), int(120 / step)))
        x = STRENGTH * z**s
        weights = step * z * x * np.sin(np.pi * s) / np.pi / (1 + 2 * x * np.cos(np.pi * s) + x * x)
        terms = weights[:, None] / np.add.outer(z, eigenvalues)
        rest, order = terms.sum(axis=0) - right, np.argsort(terms.max(axis=1))
        if np.abs(rest).max() < error:
            dropped = np.abs(rest - np.cumsum(terms[order], axis=0)).max(axis=1) < error
            kept = order[dropped.argmin() :]
            rules.append((z[kept], weights[kept]))
    return min(rules, key=lambda rule: len(rule[0]))


@serial_blas
def implicit_solve(level=8, powers=(0.5, 0.25, 0.75, 0.95)):
    L = operator("square", level=level, bc="neumann")
    vector, stiffness, mass = np.random.default_rng(0).standard_normal(L.n), L.stiffness, L.mass
    factors = splu((mass + STRENGTH * stiffness).tocsc(), permc_spec="MMD_AT_PLUS_A")
    classical = seconds(lambda: factors.solve(mass @ vector), repeats=20)
    for s in powers:
        solver = FractionalSolver(L, s, 2 * TimeOptions.tol)
        ours = seconds(lambda solver=solver: solver.solve(STRENGTH, vector), repeats=20)
        used = np.count_nonzero(solver.fit(STRENGTH).weights)
        name = f"implicit solve, n = {L.n:,}, s = {s}"
        detail = f"{1e3 * ours:.1f} ms / {1e3 * classical:.1f} ms, {used} shifts"
        yield Figure(f"{name}: against SuperLU", ours / classical, detail, at_most=3)
        if s == powers[0]:
            yield against_sinc(name, L, s, solver, vector, ours)


def against_sinc(name, L, s, solver, vector, ours):
    """PyAMG's hierarchies are made beforehand, as our factorisations are."""
    eigenvalues, fit = np.geomspace(L.lowest, L.highest, 300), solver.fit(STRENGTH)
    rational = fit.constant + (fit.weights / np.add.outer(eigenvalues, solver.shifts)).sum(axis=1)
    error = np.abs(rational - 1 / (1 + STRENGTH * eigenvalues**s)).max()
    shifts, weights = sinc_rule(s, eigenvalues, error)
    rest = L.matrices.without_constants(vector)
    load, theirs, slow = L.mass @ rest, vector - rest, 0.0
    for shift, weight in zip(shifts, weights, strict=True):
        hierarchy = pyamg.smoothed_aggregation_solver(L.stiffness + shift * L.mass)
        start = time.perf_counter()
        theirs += weight * hierarchy.solve(load, tol=error, accel="cg")
        slow += time.perf_counter() - start
    gap = np.abs(theirs - solver.solve(STRENGTH, vector)).max() / np.abs(vector).max()
    detail = f"{slow:.2f} s / {1e3 * ours:.1f} ms, {len(shifts)} shifts, equal to {gap:.0e}"
    return Figure(f"{name}: against sinc and PyAMG", slow / ours, detail, 30)


def cost(level):
    """n, the seconds of a step of Allen-Cahn, and the peak bytes above the idle process's."""
    evolve(model="allen-cahn", level=2, t=0.1)
    process, done = psutil.Process(), threading.Event()
    sizes, stamps = [process.memory_info().rss], []

    def watch():
        while not done.wait(0.005):
            sizes.append(process.memory_info().rss)

    threading.Thread(target=watch).start()
    steps = {"t": 1.2, "dt": 0.05, "frames": 7}
    u = evolve(
        model="allen-cahn",
        level=level,
        on_frame=lambda _: stamps.append(time.perf_counter()),
        **steps,
    )
    done.set()
    return u.n, np.diff(stamps).min() / 4, max(sizes) - sizes[0]


def scaling(levels=(7, 9)):
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        small, large = (pool.apply(cost, (level,)) for level in levels)
    name = f"a step, n = {small[0]:,} to {large[0]:,}"
    for i, what, unit, scale in ((1, "time", "µs", 1e6), (2, "memory", "kB", 1e-3)):
        before, after = (scale * each[i] / each[0] for each in (small, large))
        detail = f"{after:.2f} {unit} / {before:.2f} {unit}"
        yield Figure(f"{name}: {what} per unknown", after / before, detail, at_most=1.5)


def run():
    evolve(level=2, reaction="u")  # loads the kernels
    yield from new_time()
    yield from implicit_solve()
    yield from scaling()

"""Sixteen shifted solves: the fused sweep against PyAMG's smoothed aggregation, and two threads."""

import numpy as np
import pyamg

from solver_core import Problem
from solver_core.problems.poisson.system import System
from solver_core.shifted.fused import solve_shifted
from solver_core.support.threads import serial_blas
from tests.benchmarks.measure import Figure, seconds


@serial_blas
def compare(domain, k, level, with_targets):
    system = System.of(Problem(domain, k=k, level=level))
    operator, load = system.matrices, system.load.vector
    shifts = np.geomspace(system.operator.lowest / 10, system.operator.highest, 16)
    matrices = [operator.pencil.shifted(shift) for shift in shifts]
    theirs = []

    def aggregation():
        for matrix in matrices:
            theirs.append(
                pyamg.smoothed_aggregation_solver(matrix).solve(load, tol=1e-8, accel="cg")
            )

    def fused(threads):
        return [group.vectors for group in solve_shifted(operator, shifts, load, 1e-8, threads)]

    slow = seconds(aggregation, repeats=1)
    ours, theirs = np.hstack(fused(2)), np.column_stack(theirs)
    gap = (np.abs(ours - theirs).max(axis=0) / np.abs(theirs).max(axis=0)).max()
    one, two = (seconds(lambda threads=threads: fused(threads), repeats=5) for threads in (1, 2))
    name = f"{domain}, k = {k}, n = {operator.n:,}"
    detail = f"{slow:.1f} s / {two:.2f} s, equal to {gap:.0e}"
    return [
        Figure(f"{name}: against aggregation", slow / two, detail, 15 if with_targets else None),
        Figure(
            f"{name}: two threads",
            one / two,
            f"{one:.2f} s / {two:.2f} s",
            1.6 if with_targets else None,
        ),
    ]


def run():
    yield from compare("disc", 1, 9, with_targets=True)
    yield from compare("disc", 2, 8, with_targets=False)
    yield from compare("cube", 1, 6, with_targets=False)

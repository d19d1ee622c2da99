"""L^(−1/2) on a new vector: the operator against PyAMG for each shift, at the same accuracy."""

import numpy as np
import pyamg

from solver_core import operator
from solver_core.operators.operator import DEFAULT_TOL
from solver_core.operators.powers import RATIONAL_SHARE, negative_power
from solver_core.operators.products import norm
from solver_core.support.threads import serial_blas
from tests.benchmarks.measure import Figure, seconds


@serial_blas
def run():
    L, random = operator("square", level=9), np.random.default_rng(0)
    power, vector = L.power(-0.5), random.standard_normal(L.n)
    exact = L.power(-0.5, tol=1e-10) @ vector
    # PyAMG gets our shifts, which are fewer than any quadrature's, and our tolerance for its CG.
    rational = negative_power(L.matrices, 0.0, 0.5, RATIONAL_SHARE * DEFAULT_TOL).rational
    stiffness, mass, theirs = L.stiffness, L.mass, np.zeros(L.n)

    def aggregation():
        for shift, weight in zip(rational.shifts, rational.weights, strict=True):
            solver = pyamg.smoothed_aggregation_solver(stiffness + shift * mass)
            theirs[:] += weight * solver.solve(mass @ vector, tol=DEFAULT_TOL, accel="cg")

    slow = seconds(aggregation, repeats=1)
    errors = [
        norm(L.matrices, v - exact) / norm(L.matrices, exact) for v in (theirs, power @ vector)
    ]
    fast = seconds(lambda: power @ random.standard_normal(L.n), repeats=5)
    detail = f"{slow:.1f} s / {fast:.2f} s, errors {errors[0]:.0e} / {errors[1]:.0e}"
    yield Figure(f"power(-0.5), n = {L.n:,}: against aggregation", slow / fast, detail, 20)

"""A new s from the reduced basis, and a study of fifty of them."""

import numpy as np

import solver_core
from solver_core import solve
from tests.benchmarks.measure import Figure, seconds


def new_s():
    full = seconds(lambda: solve("disc", s=0.5, level=9), cold=True)
    again = seconds(lambda: solve("disc", s=0.5, level=9))
    build = seconds(lambda: solve("disc", s=0.5, level=9, solver="reduced"), repeats=1)
    values = np.linspace(0.02, 0.98, 20)
    reduced = np.median(
        [seconds(lambda s=s: solve("disc", s=s, level=9, solver="reduced"), 1) for s in values]
    )
    gaps = []
    for s in (0.01, 0.25, 0.75, 0.99):
        u, v = (solve("disc", s=s, level=9, solver=solver) for solver in ("fused", "reduced"))
        gaps.append(np.abs(u.values - v.values).max() / u.u_max)

    name, ms = f"new s, n = {u.n:,}", f"{1000 * reduced:.1f} ms"
    yield Figure(f"{name}: against the full solve", full / reduced, f"{full:.2f} s / {ms}", 100)
    detail = f"{again:.2f} s / {ms}; the basis took {build:.2f} s"
    yield Figure(f"{name}: against one with set-up cached", again / reduced, detail)
    yield Figure(f"{name}: largest difference / max u", max(gaps), at_most=1e-6)


def fifty():
    solver_core.study("disc", s=0.5, level=2)  # loads pandas
    values = np.linspace(0.01, 0.99, 50).tolist()
    for domain, level in (("disc", 8), ("square", 9)):
        one, many = (
            seconds(lambda s=s, d=domain, at=level: solver_core.study(d, s=s, level=at), cold=True)
            for s in ([0.5], values)
        )
        name = f"study, {domain}, level {level}: 50 values of s against 1"
        yield Figure(name, many / one, f"{many:.2f} s / {one:.2f} s", at_most=3)


def run():
    solve(level=2)  # loads the kernels
    yield from new_s()
    yield from fifty()

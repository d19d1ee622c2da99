"""`accuracy` against its targets, and the cost of an estimate."""

from functools import partial
from time import perf_counter

from solver_core import solve
from solver_core.support.cache import CACHE
from tests.benchmarks.measure import Figure, seconds
from tests.solver_core.accuracy.series import error, paper_energy

S = 0.25
# The domain, f, the accuracy, and the most unknowns and time, against the uniform square's.
TARGETS = (
    ("square", None, 1e-3, 60_000, 0.25),
    ("square", None, 1e-4, 400_000, 0.1),
    ("lshape", None, 1e-3, 150_000, 1),
    ("disc", None, 1e-3, 150_000, 1),
    ("square", "checkerboard", 1e-2, 150_000, 1),
    ("interval", None, 1e-5, 2_000, None),
    ("cube", None, 2e-2, 300_000, None),
)
ESTIMATED = (
    {"domain": "square", "k": 1, "level": 9},
    {"domain": "disc", "k": 1, "level": 8},
    {"domain": "disc", "k": 3, "level": 6},
    {"domain": "cube", "k": 1, "level": 6},
    {"domain": "cube", "k": 2, "level": 5},
    {"domain": "square", "k": 2, "level": 7, "refinement": "graded"},
    {"domain": "square", "k": 2, "level": 7, "a": "[[1, 0], [0, 1e4]]"},
    {"domain": "ball", "k": 1, "level": 5},
    {"domain": "square", "k": 1, "level": 8, "a": "[[1, 0], [0, 1e4]]"},
)


def run(level=11, targets=TARGETS, estimated=ESTIMATED):
    solve("square", accuracy=3e-3)  # loads the kernels
    uniform = seconds(partial(solve, "square", s=S, level=level), repeats=1, cold=True)
    for domain, f, accuracy, most, slowest in targets:
        work = partial(solve, domain, s=S, f=f, accuracy=accuracy)
        time, u = seconds(work, repeats=2, cold=True), work()
        # The checkerboard is f = 1 on four squares of half the size.
        true = error(u, paper_energy(domain, S) * (4**-S if f else 1))
        name = f"{f or domain} to {accuracy:g}"
        detail = f"{true:.2e}, estimated {u.estimate:.2e}"
        yield Figure(f"{name}: error / accuracy", true / accuracy, detail, at_most=1.2)
        yield Figure(f"{name}: unknowns", u.n, f"{u.n:,}", at_most=most)
        detail = f"{time:.2f} s / {uniform:.1f} s"
        yield Figure(f"{name}: time / level {level}", time / uniform, detail, at_most=slowest)
        detail = f"{u.factored} of {u.M_tilde} systems factored"
        yield Figure(f"{name}: CG iterations", u.iterations, detail, at_most=30)

    for options in estimated:
        solving, estimating = map(min, zip(*(_times(options) for _ in range(2)), strict=True))
        name = ", ".join(f"{key} = {value}" for key, value in list(options.items())[1:])
        detail = f"{estimating:.2f} s / {solving:.2f} s"
        what = f"estimate / solve: {options['domain']}, {name}"
        yield Figure(what, estimating / solving, detail, at_most=3)


def _times(options):
    """Of a solve from an empty cache, and then of its estimate."""
    CACHE.clear()
    start = perf_counter()
    u = solve(s=S, **options)
    solved = perf_counter()
    assert u.estimate is not None
    return solved - start, perf_counter() - solved

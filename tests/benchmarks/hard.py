"""Stretched cells, anisotropy and contrast: a whole solve against an easy one of the same size."""

from solver_core import Domain, solve
from solver_core.domains import BUILT_IN
from tests.benchmarks.measure import Figure, seconds

_SQUARE = BUILT_IN["square"].mesh
STRIP = Domain.of("strip", _SQUARE.points * [1e4, 1], _SQUARE.cells, {})
INCLUSIONS = "1 + {}*(sin(23x)*sin(19y) > 0.3)"
# Each hard problem with an easy one that is given in the same way.
PAIRS = {
    "cells of 10,000:1": ({"domain": STRIP}, {}),
    "the same with k = 2": ({"domain": STRIP, "k": 2, "level": 8}, {"k": 2, "level": 8}),
    "anisotropy 10,000": ({"a": "[[1, 0], [0, 1e4]]"}, {}),
    "the same, at 30 degrees": ({"a": "[[7500.25, -4329.694], [-4329.694, 2500.75]]"}, {}),
    "inclusions of contrast 1e8": ({"a": INCLUSIONS.format(1e8)}, {"a": INCLUSIONS.format(1)}),
}


def whole_solve(options):
    given = {"domain": "square", "level": 9, "f": 1} | options
    return seconds(lambda: solve(**given), repeats=2, cold=True)


def run():
    solve(STRIP, level=6, k=2)  # loads the kernels
    for name, pair in PAIRS.items():
        hard, easy = map(whole_solve, pair)
        yield Figure(f"n = 261,121, {name}", hard / easy, f"{hard:.2f} s / {easy:.2f} s", at_most=5)

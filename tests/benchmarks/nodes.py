"""M̃ by the greedy rule against the paper's."""

from solver_core import solve
from tests.benchmarks.measure import Figure


def run():
    greedy, paper, floor = (
        solve("square", s=0.25, r=2, k=2, level=7, **choice)
        for choice in ({"rule": "greedy"}, {"rule": "paper"}, {"tol": 1e-12})
    )
    name, counts = "square, k = 2, level 7", f"{greedy.M_tilde} / {paper.M_tilde}"
    yield Figure(
        f"{name}: greedy nodes / paper's", greedy.M_tilde / paper.M_tilde, counts, at_most=0.2
    )
    yield Figure(f"{name}: greedy error / floor", greedy.error / floor.error, at_most=1.1)

"""Work that the server does before anybody asks for it."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import product

from fracviz.charts.live import specimens
from fracviz.jobs import Job, must_hurry
from fracviz.jobs.lanes import LARGE
from fracviz.jobs.scheduler import SCHEDULER
from fracviz.state import State
from solver_core import InputError, Problem, limits
from solver_core.analysis import grow, reference_spectrum
from solver_core.domains import BUILT_IN
from solver_core.problems.poisson import solve_problem

# Pairs of s and r that lead the paper's rule to nearly all the eigenvalues that it ever asks for.
_SAMPLES = tuple(product((0.05, 0.25, 0.5, 0.95), (0.1, 0.5, 1.0, 3.0)))


def prepare_first_screen() -> None:
    """Solve the opening problem and make the empty plots, while the browser loads the page."""
    problem = State().problem
    solve_problem(problem, "reduced")
    specimens()
    reference_spectrum(problem)


def prepare_for_class() -> None:
    """Start on the meshes and eigenvalues that students who explore will need."""
    SCHEDULER.submit(Job(set_up, *likely_problems(), size=LARGE, keep=False), lambda: None, "later")


def likely_problems() -> list[Problem]:
    """Each built-in domain with k = 1 and 2, up to a level above its first, the smallest first."""
    problems = [
        Problem(domain, k=k, level=level, rule="paper")
        for domain, k in product(BUILT_IN.values(), (1, 2))
        for level in (domain.default_level, domain.default_level + 1)
        if domain.unknowns(level, k) < LARGE
    ]
    return sorted(problems, key=lambda problem: problem.size)


def set_up(*problems: Problem) -> Iterator[None]:
    """Put the problems' meshes and eigenvalues in the caches, but stop once many users wait."""
    for problem, (s, r) in product(problems, _SAMPLES):
        if must_hurry():
            return
        with suppress(InputError):
            reference_spectrum(problem)
            for _ in grow(problem.replace(s=s, r=r), limits.DASHBOARD_NODES):
                yield

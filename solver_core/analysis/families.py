"""One problem on uniform, graded and adaptive meshes."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import sqrt

import numpy as np

from ..exact import above_round_off
from ..problems.poisson.estimates import estimate_error
from ..problems.poisson.families import REFINEMENTS
from ..problems.poisson.pipeline import solve_problem
from ..problems.poisson.problem import Problem
from ..problems.poisson.sizes import levels_of
from ..problems.poisson.system import System
from ..support.arrays import Floats
from ..support.errors import InputError
from .convergence import ladder


@dataclass(frozen=True, eq=False)
class Comparison:
    """For each mesh family, rows of the level, n, and the relative error of the mesh alone.

    An error is NaN where it is round-off or has no estimate. `reason` explains the last missing
    estimate.
    """

    problem: Problem
    rows: dict[str, Floats]
    reason: str | None

    @property
    def estimated(self) -> bool:
        return self.problem.why_no_series is not None


def in_each_family(problem: Problem) -> dict[str, Problem]:
    """The problem on each mesh family whose limit in the dashboard allows its level."""
    dirichlet = str(problem.bc) == "dirichlet"
    return {
        family: problem.replace(refinement=family, accuracy=None)
        for family in REFINEMENTS
        if problem.level
        in levels_of(
            problem.domain, problem.k, family, dirichlet, dashboard=True, is_riesz=problem.is_riesz
        )
    }


def compare_families(problem: Problem) -> Iterator[Comparison]:
    """Yield the comparison so far after each level, up to the problem's own."""
    rows: dict[str, list[tuple[float, ...]]] = {family: [] for family in REFINEMENTS}
    reason = None
    for rung in ladder(problem.replace(refinement="uniform", accuracy=None)):
        for family, variant in in_each_family(rung).items():
            try:
                error, why = relative_error(variant)
            except InputError:
                # As in `on_each_level`, other meshes may be too coarse for f.
                if variant == problem:
                    raise
            else:
                rows[family].append((rung.level, variant.matrices().n, error))
                reason = why or reason
        arrays = {family: np.reshape(own, (-1, 3)) for family, own in rows.items()}
        yield Comparison(problem, arrays, reason)


def relative_error(problem: Problem) -> tuple[float, str | None]:
    """The relative error of the mesh alone, and the reason if it is NaN for lack of an estimate.

    The error is exact where the domain has an eigenfunction series, and otherwise estimated.
    """
    system, s = System.of(problem), problem.s
    system.check_mean(problem.drops_mean)

    def power(eigenvalues: Floats) -> Floats:
        return eigenvalues**-s

    if not problem.why_no_series:
        exact = problem.exact_energy()
        found_by = solve_problem(problem, "reduced") if problem.is_riesz else system.reduced(power)
        gap = exact - found_by.energy
        return sqrt(gap / exact) if above_round_off(gap, exact) else np.nan, None
    found = estimate_error(system, s, power)
    return found.value or np.nan, found.reason

"""The strip of figures above the cards."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from fracviz.charts import scientific
from fracviz.jobs import Job, must_hurry
from fracviz.plots.error import is_exact, relative_error
from fracviz.plots.exact import exact_rates
from fracviz.plots.words import fixed
from fracviz.state import State
from fracviz.views.base import View
from fracviz.views.solved import solved, solved_in_full
from solver_core import Convergence, ConvergenceError, InputError, Problem, limits
from solver_core.analysis import converge
from solver_core.problems.poisson import exact_error
from solver_core.shifted import compiling

# The name of each figure, its label and what it means.
FIGURES = {
    "n": ("unknowns $n$", "Finite element unknowns"),
    "M": ("modes $M$", "Eigenvalues that the paper's rule asks for, before decimation"),
    "M_tilde": (
        r"nodes $\tilde M$",
        "Approximate eigenvalues in use: each costs one solve",
    ),
    "iterations": (
        "iterations",
        "Mean CG iterations per shifted solve, by multigrid unless factored. Under the Riesz "
        "operator, those of the outer CG.",
    ),
    "k": ("order $k$", "The element order that the solver chose for this accuracy"),
    "error": (
        "relative error",
        "The error in the energy norm, as a share of the solution's own norm. It is exact for the "
        "paper's problems, and otherwise estimated.",
    ),
    "l2_error": ("$L^2$ error", "‖u − u_h‖ in L², against the exact solution that you gave"),
    "max_error": (
        "largest error",
        "The largest |u − u_h| at the mesh and quadrature points",
    ),
    "seconds": (
        "solve time",
        "Of the shifted solves. PyAMG stands in while faster kernels load. A busy server skips "
        "them, and takes the other figures from its reduced basis.",
    ),
}
# Up to this many unknowns a full solve takes a few milliseconds.
_CHEAP_UNKNOWNS = 2_000
_DISTANCES = ("l2_error", "max_error")
_EXTRAPOLATED = "The error is extrapolated from the last three levels instead."


def summary(problem: Problem) -> Iterator[dict[str, Any]]:
    """The figures and notes of a full solve, since the reduced basis has no iterations to count.

    An estimate of the error, and the rates against a given exact solution, follow the others.
    While many users are waiting, the figures are those of the reduced basis, and say so.
    """
    hurry = problem.size > _CHEAP_UNKNOWNS and not problem.exact and must_hurry()
    solution = solved(problem) if hurry else solved_in_full(problem)
    seconds, modes = solution.solve_seconds, solution.M
    figures = {
        "n": f"{solution.n:,}",
        "M": "" if modes is None else f"{modes:,}" if modes < 1e7 else scientific(modes),
        "M_tilde": str(solution.M_tilde),
        "iterations": f"{solution.iterations:.1f}" if solution.residuals else "–",
        "k": str(problem.k) if problem.accuracy else "",
        "error": "estimating…",
        "seconds": f"{seconds:.1f} s" if seconds >= 1 else f"{max(1000 * seconds, 1):.0f} ms",
    }
    for name, distance in zip(_DISTANCES, solution.distances or (), strict=False):
        figures[name] = scientific(distance)
    if solution.factored:
        figures["iterations"] += " (factored)"
    if solution.solver == "pyamg":
        figures["seconds"] += " (PyAMG)"
    if solution.solver == "reduced":
        figures |= {"iterations": "–", "seconds": "not timed (busy)"}

    def told(*more: str) -> dict[str, Any]:
        # The figure itself says whether the error is exact.
        needless = exact_error(problem, solution.energy)[1]
        notes = [note for note in solution.notes if note not in needless]
        return {"figures": dict(figures), "notes": [*notes, *more]}

    if not is_exact(problem):
        yield told()
    error = relative_error(solution)
    figures["error"], rates = str(error), {}
    for result in _levels(problem) if problem.exact else ():
        yield told()
        for own in np.flatnonzero(result.levels == problem.level):
            rates = dict(zip(_DISTANCES, np.array(exact_rates(result))[:, own], strict=True))
    for name, rate in rates.items():
        figures[name] += f" (rate {fixed(rate)})" if np.isfinite(rate) else ""
    yield told(*[_EXTRAPOLATED] * error.extrapolated)


def _levels(problem: Problem) -> Iterator[Convergence]:
    with suppress(InputError, ConvergenceError):  # the other figures hold all the same
        yield from converge(problem, limits.DASHBOARD_NODES)


class SummaryView(View):
    """n, M, M̃, iterations, error and time, and what the solver has to say about them."""

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self._summary: dict[str, Any] = {}

    def job(self) -> Job:
        # The stand-in's time must not be shown to later sessions.
        return Job(summary, self.state.problem, keep=not compiling())

    def draw(self, result: dict[str, Any]) -> None:
        self._summary = result

    def details(self) -> dict[str, Any]:
        return self._summary

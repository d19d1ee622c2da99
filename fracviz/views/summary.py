"""The strip of figures above the cards."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from fracviz.charts import scientific
from fracviz.jobs import Job
from fracviz.plots.convergence import known_errors
from fracviz.plots.exact import exact_rates
from fracviz.plots.words import fixed
from fracviz.state import State
from fracviz.views.base import View
from fracviz.views.solved import solved_in_full
from solver_core import Convergence, ConvergenceError, InputError, Problem, limits
from solver_core.analysis import converge
from solver_core.problems.poisson import exact_error
from solver_core.shifted import compiling

# The name of each figure, its label and what it means.
FIGURES = {
    "n": ("unknowns $n$", "Finite element unknowns"),
    "M": ("modes $M$", "Eigenvalues that the paper's rule asks for, before decimation"),
    "M_tilde": (r"nodes $\tilde M$", "Nodes in use: each costs one shifted solve"),
    "iterations": (
        "iterations",
        "Mean CG iterations per shifted solve, by multigrid unless factored",
    ),
    "error": (
        "error",
        "Error of the extension in the energy norm: exact, or with ≈ estimated from three levels",
    ),
    "l2_error": ("$L^2$ error", "‖u − u_h‖ in L², against the exact solution that you gave"),
    "max_error": ("largest error", "The largest |u − u_h| at the nodes and quadrature points"),
    "seconds": ("time", "Time of the shifted solves. PyAMG stands in while faster kernels load."),
}
_DISTANCES = ("l2_error", "max_error")
_WITHOUT_DATA = (
    "The error here leaves out the part of u that the boundary data bring. The Mesh tab counts it."
)


def summary(problem: Problem) -> Iterator[dict[str, Any]]:
    """The figures and notes of a full solve, since the reduced basis has no iterations to count.

    What takes other levels, an estimate of the error or a rate, follows the other figures.
    """
    solution = solved_in_full(problem)
    seconds, error, modes = solution.solve_seconds, solution.error, solution.M
    figures = {
        "n": f"{solution.n:,}",
        "M": "–" if modes is None else f"{modes:,}" if modes < 1e7 else scientific(modes),
        "M_tilde": str(solution.M_tilde),
        "iterations": f"{solution.iterations:.1f}" if solution.residuals else "–",
        "error": "round-off" if error is None else scientific(error, digits=4),
        "seconds": f"{seconds:.1f} s" if seconds >= 1 else f"{max(1000 * seconds, 1):.0f} ms",
    }
    for name, distance in zip(_DISTANCES, solution.distances or (), strict=False):
        figures[name] = scientific(distance)
    if solution.factored:
        figures["iterations"] += " (factored)"
    if solution.solver == "pyamg":
        figures["seconds"] += " (PyAMG)"
    notes = list(solution.notes)
    unknown = problem.domain.exact is None or problem.equation_departure
    # An estimate, or errors against the user's own solution, replace the note that none is exact.
    others = [note for note in notes if note not in exact_error(problem, solution.energy)[1]]
    if unknown and problem.exact:
        figures["error"], notes = "", others
    estimated = unknown and not problem.exact
    estimate, rates = np.nan, {}
    for result in _levels(problem) if estimated or problem.exact else ():
        yield {"figures": figures | ({"error": "estimating…"} if estimated else {}), "notes": notes}
        for own in np.flatnonzero(result.levels == problem.level):
            estimate = known_errors(result)[own]
            if problem.exact:
                rates = dict(zip(_DISTANCES, np.array(exact_rates(result))[:, own], strict=True))
    for name, rate in rates.items():
        figures[name] += f" (rate {fixed(rate)})" if np.isfinite(rate) else ""
    if estimated:
        figures["error"] = "no estimate"
        if np.isfinite(estimate):
            figures["error"] = f"≈ {scientific(estimate, digits=2)}"
            notes = others
        if problem.g:
            notes = [*notes, _WITHOUT_DATA]
    yield {"figures": figures, "notes": notes}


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

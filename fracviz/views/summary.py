"""The strip of figures above the cards."""

from typing import Any

from fracviz.charts import scientific
from fracviz.jobs import Job
from fracviz.state import State
from fracviz.views.base import View
from fracviz.views.solved import solved_in_full
from solver_core import Problem
from solver_core.shifted import compiling

# The name of each figure, its label and what it means.
FIGURES = {
    "n": ("unknowns $n$", "Finite element unknowns"),
    "M": ("modes $M$", "Eigenvalues that the paper's rule asks for, before decimation"),
    "M_tilde": (r"nodes $\tilde M$", "Nodes in use: each costs one shifted solve"),
    "iterations": ("iterations", "Mean multigrid-CG iterations per shifted solve"),
    "error": ("error", "Exact error of the extension in the energy norm, where it is known"),
    "seconds": ("time", "Time of the shifted solves. PyAMG stands in while faster kernels load."),
}


def summary(problem: Problem) -> dict[str, Any]:
    """The figures and notes of a full solve, since the reduced basis has no iterations to count."""
    solution = solved_in_full(problem)
    seconds, error, modes = solution.solve_seconds, solution.error, solution.M
    figures = {
        "n": f"{solution.n:,}",
        "M": "–" if modes is None else f"{modes:,}" if modes < 1e7 else scientific(modes),
        "M_tilde": str(solution.M_tilde),
        "iterations": f"{solution.iterations:.1f}",
        "error": "unknown" if error is None else scientific(error, digits=4),
        "seconds": f"{seconds:.1f} s" if seconds >= 1 else f"{max(1000 * seconds, 1):.0f} ms",
    }
    if solution.solver == "pyamg":
        figures["seconds"] += " (PyAMG)"
    return {"figures": figures, "notes": list(solution.notes)}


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

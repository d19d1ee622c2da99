"""Solving within the dashboard's limits, and the base of views that plot one solution."""

from collections.abc import Callable
from typing import ClassVar

from fracviz.charts import Chart
from fracviz.jobs import Job
from fracviz.views.chart import ChartView
from fracviz.views.remedies import OnlyAMean
from solver_core import Problem, Solution, limits
from solver_core.problems.poisson import System, solve_problem


def solved(problem: Problem) -> Solution:
    """Solve by the reduced basis, with which a new s needs no linear solve."""
    return solve_problem(problem, "reduced", limits.DASHBOARD_NODES)


def solved_for_show(problem: Problem) -> Solution:
    """Solve for a picture. Raises OnlyAMean if subtracting f's mean leaves nothing."""
    solution = solved(problem)
    if problem.project and not solution.values.any() and System.of(problem).lost_mean is not None:
        raise OnlyAMean
    return solution


def solved_in_full(problem: Problem) -> Solution:
    """Solve each shifted system by CG, which gives iteration counts and times."""
    return solve_problem(problem, max_nodes=limits.DASHBOARD_NODES)


def _chart(
    plot: Callable[[Solution], Chart], solve: Callable[[Problem], Solution], problem: Problem
) -> Chart:
    return plot(solve(problem))


class SolutionChartView(ChartView):
    """A view that is one `plot` of the solution that `solve` gives for the current problem."""

    plot: ClassVar[Callable[[Solution], Chart]]
    solve: ClassVar[Callable[[Problem], Solution]] = solved

    def job(self) -> Job:
        return Job(_chart, type(self).plot, type(self).solve, self.state.spectral)

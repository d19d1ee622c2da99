"""The views of Section 7. Their iteration counts and times come from full solves."""

from collections.abc import Callable, Iterator, Sequence

from fracviz.charts import Chart
from fracviz.jobs import Job, Partial
from fracviz.plots import solver
from fracviz.views.chart import ChartView
from fracviz.views.convergence import progress
from fracviz.views.eigenvalues import SolutionChartView
from solver_core import Problem, Solution, limits
from solver_core.analysis.convergence import on_each_level
from solver_core.cache import empty_cache
from solver_core.pipeline import solve_problem


def _solve(problem: Problem) -> Solution:
    return solve_problem(problem, max_nodes=limits.DASHBOARD_NODES)


def _solve_afresh(problem: Problem) -> Solution:
    with empty_cache():
        return _solve(problem)


def _chart(plot: Callable[[Solution], Chart], problem: Problem) -> Chart:
    return plot(_solve(problem))


def _by_level(
    plot: Callable[[Sequence[Solution]], Chart],
    solve: Callable[[Problem], Solution],
    problem: Problem,
) -> Iterator[Partial]:
    solutions = []
    for solution in on_each_level(problem, solve):
        solutions.append(solution)
        if solution.residuals or solution.problem.level >= problem.level:
            yield Partial(plot(solutions), progress(problem, solution.problem.level))


class IterationsView(ChartView):
    title = "Iterations by shift"

    def job(self) -> Job:
        return Job(_chart, solver.iterations_by_shift, self.state.problem)


class IterationsByLevelView(ChartView):
    title = "Iterations by level"

    def job(self) -> Job:
        return Job(_by_level, solver.iterations_by_level, _solve, self.state.problem)


class ResidualsView(ChartView):
    title = "Residual histories"

    def job(self) -> Job:
        return Job(_chart, solver.residual_histories, self.state.problem)


class TimingsView(ChartView):
    title = "Time against size"

    def job(self) -> Job:
        return Job(_by_level, solver.timings, _solve_afresh, self.state.problem)


class ShiftsView(SolutionChartView):
    title = "Shifts and weights"
    plot = solver.shifts_and_weights
    span = (2, 1)

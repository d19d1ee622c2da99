"""The views of Section 7. Their iteration counts and times come from full solves."""

from collections.abc import Callable, Iterator, Sequence

from fracviz.charts import Chart
from fracviz.jobs import Job, Partial
from fracviz.plots import solver
from fracviz.views.accuracy import with_levels
from fracviz.views.chart import ChartView
from fracviz.views.convergence import progress
from fracviz.views.solved import SolutionChartView, solved_in_full
from solver_core import Problem, Solution
from solver_core.analysis import on_each_level
from solver_core.support import empty_cache


def _solve_afresh(problem: Problem) -> Solution:
    with empty_cache():
        return solved_in_full(problem)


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


class IterationsView(SolutionChartView):
    title = "Iterations by shift"
    plot = solver.iterations_by_shift
    solve = solved_in_full


class IterationsByLevelView(ChartView):
    title = "Iterations by level"

    def job(self) -> Job:
        return Job(
            _by_level, solver.iterations_by_level, solved_in_full, with_levels(self.state.problem)
        )


class ResidualsView(SolutionChartView):
    title = "Residual histories"
    plot = solver.residual_histories
    solve = solved_in_full


class TimingsView(ChartView):
    title = "Time against size"

    def job(self) -> Job:
        return Job(_by_level, solver.timings, _solve_afresh, with_levels(self.state.problem))


class ShiftsView(SolutionChartView):
    title = "Shifts and weights"
    plot = solver.shifts_and_weights

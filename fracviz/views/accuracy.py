"""What the views of successive levels show while an accuracy chooses the mesh instead."""

from collections.abc import Callable, Hashable, Iterator

from fracviz.charts import Chart
from fracviz.jobs import Job, Partial
from fracviz.views.remedies import NoLevels
from fracviz.views.solved import solved
from solver_core import Problem

# The accuracies that are plotted, as multiples of the one that was asked for.
_LOOSER = (30, 10, 3, 1)


def by_accuracy(plot: Callable[..., Chart], problem: Problem, *options: Hashable) -> Job:
    """The job that plots the solutions for a few accuracies, down to the problem's own."""
    return Job(_solve_each, plot, problem, *options)


def with_levels(problem: Problem) -> Problem:
    """The problem itself, for a view that needs its levels. Raises NoLevels if it has none."""
    if problem.accuracy:
        raise NoLevels
    return problem


def _solve_each(
    plot: Callable[..., Chart], problem: Problem, *options: Hashable
) -> Iterator[Partial]:
    assert problem.accuracy
    solutions = []
    for factor in _LOOSER:
        accuracy = float(f"{factor * problem.accuracy:.12g}")
        if accuracy < 1 or factor == 1:
            solutions.append(solved(problem.replace(accuracy=accuracy, k=problem.k)))
            yield Partial(plot(solutions, *options), 1 / factor)

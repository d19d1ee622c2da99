"""The views of Section 8: how fast the error falls, and at what cost."""

from collections.abc import Callable, Iterator
from typing import Any, ClassVar

from fracviz import link
from fracviz.charts import Chart
from fracviz.jobs import Job, Partial, worth_showing
from fracviz.plots import convergence, growth
from fracviz.plots.error import error_by_accuracy, nodes_by_accuracy
from fracviz.state import State
from fracviz.views.accuracy import by_accuracy, with_levels
from fracviz.views.chart import ChartView
from fracviz.views.table import TableView
from solver_core import Convergence, InputError, Problem, limits
from solver_core.analysis import Growth, converge, grow
from solver_core.problems.poisson import levels_of
from solver_core.support import quoted

_KEPT_SETTINGS = ("s", "r", "k", "rule")
_MOST_KEPT = 5


def progress(problem: Problem, level: float) -> float:
    """The share of the work on all levels that is done once `level` is solved."""
    return float(min(1, 2.0 ** (problem.dim * (level - problem.level))))


def _by_level(plot: Callable[..., Any], problem: Problem, *kept: Problem) -> Iterator[Partial]:
    others: list[Convergence] = []
    for other in kept:
        *_, result = converge(other, limits.DASHBOARD_NODES)
        others.append(result)
    for result in worth_showing(converge(problem, limits.DASHBOARD_NODES)):
        chart = plot(result, others) if others else plot(result)
        yield Partial(chart, progress(problem, result.levels[-1]))


def _growth(plot: Callable[[Growth], Chart], problem: Problem) -> Iterator[Partial]:
    for result in worth_showing(grow(problem, limits.DASHBOARD_NODES)):
        yield Partial(plot(result), progress(problem, result.levels[-1]))


def kept_problems(state: State) -> Iterator[Problem]:
    """The problems of the kept curves, on the current domain and the nearest allowed level."""
    problem = state.spectral
    for entry in filter(None, state.kept.split(";")[-_MOST_KEPT:]):
        texts = entry.split(",")
        if len(texts) != len(_KEPT_SETTINGS):
            raise InputError(f"The kept curve {quoted(entry)} is not s,r,k,rule: clear the curves.")
        values = {name: link.from_text(name, texts[i]) for i, name in enumerate(_KEPT_SETTINGS)}
        levels = levels_of(problem.domain, values["k"], problem.refinement, True, dashboard=True)
        if values["k"] in problem.domain.orders and levels:
            values["r"] = values["r"] if problem.uses_r else problem.r
            yield problem.replace(**values, level=min(max(problem.level, levels[0]), levels[-1]))


class ConvergenceView(ChartView):
    title = "Error against mesh size"

    def job(self) -> Job:
        if self.state.spectral.accuracy:
            return by_accuracy(error_by_accuracy, self.state.spectral, True)
        return Job(_by_level, convergence.error_against_h, self.state.spectral)


class ComparisonView(ConvergenceView):
    """The error against the mesh size, beside curves that the user keeps."""

    actions: ClassVar[dict[str, str]] = {"keep": "Keep curve", "clear": "Clear"}

    def job(self) -> Job:
        if self.state.spectral.accuracy:
            return super().job()
        kept = kept_problems(self.state)
        return Job(_by_level, convergence.error_against_h, self.state.spectral, *kept)

    def unused(self) -> tuple[str, ...]:
        if self.state.spectral.accuracy:
            return tuple(self.actions)
        return () if self.state.kept else ("clear",)

    def keep(self) -> None:
        entry = ",".join(link.to_text(getattr(self.state, name)) for name in _KEPT_SETTINGS)
        entries = [each for each in self.state.kept.split(";") if each not in ("", entry)]
        self.state.kept = ";".join([*entries, entry][-_MOST_KEPT:])

    def clear(self) -> None:
        self.state.kept = ""


class CostView(ChartView):
    title = "Error against total cost"

    def job(self) -> Job:
        kept = kept_problems(self.state)
        return Job(
            _by_level, convergence.error_against_cost, with_levels(self.state.spectral), *kept
        )


class RatesView(TableView):
    title = "Observed rates"

    def job(self) -> Job:
        return Job(_by_level, convergence.rate_table, with_levels(self.state.spectral))


class ErrorSplitView(ChartView):
    title = "Where the error comes from"

    def job(self) -> Job:
        return Job(_by_level, convergence.error_split, with_levels(self.state.spectral))


class NodeGrowthView(ChartView):
    title = r"Growth of $\tilde M$"

    def job(self) -> Job:
        if self.state.spectral.accuracy:
            return by_accuracy(nodes_by_accuracy, self.state.spectral)
        return Job(_growth, growth.node_growth, self.state.spectral)


class GrowthFitsView(ChartView):
    title = r"Does $\tilde M$ grow like a logarithm?"

    def job(self) -> Job:
        return Job(_growth, growth.growth_fits, with_levels(self.state.spectral))

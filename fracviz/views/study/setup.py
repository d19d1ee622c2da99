"""Choosing the ranges of a study, and running it."""

import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, ClassVar

from fracviz.jobs import Job, Partial
from fracviz.plots.study import place_of
from fracviz.state import State
from fracviz.views.base import View
from fracviz.views.study.rows import RANGES, Rows
from solver_core import InputError, Problem
from solver_core.studies import Grid, Row, from_csv, run_grid, to_csv
from solver_core.support import quoted

_NEWS_SECONDS = 0.5  # between the updates of the table and the plots


@dataclass(eq=False)
class Run:
    """A grid and its finished rows, which outlive a cancelled job."""

    grid: Grid
    origin: Problem
    rows: dict[str, Row] = field(default_factory=dict)

    def so_far(self) -> Rows:
        return Rows(tuple(self.rows.values()), self.origin)


def _work(run: Run) -> Iterator[Partial | Rows]:
    news, told = Partial(run.so_far(), len(run.rows) / len(run.grid)), time.monotonic()
    for row in run_grid(run.grid, done=run.so_far().rows):
        run.rows[row["case"]] = row
        if time.monotonic() - told > _NEWS_SECONDS:
            news = Partial(run.so_far(), len(run.rows) / len(run.grid))
            told = time.monotonic()
        yield news
    yield run.so_far()


def _read(name: str, data: bytes) -> Rows:
    try:
        return Rows(tuple(from_csv(data)))
    except InputError as error:
        raise InputError(f"{quoted(name)}: {error}") from None


def _csv(rows: Rows) -> bytes:
    return to_csv(rows.rows)


@lru_cache(maxsize=32)
def _grid(**options: Any) -> Grid:
    return Grid(dashboard=True, **options)


class StudyView(View):
    title = "Ranges"
    controls = tuple(f"study_{name}" for name in RANGES)
    actions: ClassVar = {"run": "Run study"}
    formats = ("csv",)
    opens = "Open results…"
    persistent = True

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self._run: Run | None = None
        self._plan: list[list[str]] = []

    def job(self) -> Job | None:
        run = self._run
        return None if run is None else Job(_work, run, size=run.grid.largest, keep=False)

    def draw(self, result: Rows) -> None:
        self.state.study = result

    def restyle(self) -> None:
        try:
            grid = self._grid()
        except InputError as error:
            self._plan = [["This study cannot run"], [str(error)]]
        else:
            self._plan = [
                ["cases", "largest $n$", "predicted time"],
                [f"{len(grid):,}", f"{grid.largest:,}", _duration(grid.predicted_seconds)],
            ]
        rows = self.state.study.rows if self.state.study else ()
        failed = sum(row["status"] != "ok" for row in rows)
        total = f" of {len(self._run.grid):,}" if self._run else ""
        done = ""
        if rows:
            done = f"Cases on {place_of(rows)}: {len(rows):,}{total} done, {failed:,} failed. "
        self.caption = done + (
            "Give lists as 1,2 and ranges as start:stop:step. A new run takes the domain and the "
            "data of the sidebar."
        )

    def details(self) -> dict[str, Any]:
        return {"table": self._plan}

    def unused(self) -> tuple[str, ...]:
        problem = self.state.problem
        ruled = not problem.departure and problem.tol is None
        applies = {"study_r": problem.uses_r, "study_rule": ruled}
        return tuple(name for name, used in applies.items() if not used)

    def run(self) -> None:
        self._run = Run(self._grid(), self.state.problem)

    def download(self, extension: str) -> Job:
        if not self.state.study:
            raise InputError("There are no results to download yet: run the study first.")
        # A cancelled run has rows that it had no time to report.
        rows = self._run.so_far() if self._run else self.state.study
        return Job(_csv, rows, keep=False)

    def read(self, name: str, data: bytes) -> Job:
        return Job(_read, name, data, keep=False)

    def opened(self, result: Rows) -> None:
        self._run = None
        self.draw(result)

    def _grid(self) -> Grid:
        state, unused = self.state, self.unused()
        options = {n: getattr(state, f"study_{n}") for n in RANGES if f"study_{n}" not in unused}
        fixed = {name: value for name, value in state.arguments.items() if name not in RANGES}
        return _grid(domain=state.region, **fixed, **options)


def _duration(seconds: float) -> str:
    if seconds < 90:
        return f"about {max(seconds, 1):.0f} s"
    return f"about {seconds / 60:.0f} min"

"""Running the cases of a grid, and working out each one's rate."""

from collections.abc import Callable, Generator, Iterable, Mapping, Sequence, Set
from contextlib import closing
from itertools import pairwise
from math import log
from typing import Any

from ..exact import above_round_off
from .case import Case
from .columns import RATES, Row
from .grid import Grid
from .rows import solve_case

# Gives a row for each case, in any order.
Executor = Callable[[Sequence[Case]], Generator[Row, None, None]]


def solve_locally(cases: Sequence[Case]) -> Generator[Row, None, None]:
    """The executor that solves the cases in this process, one after another."""
    return (solve_case(case) for case in cases)


def run_grid(
    grid: Grid, done: Iterable[Row] = (), executor: Executor = solve_locally
) -> Generator[Row, None, None]:
    """Yield the row of each case that is not among `done`, as it finishes.

    >>> [round(row["observed_rate"] or 0, 1) for row in run_grid(Grid(s=0.75, r=2, level="4:5"))]
    [0, 1.0]
    """
    known = {row["case"]: row for row in done}
    cases = {case.key: case for case in grid}
    missing = {key: case for key, case in cases.items() if key not in known}
    # A row that overtakes the level before it waits for that, by whose key it is listed here.
    waiting: dict[str, Row] = {}
    with closing(executor(list(missing.values()))) as rows:
        for finished in rows:
            row: Row | None = finished
            while row is not None:
                before = missing[row["case"]].key_before
                if before is not None and before not in known:
                    waiting[before] = row
                    break
                row |= _rates(row, cases, known)
                known[row["case"]] = row
                yield dict(row)
                row = waiting.pop(row["case"], None)


def fill_in_rates(grid: Grid, rows: Mapping[str, Row], retried: Set[str]) -> None:
    """Fill in the rates that rows lacked because a lower level had failed and was retried."""
    cases = {case.key: case for case in grid}
    for key, case in cases.items():
        before = case.key_before
        if before is not None and not retried.isdisjoint((before, cases[before].key_before)):
            row = rows[key]
            row |= {name: x for name, x in _rates(row, cases, rows).items() if row[name] is None}


def _rates(row: Row, cases: Mapping[str, Case], known: Mapping[Any, Row]) -> Row:
    """The convergence rates of a row against the lower levels, whose rows must be in `known`."""
    case = cases[row["case"]]
    if (before := case.key_before) is None:
        return {}
    coarse, fine = known[before], row
    if case.options["refinement"] != "uniform":
        # Where the cells differ in size, n^(−1/d) stands for h.
        power = -1 / case.domain.dim
        coarse, fine = (each | {"h": each["n"] and each["n"] ** power} for each in (coarse, fine))
    rates = {RATES[error]: _rate(coarse, fine, error) for error in RATES.keys() & row.keys()}
    if first := known.get(cases[before].key_before):
        rates["estimated_rate"] = _estimated_rate(first, known[before], row)
    return rates


def _rate(coarse: Row, fine: Row, error: str) -> float | None:
    figures = coarse.get(error), fine[error], coarse["h"], fine["h"]
    if not all(each is not None and each > 0 for each in figures) or coarse["h"] == fine["h"]:
        return None
    return log(coarse[error] / fine[error]) / log(coarse["h"] / fine["h"])


def _estimated_rate(*rows: Row) -> float | None:
    """The rate from the energies of three evenly spaced levels.

    The differences of the energy shrink like the squared error.
    """
    if any(row["energy"] is None for row in rows):
        return None
    (gap, step), (next_gap, next_step) = (
        (fine["level"] - coarse["level"], fine["energy"] - coarse["energy"])
        for coarse, fine in pairwise(rows)
    )
    sound = above_round_off(abs(next_step), rows[-1]["energy"])
    if gap != next_gap or step * next_step <= 0 or not sound:
        return None
    return log(step / next_step) / (2 * gap * log(2))

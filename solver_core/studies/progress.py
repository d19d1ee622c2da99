"""A study's progress bar, which moves by the predicted cost of the cases and not by their count."""

from collections.abc import Generator, Iterable

from ..support.progress import TIME_LEFT, bar
from .columns import Row
from .grid import Grid


def with_progress(rows: Iterable[Row], grid: Grid, done: list[Row]) -> Generator[Row, None, None]:
    """Yield the new rows while showing a bar. `done` are the rows that a resumed study had."""
    solved = {row["case"] for row in done}
    costs = {case.key: grid.cost_of(case) for case in grid if case.key not in solved}
    first, label, spent = len(grid) - len(costs), f"{{}}/{len(grid)} cases".format, 0.0
    layout = "{desc} |{bar}| {percentage:3.0f}%, " + TIME_LEFT
    with bar(bool(costs), layout, sum(costs.values()), desc=label(first), smoothing=0.1) as move:
        for count, row in enumerate(rows, first + 1):
            yield row
            spent += costs[row["case"]]
            move(spent, label(count))

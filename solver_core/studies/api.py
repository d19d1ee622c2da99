"""The functions that users call."""

import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .. import limits
from ..domains import Domain, find_domain
from ..support.errors import InputError
from .axes import axis, each_of
from .cluster import connect
from .columns import Row
from .grid import Grid
from .journal import check_is_file, naming, open_journal, read_all
from .progress import with_progress
from .reading import from_csv
from .running import fill_in_rates, run_grid, solve_locally
from .tidying import tidy

if TYPE_CHECKING:
    from pandas import DataFrame


def study(
    domain: Any = "disc",
    s: Any = 0.5,
    r: Any = 0.5,
    k: Any = None,
    level: Any = None,
    *,
    out: str | os.PathLike[str] | None = None,
    scheduler: str | None = None,
    progress: bool = False,
    **options: Any,
) -> "DataFrame":
    """Solve every combination of the arguments' values, and tabulate the results.

    Each argument of `solve` may be a value, an iterable of values, or a text such as
    "0.25,0.75", "3:6" or "0.1:0.9:0.05". Unless `solver` is given, four or more values of s share
    a reduced basis.

    Parameters
    ----------
    domain
        The domains.
    s
        The powers of the operator.
    r
        The regularities of the paper's right-hand side.
    k
        The orders of the elements.
    level
        The numbers of refinements of the coarse mesh.
    out
        A CSV file that gets each row as it finishes. The cases that it has are not solved again,
        unless they failed through the machine, as for lack of memory.
    scheduler
        The address of a Dask scheduler, as "tcp://HOST:PORT", whose workers do the solving.
    progress
        Whether to show a bar with the time left on standard error.
    **options
        Further arguments of `solve`.

    Returns
    -------
    DataFrame
        A row for each case, with its arguments and figures as columns.

    Raises
    ------
    InputError
        Before any work, if a value, the file or the scheduler cannot be used. A case that fails
        raises nothing: its `status` is "failed", and its `reason` says why.

    Examples
    --------
    >>> fracviz.study("disc", s=0.75, r=2, level="4:5").observed_rate.round(1).tolist()
    [nan, 1.0]
    """
    from .frame import to_frame

    grid = open_grid(domain, s=s, r=r, k=k, level=level, **options)
    return to_frame(conduct(grid, out, scheduler, progress))


def read_study(path: str | os.PathLike[str]) -> "DataFrame":
    """Read a study's CSV file, even one that is unfinished or that a spreadsheet has saved.

    Parameters
    ----------
    path
        The file that `study`, the command or the dashboard wrote.

    Returns
    -------
    DataFrame
        A row for each case in the file, with the columns that `study` returns.

    Raises
    ------
    InputError
        If the file cannot be read or is not a study.

    Examples
    --------
    >>> table = fracviz.study("square", s=[0.25, 0.75], level=3, out="squares.csv")
    >>> fracviz.read_study("squares.csv").s.tolist()
    [0.25, 0.75]
    """
    from .frame import to_frame

    source = Path(path)
    with naming("read", source):
        check_is_file(source)
        with source.open("rb") as file:
            return to_frame(from_csv(read_all(file)))


def open_grid(domain: Any = "disc", **options: Any) -> Grid:
    """A grid whose domains may be paths of files. Never call this on text from a web page."""
    cracks = axis("keep_cracks", options.get("keep_cracks"), 2)
    if len(cracks) > 1:
        raise InputError("keep_cracks cannot vary: read the file both ways, and list both domains.")
    return Grid(list(islice(_domains(domain, *cracks), limits.STUDY_CASES + 1)), **options)


def conduct(
    grid: Grid,
    out: str | os.PathLike[str] | None = None,
    scheduler: str | None = None,
    progress: bool = False,
    on_row: Callable[[Row], object] | None = None,
) -> list[Row]:
    """Run a study, resuming from `out` if that exists, and give all rows in the grid's order.

    `on_row` is called with each new row once it is saved.
    """
    with ExitStack() as stack:
        executor = solve_locally if scheduler is None else stack.enter_context(connect(scheduler))
        journal = None if out is None else stack.enter_context(open_journal(Path(out), grid))
        done = journal.rows if journal else []
        rows = {row["case"]: row for row in done}
        new = stack.enter_context(closing(run_grid(grid, done, executor)))
        if progress:
            new = stack.enter_context(closing(with_progress(new, grid, done)))
        for row in new:
            if journal:
                journal.add(row)
            rows[row["case"]] = row
            if on_row:
                on_row(row)
    if out is not None and journal and journal.retried:
        fill_in_rates(grid, rows, journal.retried)
        tidy(Path(out), rows)
    return [rows[case.key] for case in grid]


def _domains(given: Any, keep_cracks: bool) -> Iterator[Domain]:
    for item in each_of(given):
        # A file's name may have a comma in it.
        if isinstance(item, str) and not os.path.isfile(item):
            yield from (find_domain(part.strip(), keep_cracks) for part in item.split(","))
        else:
            yield find_domain(item, keep_cracks)

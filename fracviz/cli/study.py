"""`fracviz study`: every combination of some values."""

import argparse
import codecs
import sys
import warnings

from solver_core.problems.poisson import OPTIONS, SOLVERS
from solver_core.studies import Row, conduct, open_grid, to_csv

from .options import add_options, read_lists


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "Each option of the problem takes a list (0.25,0.75) and may be repeated. Numbers may be "
        "inclusive ranges (3:6 or 0.1:0.9:0.05). Values for different parts of the boundary hold "
        "together: --bc left=neumann --bc right=neumann,robin gives two cases."
    )
    add_options(parser, OPTIONS, many=True)
    parser.add_argument(
        "--solver",
        action="append",
        help=f"{', '.join(SOLVERS)} (default: reduced for four values of s or more, else fused)",
    )
    parser.add_argument(
        "--out", metavar="FILE", help="the CSV file to fill or resume (default: print the rows)"
    )
    parser.add_argument("--scheduler", metavar="tcp://HOST:PORT", help="run on this Dask cluster")
    parser.add_argument("--no-progress", action="store_true", help="show no progress bar")


def run(arguments: argparse.Namespace) -> int:
    grid = open_grid(**read_lists(arguments, OPTIONS), solver=arguments.solver)
    out = arguments.out
    new: list[Row] = []
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: _tell(str(message))
            rows = conduct(grid, out, arguments.scheduler, not arguments.no_progress, new.append)
    except KeyboardInterrupt:
        if out is None:
            _print(new)
            _tell("Stopped. With --out FILE, a study can be resumed.")
        else:
            _tell(f"Stopped. The finished rows are in {out}: run the same command to resume.")
        raise

    failed = [row for row in rows if row["status"] != "ok"]
    if out is None:
        _print(rows)
    else:
        print(
            f"{out}: {len(rows):,} {'case' if len(rows) == 1 else 'cases'}, {len(new):,} new, "
            f"{len(failed):,} failed."
        )
    if failed:
        _tell(f"{len(failed):,} of {len(rows):,} failed. The first: {failed[0]['reason']}")
    return int(len(failed) == len(rows))


def _print(rows: list[Row]) -> None:
    data, stream = to_csv(rows), sys.stdout
    is_legacy = codecs.lookup(getattr(stream, "encoding", None) or "utf-8").name != "utf-8"
    if is_legacy and hasattr(stream, "buffer") and not stream.isatty():
        # A pipe or file in a code page, as on Windows, has no π. It gets the bytes of a study's
        # file instead, whose byte-order mark tells the reader so.
        stream.flush()
        stream.buffer.write(data)
    else:
        stream.write(data.decode("utf-8-sig"))


def _tell(message: str) -> None:
    print(f"fracviz: {message}", file=sys.stderr)

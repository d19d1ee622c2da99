"""What the readers of text formats share."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby, islice
from typing import Any

import numpy as np

from ....support.arrays import Floats, Indices
from ....support.errors import InputError, quoted
from ..raw import unsupported_cells

# By dimension and number of nodes, for the formats in which these tell the shape.
_SHAPES = {
    0: {1: "vertex"},
    1: {2: "line", 3: "line"},
    2: {3: "triangle", 6: "triangle", 4: "quad", 8: "quad", 9: "quad"},
    3: {
        **{4: "tetra", 10: "tetra", 5: "pyramid", 13: "pyramid", 6: "wedge", 15: "wedge"},
        **{18: "wedge", 8: "hexahedron", 20: "hexahedron", 27: "hexahedron"},
    },
}


def shape_of(dim: int, nodes: int) -> str:
    """The shape of a cell of this dimension with this many nodes."""
    if nodes not in _SHAPES[dim]:
        raise unsupported_cells(f"{dim}D with {nodes} nodes")
    return _SHAPES[dim][nodes]


def truncation_error(what: str) -> InputError:
    """The error for a file that holds fewer entries than it announces."""
    return InputError(f"The file is truncated or damaged: it has fewer {what} than it announces.")


def data_lines(text: str, comment: str = "#") -> Iterator[str]:
    """The lines of a text, without comments and blank lines."""
    return filter(None, (line.partition(comment)[0].strip() for line in text.split("\n")))


def take(lines: Iterator[str], count: int | str, what: str) -> list[str]:
    """The next `count` lines. `what` names them in the error if the file ends first."""
    found = list(islice(lines, int(count)))
    if len(found) < int(count):
        raise truncation_error(what)
    return found


def unread(lines: Iterator[str]) -> tuple[str, ...]:
    """A note if lines remain after the last table that the file announces."""
    count = sum(1 for _ in lines)
    return (f"Left out, as lines after the last table: {count:,}.",) if count else ()


def numbers_in(text: str | bytes, what: str) -> Floats:
    """All numbers in a text, parted by white space. `what` names them in an error."""
    try:
        return np.fromstring(text, sep=" ") if text.strip() else np.zeros(0)
    except ValueError:
        raise InputError(f"The {what} hold text where the format has numbers.") from None


def table(lines: Sequence[str], what: str, least: int = 1) -> Floats:
    """The numbers on the lines as a matrix, which must have `least` columns or more."""
    width = max(least, len(lines[0].split())) if lines else least
    numbers = numbers_in(" ".join(lines), what)
    if len(numbers) != width * len(lines):
        odd = next((line for line in lines if len(line.split()) != width), lines[0])
        raise InputError(
            f"The file is truncated or damaged: among the {what}, {quoted(odd)} does not have "
            f"{width} numbers."
        )
    return numbers.reshape(len(lines), width)


def runs(rows: Iterable[Sequence[Any]]) -> Iterator[Indices]:
    """Arrays of the consecutive rows that are equally long."""
    return (np.array(list(run), dtype=np.int64) for _, run in groupby(rows, len))


class Numbering:
    """Maps a file's node or cell numbers, which may be unordered and have gaps, to rows."""

    def __init__(self, numbers: Any) -> None:
        numbers = np.asarray(numbers, dtype=np.int64)
        self._order = np.argsort(numbers, kind="stable")
        self._sorted = numbers[self._order]

    def rows(self, wanted: Any) -> Indices:
        """The position of each number, or −1 if there is none."""
        wanted = np.asarray(wanted, dtype=np.int64)
        if not len(self._sorted):
            return np.full(wanted.shape, -1)
        found = self._sorted.searchsorted(wanted, side="right") - 1
        return np.where(self._sorted[found] == wanted, self._order[found], -1)

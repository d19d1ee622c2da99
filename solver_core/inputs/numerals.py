"""Numbers as spreadsheets write them, with a decimal point or comma and grouped digits."""

import re
from typing import NamedTuple

_PLAIN = re.compile(r"[-+]?(\d+(?P<mark>[.,])\d+|\d+\.?|(?P<bare>\.)\d+)([eE][-+]?\d+)?", re.ASCII)
_GROUPED = re.compile(
    r"[-+]?[1-9]\d{0,2}(?P<group>[,.'’ ])\d{3}((?P=group)\d{3})*((?!(?P=group))(?P<mark>[.,])\d+)?",
    re.ASCII,
)


class Numeral(NamedTuple):
    value: float
    mark: str  # the decimal mark, or "" for a whole number
    may_be_grouped: bool  # as 1,234 may be


def read_numeral(cell: str) -> Numeral | None:
    """The number in a cell, or None if it holds something else."""
    cell = re.sub("[−–]", "-", cell)
    grouped = _GROUPED.fullmatch(cell)
    if plain := _PLAIN.fullmatch(cell):
        mark = plain["mark"] or plain["bare"] or ""
        return Numeral(float(cell.replace(",", ".")), mark, grouped is not None)
    if grouped:
        digits = cell.replace(grouped["group"], "").replace(",", ".")
        return Numeral(float(digits), grouped["mark"] or "", False)
    return None

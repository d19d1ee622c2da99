"""Cut text into rows of cells, finding out which delimiter it uses."""

import csv
import re
from collections import Counter
from typing import NamedTuple

from solver_core.inputs.numerals import Numeral, read_numeral

# Among equally good delimiters the first wins: a comma may be a decimal mark, so it is last.
_DELIMITERS = ";\t| ,"
_COLUMNS_READ = 100
SPREADSHEET_ERROR = r"#(?:N/A|NV|[A-Z/0]+[!?]|#+(?=[,;\t]))"
_COMMENT = re.compile(rf"^(%|//).*|(^|(?<=\s))(?!{SPREADSHEET_ERROR})#(?![,;\t]).*")
_UNIT = re.compile(r"[(\[][a-zA-Zµμ]+[)\]]")
_BETWEEN_PAIRS = re.compile(r"(?<=[)\]])[,; ]*(?=[(\[])")
_BRACKETED = re.compile(r"[(\[]+([^()\[\]]*)[)\]]+[,;]?")


class Row(NamedTuple):
    line: int
    text: str
    cells: list[str]
    numerals: dict[int, Numeral]  # by column


class Table(NamedTuple):
    rows: list[Row]
    delimiter: str
    numeric_columns: tuple[int, ...]  # those of the commonest row with two numbers or more


def content_lines(text: str) -> list[tuple[int, str]]:
    """The lines that are neither blank nor comments, with their numbers."""
    return [
        (number, piece)
        for number, line in enumerate(text.lstrip("\ufeff").splitlines(), 1)
        for piece in _pieces(line)
    ]


def read_table(lines: list[tuple[int, str]]) -> Table:
    """The lines, cut so that as many as possible have numbers in the same columns."""
    best, most = Table([], ",", ()), 0
    for delimiter in filter(lambda mark: any(mark in line for _, line in lines), _DELIMITERS):
        rows = [_row(number, line, delimiter) for number, line in lines]
        layouts = Counter(tuple(row.numerals) for row in rows if len(row.numerals) > 1)
        for columns, count in layouts.most_common(1):
            if count > most:
                best, most = Table(rows, delimiter, columns), count
    return best


def _pieces(line: str) -> list[str]:
    """The content of a line: as a rule one piece, but one for each pair of [(0, 0), (1, 0)]."""
    line = re.sub(r"[^\S\t]+", " ", line).replace("\u200b", "").strip(" ")
    line = _UNIT.sub("", _COMMENT.sub("", line))
    pairs = [_BRACKETED.fullmatch(piece.strip()) for piece in _BETWEEN_PAIRS.split(line)]
    pieces = [pair[1] for pair in pairs if pair] if all(pairs) else [line]
    return [piece for piece in pieces if piece.strip(_DELIMITERS + '"[]')]


def _row(number: int, line: str, delimiter: str) -> Row:
    content = " ".join(line.split()) if delimiter == " " else line
    try:
        cells = next(csv.reader([content], delimiter=delimiter, skipinitialspace=delimiter != " "))
    except csv.Error:
        cells = [content]
    cells = [cell.strip().strip("'") for cell in cells[:_COLUMNS_READ]]
    numerals = {column: found for column, cell in enumerate(cells) if (found := read_numeral(cell))}
    return Row(number, line.strip(), cells, numerals)

"""Cut text into rows of cells, finding out which delimiter it uses."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from .numerals import Numeral, read_numeral

# Among equally good delimiters the first wins: a comma may be a decimal mark, so it is last.
_DELIMITERS = ";\t| ,"
_COLUMNS_READ = 500
_COMMENTS_READ = _LINES_IN_CELL = 20
_HEADER_CHARACTERS = 5_000
SPREADSHEET_ERROR = r"#(?:N/A|NV|[A-Z/0]+[!?]|#+(?=[,;\t]))"
_COMMENT = re.compile(rf"^(%|//).*|(^|(?<=\s))(?!{SPREADSHEET_ERROR})#(?![,;\t]).*")
_UNIT = re.compile(r"[(\[][a-zA-Zµμ]+[)\]]")
_AXIS_AS_UNIT = re.compile(r"(?i) ?[(\[](lon|long|longitude|lat|latitude)[)\]]")
# A comment that may name the columns, perhaps after a label such as "Columns:".
_COMMENTED_HEADER = re.compile(r"(?:#+|%+|//)\s*(?:[\w ]{1,20}[:=])?\s*(.+)")
_PROSE = re.compile(r"(?i)[,;]|(^|\s)(and|of|in|the|vs|coordinates|points|vertices)(\s|$)")
_OPEN_QUOTE = re.compile(r'(^|[,;\t|])"[^"]*$')
_CLOSING_QUOTE = re.compile(r'[^"]*"($|[,;\t|])')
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
        for number, line in _records(text.lstrip("\ufeff").splitlines())
        for piece in _pieces(line)
    ]


def read_table(lines: list[tuple[int, str]]) -> Table:
    """The lines, cut so that as many as possible have their numbers or their cells in columns."""
    best, most = Table([], ",", ()), 0
    for delimiter in filter(lambda mark: any(mark in line for _, line in lines), _DELIMITERS):
        rows = [_row(number, line, delimiter) for number, line in lines]
        data = [row for row in rows if len(row.numerals) > 1]
        # Missing values vary the columns that hold numbers, but not the count of cells.
        aligned = max(Counter(len(row.cells) for row in data).values(), default=0)
        for columns, count in Counter(tuple(row.numerals) for row in data).most_common(1):
            if (count := max(count, aligned)) > most:
                best, most = Table(rows, delimiter, columns), count
    return best


def comments_above(text: str, line: int, delimiter: str) -> Iterator[list[str]]:
    """The comments above a line, the nearest first, each cut into cells as a header would be."""
    for comment in reversed(text.lstrip("\ufeff").splitlines()[: line - 1][-_COMMENTS_READ:]):
        if found := _COMMENTED_HEADER.fullmatch(comment.strip()[:_HEADER_CHARACTERS]):
            names = re.sub(r" ?[(\[][^()\[\]]*[)\]]", "", _AXIS_AS_UNIT.sub(r"_\1", found[1]))
            for mark in dict.fromkeys(delimiter.strip(" ") + ";\t|,"):
                if mark in names:
                    yield _row(0, names, mark).cells
            if not _PROSE.search(names):
                yield _row(0, names, " ").cells


def _records(lines: list[str]) -> Iterator[tuple[int, str]]:
    """The lines with their numbers, joined where a quoted cell has a line break in it."""
    start = 0
    while start < len(lines):
        stop = start + 1
        if lines[start].count('"') % 2 and _OPEN_QUOTE.search(_COMMENT.sub("", lines[start])):
            later = enumerate(lines[stop : stop + _LINES_IN_CELL], stop + 1)
            end, closing = next(((end, line) for end, line in later if '"' in line), (stop, ""))
            stop = end if _CLOSING_QUOTE.match(closing) else stop
        yield start + 1, " ".join(lines[start:stop])
        start = stop


def _pieces(line: str) -> list[str]:
    """The content of a line: as a rule one piece, but one for each pair of [(0, 0), (1, 0)]."""
    line = re.sub(r"[^\S\t]+", " ", line).replace("\u200b", "").strip(" ")
    line = _UNIT.sub("", _AXIS_AS_UNIT.sub(r"_\1", _COMMENT.sub("", line)))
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

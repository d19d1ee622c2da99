"""From the cells of a study's file to values, however a spreadsheet spelled them."""

from collections.abc import Iterable
from functools import lru_cache
from math import isfinite

from ..inputs.numerals import read_numeral
from ..support.errors import InputError, quoted
from .columns import COUNTS, FLAGS, NUMBERS_OR_TEXTS, TEXTS

# Spreadsheets write truth values in the language of their menus.
_TRUTH = {
    **dict.fromkeys(("true", "1", "wahr", "vrai", "verdadero", "vero", "waar", "verdadeiro"), True),
    **dict.fromkeys(("false", "0", "falsch", "faux", "falso", "onwaar"), False),
}
# What R, pandas and databases write for no value.
_NOTHING = ("", "na", "nan", "n/a", "#n/a", "null", "<na>")


def decimal_mark(cells: Iterable[str], delimiter: str) -> str:
    """A file's decimal mark, taken from the first number that is not ambiguous."""
    for cell in cells:
        if (numeral := read_numeral(cell)) and numeral.mark and not numeral.may_be_grouped:
            return numeral.mark
    return "," if delimiter == ";" else "."


@lru_cache(maxsize=1024)
def read_cell(column: str, cell: str, mark: str) -> str | float | bool | None:
    """The value of a cell in this column, in a file whose decimal mark is `mark`."""
    if cell.lower() in _NOTHING:
        return None
    text = cell.removeprefix("'")
    if column in TEXTS:
        return text
    if column in FLAGS:
        if text.lower() not in _TRUTH:
            raise InputError(f"{column} = {quoted(cell)} is neither true nor false.")
        return _TRUTH[text.lower()]
    if column == "estimate" and text.isalpha() and text.lower() in _TRUTH:
        return None  # An earlier release wrote the option there in a failed row.
    numeral = read_numeral(" ".join(text.split()))
    if column in NUMBERS_OR_TEXTS and (numeral is None or text != cell):
        return text
    if numeral is None or not isfinite(numeral.value):
        raise InputError(f"{column} = {quoted(cell)} is not a number.")
    value = numeral.value
    if numeral.may_be_grouped and numeral.mark != mark:
        if column not in COUNTS:
            raise InputError(f"{column} = {quoted(cell)} has another decimal mark than the rest.")
        value = round(1000 * value)
    if column in COUNTS and value % 1:
        raise InputError(f"{column} = {quoted(cell)} is not a whole number.")
    return int(value) if column in COUNTS else value

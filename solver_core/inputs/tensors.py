"""Tensor fields: a matrix at each point, for an anisotropic diffusion coefficient a."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import isfinite
from numbers import Real
from typing import Any, Self

import numpy as np

from ..support.arrays import Floats
from ..support.errors import InputError, quoted
from .expression.tokens import QUOTED
from .fields import Field, Named
from .functions import PythonFunction

_WRAPPED = re.compile(r"(?:\w+\.)?(?:array|as_matrix|as_tensor|Matrix|Constant)\s*\((.*)\)", re.S)
_DIAGONAL = re.compile(r"(?:\w+\.)?diag\s*(\(.*\))", re.S)
_MARKS = re.compile(rf"{QUOTED}|[()\[\]{{}},;]")
# Entries typed to a few digits, or computed in single precision, count as equal.
_ASYMMETRY = 1e-6


@dataclass(frozen=True)
class Entries:
    """The function of a tensor that is given entry by entry."""

    rows: tuple[tuple[Field, ...], ...]

    def __call__(self, coordinates: Floats, named: Named | None) -> Floats:
        return np.array([[entry(coordinates, named) for entry in row] for row in self.rows])


@dataclass(frozen=True)
class Tensor(Field):
    """A field whose values are (d, d, ...)."""

    @classmethod
    def of_rows(
        cls, role: str, rows: Sequence[Sequence[Any]], dim: int, names: Collection[str]
    ) -> Self:
        """Make a tensor from rows of entries, each a number, a formula or a callable."""
        if [len(row) for row in rows] != [dim] * dim:
            raise InputError(
                f"{role} must be a number or a {dim}×{dim} tensor on this domain, but its rows "
                f"have {quoted(', '.join(str(len(row)) for row in rows))[1:-1]} entries."
            )
        fields = tuple(
            tuple(_entry(f"{role}[{i}][{j}]", entry, dim, names) for j, entry in enumerate(row))
            for i, row in enumerate(rows)
        )
        entries = [entry for row in fields for entry in row]
        text = None
        if all(entry.text is not None for entry in entries):
            lines = (", ".join(entry.text or "" for entry in row) for row in fields)
            text = f"[[{'], ['.join(lines)}]]"
        used = frozenset[str]().union(*(entry.names for entry in entries))
        return cls(role, text, text or tuple(each.key for each in entries), Entries(fields), used)

    @property
    def latex(self) -> str | None:
        if self.text is None or not isinstance(self.function, Entries):
            return None
        rows = (" & ".join(entry.latex or "" for entry in row) for row in self.function.rows)
        return r"\begin{pmatrix} " + r" \\ ".join(rows) + r" \end{pmatrix}"

    @property
    def is_constant(self) -> bool:
        entries = self.function
        return isinstance(entries, Entries) and all(
            entry.is_constant for row in entries.rows for entry in row
        )

    def __call__(self, coordinates: Floats, named: Named | None = None) -> Floats:
        if isinstance(self.function, PythonFunction):
            return self.function.values(coordinates, named or {})
        return np.asarray(self.function(coordinates, named))

    def definite(self, coordinates: Floats, values: Floats) -> Floats:
        """Check that the values are symmetric positive definite, and return them symmetrised."""
        diagonal = np.einsum("ii...->i...", values)
        fault, bad = "positive definite", (diagonal <= 0).any(axis=0)
        if not bad.any():
            root = np.sqrt(diagonal)
            unit = values / root / root[:, None]
            fault, bad = "symmetric", (np.abs(unit - unit.swapaxes(0, 1)) > _ASYMMETRY).any((0, 1))
        if not bad.any() and len(values) > 1:
            # Sylvester's criterion, beyond what round-off can make of a singular matrix.
            minor = 1 - unit[0, 1] ** 2
            if len(values) == 3:
                last = minor * (1 - unit[0, 2] ** 2) - (unit[1, 2] - unit[0, 1] * unit[0, 2]) ** 2
                minor = np.minimum(minor, last)
            fault, bad = "positive definite", minor <= 1e-15
        if bad.any():
            place = "" if self.is_constant else f" at {self.place(coordinates, bad)}"
            raise InputError(
                f"{self} is not {fault}{place}: a tensor must be symmetric and positive definite "
                "all over the domain."
            )
        return (values + values.swapaxes(0, 1)) / 2


def typed_rows(text: str) -> list[list[str]] | None:
    """The entries of `[[a, b], [b, c]]`, `[a, b; b, c]` or `diag(a, c)`. None for other text."""
    text = text.strip()
    if wrapped := _WRAPPED.fullmatch(text):
        text = wrapped[1]
    if diagonal := _DIAGONAL.fullmatch(text):
        items = _items(diagonal[1], ",") or []
        items = (_items(items[0], ",") if len(items) == 1 else None) or items
        places = range(len(items))
        return [[items[i] if i == j else "0" for j in places] for i in places] or None
    if len(lines := _items(text, ";") or []) > 1:
        rows = [_items(f"[{line}]", ",") or [line] for line in lines]
        if any(len(row) == 1 for row in rows):
            raise InputError("Put commas between the entries of a tensor: [[1, 0], [0, 2]].")
        return rows
    lines = _items(text, ",") or []
    return [_items(line, ",") or [line] for line in lines] if len(lines) > 1 else None


def _items(text: str, separator: str) -> list[str] | None:
    """The parts of a text that is wholly in one pair of brackets."""
    text = text.strip()
    if text[:1] + text[-1:] not in ("[]", "()", "{}"):
        return None
    depth, cuts = 0, [0]
    for mark in _MARKS.finditer(text):
        depth += (mark[0] in "([{") - (mark[0] in ")]}")
        if depth == 0 and mark.end() < len(text):
            return None
        if depth == 0 or (depth == 1 and mark[0] == separator):
            cuts.append(mark.start())
    parts = [text[start + 1 : end].strip() for start, end in pairwise(cuts)]
    if len(parts) > 1 and not parts[-1]:  # after a final comma
        parts.pop()
    return None if depth else parts


def _entry(role: str, given: object, dim: int, names: Collection[str]) -> Field:
    if isinstance(given, Real):
        if not isfinite(given):
            raise InputError(f"{role} is not finite.")
        given = repr(float(given)).removesuffix(".0")
    if not (isinstance(given, str) or callable(given)):
        raise InputError(f"{role} must be a number, a formula or a function, not {quoted(given)}.")
    try:
        return Field.of(role, given, dim, names if isinstance(given, str) else ())
    except InputError as error:
        if str(error).startswith(role):
            raise
        raise InputError(f"In {role}: {error}") from None

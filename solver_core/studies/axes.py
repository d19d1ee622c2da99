"""The values that one option takes in a study, from a value, an iterable or a text."""

import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import islice, pairwise
from numbers import Real
from typing import Any

import numpy as np

from ..domains import BUILT_IN, Domain, built_in
from ..domains.domain import MAX_LEVEL
from ..inputs.fields import Field
from ..nodes import RULES, Rule
from ..problems.poisson.pipeline import check_solver
from ..support.checks import whole
from ..support.errors import InputError, quoted
from .ranges import is_number, parse_range

# In the order of the loops, outermost first: the mesh, the matrices, the load and its reduced
# basis, and last what only changes the nodes.
DEFAULTS: dict[str, Any] = {
    "domain": "disc", "k": 1, "level": None, "bc": "dirichlet", "a": 1.0, "robin": 1.0,
    "f": None, "r": 0.5, "kappa": 0.0,
    "project": False, "solver": None, "rule": None, "tol": None, "s": 0.5,
}  # fmt: skip

NUMBERS = ("s", "r", "tol", "kappa", "robin")
_WHOLE = {"k": range(1, 4), "level": range(MAX_LEVEL + 1)}


def axis(name: str, given: object, most: int) -> tuple[Any, ...]:
    """The distinct values, in a form that can be hashed. Levels are sorted, for the rates."""
    if given is None and DEFAULTS[name] is None:
        return (None,)
    items = DEFAULTS[name] if given is None else given
    found = list(islice(_expanded(name, items, most), most + 1))
    if not found:
        raise InputError(f"{name} is empty: give at least one value.")
    if len(found) > most:
        raise InputError(f"{name} has more values than the limit of {most:,} cases.")
    values = {label(value): value for value in (_value(name, each) for each in found)}.values()
    return tuple(sorted(values) if name == "level" else values)


def each_of(given: object) -> Iterable[Any]:
    if isinstance(given, np.ndarray | np.generic):
        given = given.tolist()
    is_many = isinstance(given, Iterable) and not isinstance(given, str | bytes | Mapping)
    return given if is_many else [given]  # type: ignore[return-value]


def label(value: object) -> str:
    """A text that tells values apart, and is the same in every run unless a function is in it."""
    if isinstance(value, float):
        return f"{value + 0.0:.15g}"
    if isinstance(value, Domain):
        return value.name if is_built_in(value) else f"{value.name} {value.identity}"
    if isinstance(value, tuple):
        return repr([label(each) for each in value])
    if isinstance(value, Field):
        return str(value.key)
    return next((name for name, rule in RULES.items() if rule == value), str(value))


def is_built_in(domain: Domain) -> bool:
    return BUILT_IN.get(domain.name) == domain


def has_function(value: object) -> bool:
    return isinstance(value, Field) or (isinstance(value, tuple) and any(map(has_function, value)))


def _expanded(name: str, given: object, most: int) -> Iterator[object]:
    for item in each_of(given):
        if not isinstance(item, str):
            yield item
        elif name in NUMBERS or name in _WHOLE:
            yield from parse_range(name, item, most)
        elif name in ("f", "a"):
            for part in _formulas(name, item):
                yield from parse_range(name, part, most) if ":" in part else [part]
        else:
            yield from (word.strip() for word in item.split(","))


def _formulas(name: str, text: str) -> list[str]:
    """Cut at the commas outside brackets, where no formula has one."""
    cuts, depth = [-1], 0
    for at, mark in enumerate(text):
        depth += (mark in "([{") - (mark in ")]}")
        if mark == "," and not depth:
            cuts.append(at)
    parts = [text[start + 1 : end] for start, end in pairwise([*cuts, len(text)])]
    if re.search(r"\d,\d", text) and not all(is_number(part.split(":")[0]) for part in parts):
        for left, right in pairwise(parts):
            if left[-1:].isdigit() and right[:1].isdigit():
                raise InputError(
                    f"{name} = {quoted(text)} can be read in two ways: write a decimal point, or "
                    "put a space after a comma that parts two formulas."
                )
    return [" ".join(part.split()) for part in parts]


def _value(name: str, value: Any) -> Any:
    if value is None and name in ("f", "tol"):
        return None
    if name == "domain":
        return value if isinstance(value, Domain) else built_in(value)
    if name in _WHOLE:
        return whole(
            name, int(value) if _is_real(value) and value % 1 == 0 else value, _WHOLE[name]
        )
    if name in NUMBERS:
        if not _is_real(value):
            raise InputError(f"{name} = {quoted(value)} is not allowed: give a finite number.")
        return float(value)
    if name in ("f", "a"):
        return _function(name, value)
    if name == "bc" and isinstance(value, Mapping):
        return tuple(
            (Field.of("The boundary predicate", part, 3) if callable(part) else part, str(kind))
            for part, kind in value.items()
        )
    if name == "project":
        if value not in (True, False):
            raise InputError(f"project = {quoted(value)} is not allowed: give True or False.")
        return bool(value)
    if name == "solver":
        check_solver(value)
    if name == "bc":
        return str(value).lower()
    return value if isinstance(value, Rule) else str(value)


def _function(name: str, value: Any) -> Field | str | float:
    if callable(value):
        # One field for all cases, or each would get a cache key of its own.
        return Field.of(name, value, 3)
    if name == "a" and (_is_real(value) or is_number(str(value))):
        return float(value)
    return label(value)


def _is_real(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and abs(value) < 1e308  # type: ignore[operator]

"""The values that one option takes in a study, from a value, an iterable or a text."""

import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import islice, pairwise
from numbers import Real
from typing import Any

import numpy as np

from ..domains import BUILT_IN, Domain, as_domain
from ..inputs.fields import Field
from ..inputs.objects import is_mesh_object
from ..inputs.parts import split_outside_brackets
from ..nodes import RULES, Rule
from ..problems.option import Option, Stage
from ..problems.poisson.options import OPTIONS
from ..problems.poisson.pipeline import SOLVERS
from ..support.checks import is_array, whole
from ..support.errors import InputError, quoted
from .data import Values, frozen, is_tensor
from .ranges import is_number, parse_range

_SOLVER = Option("solver", None, "word", Stage.REPORT, "Solver", "", choices=SOLVERS)
# In the order of the loops, outermost first, so that cases share what is dear to build.
AXES = {each.name: each for each in sorted((*OPTIONS.values(), _SOLVER), key=lambda o: o.stage)}


def axis(name: str, given: object, most: int) -> tuple[Any, ...]:
    """The distinct values of one option, in hashable form. Levels are sorted, for the rates."""
    default = AXES[name].default
    if given is None and default is None:
        return (None,)
    items = default if given is None else given
    found = list(islice(_expanded(name, items, most), most + 1))
    if not found:
        raise InputError(f"{name} is empty: give at least one value.")
    if len(found) > most:
        raise InputError(f"{name} has more values than the limit of {most:,} cases.")
    values = {label(value): value for value in (_value(name, each) for each in found)}.values()
    return tuple(sorted(values) if name == "level" else values)


def each_of(given: object) -> Iterable[Any]:
    """The items of an iterable, or else the one value. Texts, mappings and meshes are one value."""
    if isinstance(given, np.ndarray | np.generic):
        given = given.tolist()
    is_many = isinstance(given, Iterable) and not isinstance(given, str | bytes | Mapping)
    return given if is_many and not is_mesh_object(given) else [given]  # type: ignore[return-value]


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
    """Whether the domain is one of the built-in shapes, and not the user's own."""
    return BUILT_IN.get(domain.name) == domain


def has_function(value: object) -> bool:
    """Whether a value of an axis, or a nested tuple of values, holds a Python function."""
    return isinstance(value, Field) or (isinstance(value, tuple) and any(map(has_function, value)))


def _expanded(name: str, given: object, most: int) -> Iterator[object]:
    option = AXES[name]
    for item in [given] if name == "a" and is_tensor(given) else each_of(given):
        if not isinstance(item, str):
            yield item
        elif option.kind in ("number", "whole"):
            yield from parse_range(name, item, most)
        elif option.kind in ("formula", "parts") and not option.choices:
            for part in formulas(name, item):
                yield from parse_range(name, part, most) if _is_range(part) else [part]
        else:
            yield from (word.strip() for word in item.split(","))


def _is_range(text: str) -> bool:
    """Whether a text is a range. A formula may have a colon too, but not after a first number."""
    start, colon, _ = text.partition(":")
    return bool(colon) and (not start or is_number(start.replace("−", "-")))


def formulas(name: str, text: str) -> list[str]:
    """Split a list of formulas at the commas outside brackets, except in `lambda x, y:`."""
    parts: list[str] = []
    for part in split_outside_brackets(text, ","):
        if parts and re.fullmatch(r"\s*lambda\s[\w\s,]*", parts[-1]):
            parts[-1] += f",{part}"
        else:
            parts.append(part)
    if re.search(r"\d,\d", text) and not all(is_number(part.split(":")[0]) for part in parts):
        for left, right in pairwise(parts):
            if left[-1:].isdigit() and right[:1].isdigit():
                raise InputError(
                    f"{name} = {quoted(text)} can be read in two ways: write a decimal point, or "
                    "put a space after a comma that parts two formulas."
                )
    return [" ".join(part.split()) for part in parts]


def _value(name: str, value: Any) -> Any:
    option = AXES[name]
    if value is None and option.default is None and name not in ("level", "solver"):
        return None
    if name == "domain":
        return as_domain(value)
    if option.kind == "whole":
        low, high = map(int, option.bounds or ())
        is_whole = _is_real(value) and value % 1 == 0
        return whole(name, int(value) if is_whole else value, range(low, high + 1))
    if option.kind == "number":
        if not _is_real(value):
            raise InputError(f"{name} = {quoted(value)} is not allowed: give a finite number.")
        return float(value)
    if option.kind == "flag":
        if value not in (True, False):
            raise InputError(f"{name} = {quoted(value)} is not allowed: give True or False.")
        return bool(value)
    if option.kind == "parts" and isinstance(value, Mapping):
        return tuple(
            (
                Field.of(f"The boundary predicate of {name}", part, 3) if callable(part) else part,
                _function(option, each),
            )
            for part, each in value.items()
        )
    if option.kind == "formula" and isinstance(value, Mapping):
        return tuple((str(region), _function(option, each)) for region, each in value.items())
    if name == "bc":
        return value if "=" in str(value) else str(value).lower()
    if option.kind != "word":
        return _function(option, value)
    if option.read is None:
        option.checked(value, BUILT_IN["disc"])
    return value if isinstance(value, Rule) else str(value)


def _function(option: Option, value: Any) -> Field | Values | str | float:
    if callable(value):
        # One field for all cases, or each would get a cache key of its own.
        return Field.of(option.name, value, 3)
    if is_array(value):
        return frozen(option.name, value)
    if isinstance(option.default, float) and (_is_real(value) or is_number(str(value))):
        return float(str(value).replace("−", "-"))
    return label(value)


def _is_real(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and abs(value) < 1e308  # type: ignore[operator]

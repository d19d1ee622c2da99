"""Checks of single arguments, with messages that name the value and what is allowed."""

from collections.abc import Callable
from functools import wraps
from inspect import signature
from numbers import Real
from typing import ParamSpec, TypeVar

from .errors import InputError, quoted, unknown

P = ParamSpec("P")
T = TypeVar("T")


class _UnknownOption(InputError, TypeError):
    """A misspelt keyword. Programs catch it as bad input, or as Python's own error."""


def known_keywords(function: Callable[P, T]) -> Callable[P, T]:
    """Make a function refuse an unknown keyword with an `InputError` that suggests the nearest."""
    names = signature(function).parameters

    @wraps(function)
    def checked(*arguments: P.args, **keywords: P.kwargs) -> T:
        for name in keywords.keys() - names.keys():
            raise _UnknownOption(str(unknown("option", name, names)))
        return function(*arguments, **keywords)

    return checked


def is_array(given: object) -> bool:
    """Whether a value is a list, a tuple or an array with at least one axis."""
    return isinstance(given, list | tuple) or bool(getattr(given, "ndim", 0))


def number(name: str, value: object, low: float, high: float, *, above: bool = False) -> float:
    """A real number from `low` to `high`; with `above`, not `low` itself."""
    if isinstance(value, Real) and not isinstance(value, bool) and not abs(value) > 1e308:  # type: ignore[operator]
        real = float(value)
        if low <= real <= high and not (above and real == low):
            return real
    start = f"above {low:g}, up" if above else f"from {low:g}"
    raise InputError(f"{name} = {quoted(value)} is not allowed: give a number {start} to {high:g}.")


def whole(name: str, value: object, allowed: range, where: str = "") -> int:
    if isinstance(value, Real) and not isinstance(value, bool) and value in allowed:
        return allowed[allowed.index(value)]  # type: ignore[arg-type]
    raise InputError(
        f"{name} = {quoted(value)} is not allowed{where}: give a whole number from {allowed[0]} to "
        f"{allowed[-1]}."
    )

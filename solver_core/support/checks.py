"""Checks of single arguments, with messages that name the value and what is allowed."""

from numbers import Real

from .errors import InputError, quoted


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

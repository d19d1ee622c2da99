"""Wording that captions share, and the parameters that a saved plot can carry."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cache, wraps
from typing import Any, SupportsFloat, TypeVar, cast

import numpy as np

from fracviz.charts import scientific
from solver_core import Problem
from solver_core.problems import shown

Plot = TypeVar("Plot", bound=Callable[..., Any])


def counted(count: float, noun: str) -> str:
    """A count with its noun, such as "one node" or "1,985 nodes"."""
    if count == 1:
        return f"one {noun}"
    return f"{count:,.0f} {noun}s" if count < 1e7 else f"{scientific(count)} {noun}s"


def fixed(value: float) -> str:
    """A rate or an exponent, to two decimals."""
    return f"{round(value, 2) + 0.0:.2f}".replace("-", "−")


def percent(share: float, digits: int = 2) -> str:
    """A share as a percentage, such as "6.7%" or "0.00012%"."""
    value = float(f"{100 * share:.{digits}g}")
    return f"{np.format_float_positional(value, trim='-')}%".replace("-", "−")


def place(point: Iterable[float]) -> str:
    """A point as text, such as "(0.707, −1)", or in one dimension a plain number."""
    first, *others = (scientific(round(float(x), 12)) for x in point)
    return f"({', '.join([first, *others])})" if others else first


def between(low: SupportsFloat, high: SupportsFloat, digits: int = 3) -> str:
    """A range as text, such as "4 to 8", or "8" if both ends read alike."""
    first, last = scientific(float(low), digits), scientific(float(high), digits)
    return first if first == last else f"{first} to {last}"


def describe(problem: Problem, leave_out: Sequence[str] = ()) -> str:
    """The problem as plain text: its main settings, and any other that is not the default."""
    rule = problem.rule_in_use
    usual = _defaults()
    main = {"s": problem.s, **({"r": problem.r} if problem.uses_r else {})}
    main |= {"k": problem.k, "level": problem.level}
    others = {name: value for name, value in vars(problem).items() if value != usual[name]}
    others.pop("domain", None)
    leave_out = (*leave_out, "level") if problem.accuracy else leave_out
    settings: dict[str, Any] = main | others | {"rule": rule.name}
    settings |= {n: v for n, v in vars(rule).items() if v != getattr(type(rule), n, None)}
    parts = (f"{n} = {_text(value)}" for n, value in settings.items() if n not in leave_out)
    return ", ".join([problem.domain.name, *parts])


@cache
def _defaults() -> dict[str, Any]:
    return vars(Problem())


def _text(value: Any) -> str:
    return f"{value:g}" if isinstance(value, float) else str(shown(value))


def described(plot: Plot) -> Plot:
    """Give a plot the parameters of its first argument: a problem, a result, or a list of them."""

    @wraps(plot)
    def with_parameters(*arguments: Any, **options: Any) -> Any:
        drawn = plot(*arguments, **options)
        subject = arguments[0] if arguments else options[plot.__code__.co_varnames[0]]
        subject = subject[-1] if isinstance(subject, Sequence) else subject
        return replace(drawn, parameters=describe(getattr(subject, "problem", subject)))

    return cast(Plot, with_parameters)

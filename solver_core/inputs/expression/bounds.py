"""Interval bounds of a parsed formula on boxes. They reveal features that no sample hits."""

import operator
from collections.abc import Callable, Mapping
from functools import partial, reduce
from typing import Any

import numpy as np
from scipy import special

from .intervals import (
    SMOOTH,
    Interval,
    choose,
    cos,
    exactly,
    exp,
    less,
    log,
    maximum,
    minimum,
    nonzero,
    power,
    sin,
)
from .names import CONSTANTS
from .tree import COMPARISON, Call, Chain, Name, Node, Number, Power, Prefix, Symbol

_ONE, _HALF = exactly(1), exactly(0.5)


def bounds(node: Node, variables: Mapping[Node, Interval]) -> Interval:
    """Bound the formula, given an interval for each variable. The caller silences NumPy."""
    match node:
        case Number(value):
            return exactly(value)
        case Symbol(name):
            return exactly(CONSTANTS[name]) if name in CONSTANTS else variables[node]
        case Name():
            return variables[node]
        case Prefix(sign, operand):
            inner = bounds(operand, variables)
            return -inner if sign == "-" else _ONE - nonzero(inner)
        case Power(base, exponent):
            return power(bounds(base, variables), bounds(exponent, variables))
        case Call(name, arguments):
            return _FUNCTIONS[name](*(bounds(item, variables) for item in arguments))
        case Chain(first, rest) if node.precedence == COMPARISON:
            holds, left = _ONE, bounds(first, variables)
            for sign, operand in rest:
                right = bounds(operand, variables)
                holds, left = holds * _OPERATORS[sign](left, right), right
            return holds
        case Chain(first, rest):
            total = bounds(first, variables)
            for sign, operand in rest:
                total = _OPERATORS[sign](total, bounds(operand, variables))
            return total


_OPERATORS: dict[str, Callable[[Interval, Interval], Interval]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "<": less,
    "<=": partial(less, or_equal=True),
    ">": lambda a, b: less(b, a),
    ">=": lambda a, b: less(b, a, or_equal=True),
    "==": lambda a, b: _ONE - nonzero(a - b),
    "!=": lambda a, b: nonzero(a - b),
    "and": lambda a, b: nonzero(a) * nonzero(b),
    "or": lambda a, b: maximum(nonzero(a), nonzero(b)),
}


def _where(condition: Interval, a: Interval, b: Interval) -> Interval:
    holds = nonzero(condition)
    both = Interval.of(
        np.minimum(a.low, b.low), np.maximum(a.high, b.high), np.inf, a.pole | b.pole
    )
    return choose(holds.low == 1, a, choose(holds.high == 0, b, both))


def _quick(function: Callable[[Any], Any]) -> Callable[[Interval], Interval]:
    """The interval version of a monotone function that changes on a scale of 1."""
    return lambda t: t.monotone(function, t.width > SMOOTH / 2)


def _slow(function: Callable[[Any], Any]) -> Callable[[Interval], Interval]:
    """The interval version of a monotone function whose only singular points are ±i."""
    return lambda t: t.monotone(function, t.width > np.hypot(t.least, 1))


def _ends_at_one(function: Callable[[Any], Any], low: float, high: float, t: Interval) -> Interval:
    """Bound a function that is monotone on [low, high] and singular at ±1."""
    distance = (abs(t) - _ONE).least
    return t.monotone(lambda value: function(np.clip(value, low, high)), t.width > distance)


def _steps(function: Callable[[Any], Any]) -> Callable[[Interval], Interval]:
    return lambda t: t.inside().monotone(function, True)


def _sampled(function: Callable[[Any], Any], t: Interval, is_rough: Any) -> Interval:
    """The range that a few samples show, which is near the true one on a short interval."""
    values = np.array([function(t.low + share * t.width) for share in np.linspace(0, 1, 7)])
    return t.image(values.min(axis=0), values.max(axis=0), is_rough)


def _bessel(function: Callable[[Any], Any], t: Interval) -> Interval:
    envelope = np.minimum(1, 0.9 / np.sqrt(t.least))
    short = _sampled(function, t, t.width > SMOOTH)
    return choose(t.width < 4, short, t.image(-envelope, envelope, True))


def _gamma(t: Interval) -> Interval:
    """Bound Γ as the reciprocal of 1/Γ, which has no poles."""
    return _ONE / _sampled(special.rgamma, t, t.width > SMOOTH / 2)


def _cosh(t: Interval) -> Interval:
    return t.image(np.cosh(t.least), np.cosh(t.most), t.width > SMOOTH)


def _atan2(y: Interval, x: Interval) -> Interval:
    corners = np.broadcast_arrays(
        *(np.arctan2(b + 0.0, a) for a in (x.low, x.high) for b in (y.low, y.high))
    )
    cut = (x.low < 0) & (y.low < 0) & (y.high >= 0)
    low, high = np.where(cut, -np.pi, np.min(corners, 0)), np.where(cut, np.pi, np.max(corners, 0))
    is_rough = (high - low > SMOOTH / 2) | (x.rough + y.rough > 0)
    return Interval.of(low, high, np.where(is_rough, np.inf, 0), False)


def _hypot(*sides: Interval) -> Interval:
    return power(reduce(operator.add, (power(side, exactly(2)) for side in sides)), _HALF)


def _remainder(whole: Callable[[Any], Any], a: Interval, b: Interval) -> Interval:
    count = _steps(whole)(a / b)
    low = np.minimum(b.low, 0) if whole is np.floor else np.where(a.low < 0, -b.most, 0)
    high = np.maximum(b.high, 0) if whole is np.floor else np.where(a.high > 0, b.most, 0)
    return choose(count.width == 0, a - b * count, Interval.of(low, high, np.inf, False))


def _heaviside(t: Interval, at_zero: Interval = _HALF) -> Interval:
    zero = exactly(0)
    return _where(less(zero, t), _ONE, _where(less(t, zero), zero, at_zero))


_FUNCTIONS: dict[str, Callable[..., Interval]] = {
    "abs": abs,
    "acos": partial(_ends_at_one, np.arccos, -1, 1),
    "acosh": partial(_ends_at_one, np.arccosh, 1, np.inf),
    "asin": partial(_ends_at_one, np.arcsin, -1, 1),
    "asinh": _slow(np.arcsinh),
    "atan": _slow(np.arctan),
    "atan2": _atan2,
    "atanh": lambda t: _HALF * (log(_ONE + t) - log(_ONE - t)),
    "cbrt": lambda t: t.monotone(np.cbrt, t.width > t.least),
    "ceil": _steps(np.ceil),
    "cos": cos,
    "cosh": _cosh,
    "cot": lambda t: cos(t) / sin(t),
    "csc": lambda t: _ONE / sin(t),
    "erf": _quick(special.erf),
    "erfc": _quick(special.erfc),
    "exp": exp,
    "expm1": lambda t: t.monotone(np.expm1, t.width > SMOOTH),
    "floor": _steps(np.floor),
    "fmod": partial(_remainder, np.trunc),
    "gamma": _gamma,
    "heaviside": _heaviside,
    "hypot": _hypot,
    "j0": partial(_bessel, special.j0),
    "j1": partial(_bessel, special.j1),
    "log": log,
    "log10": lambda t: log(t) * exactly(1 / np.log(10)),
    "log1p": lambda t: log(_ONE + t),
    "log2": lambda t: log(t) * exactly(1 / np.log(2)),
    "max": lambda *values: reduce(maximum, values),
    "min": lambda *values: reduce(minimum, values),
    "mod": partial(_remainder, np.floor),
    "pow": power,
    "round": _steps(np.rint),
    "sec": lambda t: _ONE / cos(t),
    "sech": lambda t: _ONE / _cosh(t),
    "sign": lambda t: less(exactly(0), t) - less(t, exactly(0)),
    "sin": sin,
    "sinh": lambda t: t.monotone(np.sinh, t.width > SMOOTH),
    "sqrt": lambda t: power(t, _HALF),
    "tan": lambda t: sin(t) / cos(t),
    "tanh": _quick(np.tanh),
    "trunc": _steps(np.trunc),
    "where": _where,
}

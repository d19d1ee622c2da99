"""Interval arithmetic that also tells how far a function is from being smooth on a box.

The bounds guide quadrature and prove nothing: they are not rounded outwards, and at a pole they
stop at what the function reaches on most of the box.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

# A Gauss rule follows exp or sin while the argument changes by no more than this.
SMOOTH = 1.5
# The share of an interval around a pole that its bounds leave out.
_NEAR_POLE = 1 / 30
_HUGE = 1e150
_ROUND_OFF = 4 * np.finfo(float).eps


@dataclass(frozen=True)
class Interval:
    """Bounds of a function: arrays with an entry for each box, or numbers that hold for all.

    `rough` bounds the distance from a function that a Gauss rule integrates well. It is zero
    where no operation has a jump, a kink, a pole or a quick change. `pole` marks the boxes in
    which the function may be unbounded.
    """

    low: Any
    high: Any
    rough: Any = 0.0
    pole: Any = False

    @classmethod
    def of(cls, low: Any, high: Any, rough: Any, pole: Any) -> Self:
        """Make an interval, clipped so that no product overflows. A NaN end becomes unbounded."""
        low = np.minimum(np.fmax(low, -_HUGE), _HUGE)
        high = np.maximum(np.fmin(high, _HUGE), -_HUGE)
        width = np.where(high < _HUGE, high - low, _HUGE)
        return cls(low, high, np.fmin(rough, width), pole)

    @property
    def width(self) -> Any:
        return self.high - self.low

    @property
    def most(self) -> Any:
        """The largest absolute value."""
        return np.maximum(-self.low, self.high)

    @property
    def least(self) -> Any:
        """The smallest absolute value."""
        return np.maximum(np.maximum(self.low, -self.high), 0)

    def image(self, low: Any, high: Any, is_rough: Any, pole: Any = False) -> "Interval":
        """The interval from `low` to `high` for a function of this one, with its roughness."""
        share = np.where(is_rough, 1, self.rough / np.maximum(self.width, 1e-300))
        size = np.fmin(high, 2 * _HUGE) - np.fmax(low, -2 * _HUGE)
        return Interval.of(low, high, share * size, self.pole | pole)

    def monotone(self, function: Callable[[Any], Any], is_rough: Any) -> "Interval":
        ends = function(self.low), function(self.high)
        return self.image(np.minimum(*ends), np.maximum(*ends), is_rough)

    def inside(self) -> "Interval":
        """The interval without its ends, so that x < 1 counts as true on all of [0, 1].

        A smooth function takes its extreme values only on a set of no volume.
        """
        step = np.where(self.rough == 0, np.minimum(_ROUND_OFF * self.most, self.width / 2), 0)
        return Interval(self.low + step, self.high - step, self.rough, self.pole)

    def __neg__(self) -> "Interval":
        return Interval(-self.high, -self.low, self.rough, self.pole)

    def __add__(self, other: "Interval") -> "Interval":
        rough, pole = self.rough + other.rough, self.pole | other.pole
        return Interval.of(self.low + other.low, self.high + other.high, rough, pole)

    def __sub__(self, other: "Interval") -> "Interval":
        return self + -other

    def __mul__(self, other: "Interval") -> "Interval":
        a, b, c, d = (p * q for p in (self.low, self.high) for q in (other.low, other.high))
        return Interval.of(
            np.minimum(np.minimum(a, b), np.minimum(c, d)),
            np.maximum(np.maximum(a, b), np.maximum(c, d)),
            self.rough * other.most + other.rough * self.most,
            self.pole | other.pole,
        )

    def __truediv__(self, other: "Interval") -> "Interval":
        return self * power(other, exactly(-1.0))

    def __abs__(self) -> "Interval":
        return self.image(self.least, self.most, (self.low < 0) & (self.high > 0))


def exactly(value: Any) -> Interval:
    value = np.asarray(value, dtype=float)
    return Interval(value, value)


def choose(mask: Any, if_true: Interval, if_false: Interval) -> Interval:
    pairs = zip(vars(if_true).values(), vars(if_false).values(), strict=True)
    return Interval(*(np.where(mask, *pair) for pair in pairs))


def exp(t: Interval) -> Interval:
    return t.monotone(np.exp, t.width > SMOOTH)


def log(t: Interval) -> Interval:
    high = np.maximum(t.high, 1e-300)
    low = np.where(t.low > 0, t.low, _NEAR_POLE * high)
    return t.image(np.log(low), np.log(high), high > 2 * low, t.low <= 0)


def power(base: Interval, exponent: Interval) -> Interval:
    if not np.any(varies := exponent.width > 0):
        return _fixed_power(base, exponent.low)
    result = exp(exponent * log(base))
    # Where the base may be negative, as in (−1)^floor(x), so may the power.
    either = Interval.of(-_HUGE, _HUGE, np.inf, True)
    size = exp(exponent * log(abs(base)))
    either = choose(base.high < 0, size.image(-size.high, size.high, True), either)
    result = choose(base.low < 0, either, result)
    return choose(varies, result, _fixed_power(base, exponent.low))


def _fixed_power(base: Interval, p: Any) -> Interval:
    whole, least, most = p == np.rint(p), base.least, base.most
    pole = (p < 0) & (least == 0)
    least = np.where(pole, _NEAR_POLE * most, least)
    ends = least**p, most**p
    low, high = np.minimum(*ends), np.maximum(*ends)
    if np.any(odd := whole & (np.mod(p, 2) == 1)):
        below = np.where(p > 0, -(np.abs(base.low) ** p), -high)
        above = np.where(p > 0, np.abs(base.high) ** p, high)
        negative = odd & (base.low < 0)
        high = np.where(negative, np.where(base.high > 0, above, -low), high)
        low = np.where(negative, below, low)
    steep = np.abs(p) * base.width > most * np.where(p > 0, 4, SMOOTH / 2)
    is_rough = np.where(whole & (p >= 0), steep & (p > 4), steep | (most > 2 * base.least))
    return base.image(low, high, is_rough, pole)


def cos(t: Interval) -> Interval:
    def holds(phase: float) -> Any:
        return np.floor((t.high - phase) / (2 * np.pi)) >= np.ceil((t.low - phase) / (2 * np.pi))

    ends = np.cos(t.low), np.cos(t.high)
    low = np.where(holds(np.pi), -1, np.minimum(*ends))
    return t.image(low, np.where(holds(0), 1, np.maximum(*ends)), t.width > SMOOTH)


def sin(t: Interval) -> Interval:
    return cos(t - exactly(np.pi / 2))


def maximum(a: Interval, b: Interval) -> Interval:
    both = Interval.of(
        np.maximum(a.low, b.low), np.maximum(a.high, b.high), np.inf, a.pole | b.pole
    )
    return choose(a.low >= b.high, a, choose(b.low >= a.high, b, both))


def minimum(a: Interval, b: Interval) -> Interval:
    return -maximum(-a, -b)


def condition(surely: Any, possibly: Any) -> Interval:
    low, high = np.where(surely, 1.0, 0.0), np.where(possibly | surely, 1.0, 0.0)
    return Interval(low, high, high - low)


def less(a: Interval, b: Interval, *, or_equal: bool = False) -> Interval:
    """Bound the condition a < b. Smooth ranges that only touch count as not overlapping."""
    test = np.less_equal if or_equal else np.less
    touch = (a.rough + b.rough == 0) & (a.width + b.width > 0)
    slack = _ROUND_OFF * np.minimum(a.most, b.most)
    return condition(
        np.where(touch, a.high <= b.low + slack, test(a.high, b.low)),
        np.where(touch, a.low < b.high - slack, test(a.low, b.high)),
    )


def nonzero(t: Interval) -> Interval:
    return condition(t.least > 0, t.most > 0)

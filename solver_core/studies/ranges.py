"""Lists and inclusive ranges of numbers, as typed: `0.25,0.75`, `3:6`, `0.1:0.9:0.05`."""

import re
from fractions import Fraction
from math import isfinite

from .. import limits
from ..support.errors import InputError, quoted

_NUMBER = re.compile(r"[-+]?(\d+(\.\d*)?|\.\d+)([eE][-+]?\d+)?", re.ASCII)


def parse_range(name: str, text: str, most: int = limits.STUDY_CASES) -> tuple[float, ...]:
    """The values in order, each once. `name` is for messages, and more than `most` are refused.

    >>> parse_range("s", "0.1:0.3:0.1, 0.75")
    (0.1, 0.2, 0.3, 0.75)
    """
    subject = f"{name} = {quoted(text)}"
    if not text.strip():
        raise InputError(f"{name} is empty: give a number, a list as 1,2 or a range as 3:6.")
    runs = [_run(subject, part) for part in text.replace("−", "-").split(",")]
    if sum(count for _, _, count in runs) > most:
        raise InputError(f"{subject} has more values than the limit of {most:,} cases.")
    values = (float(start + i * step) for start, step, count in runs for i in range(count))
    return tuple(dict.fromkeys(values))


def is_number(text: str) -> bool:
    """Whether a text is one decimal number, with or without an exponent."""
    return _NUMBER.fullmatch(text.strip()) is not None


def _run(subject: str, part: str) -> tuple[Fraction, Fraction, int]:
    """The start, the step and the count. Fractions make 0.1 + 2 × 0.1 exactly 0.3."""
    words = part.split(":")
    if len(words) > 3:
        raise InputError(f"{subject} has too many colons: a range is START:STOP:STEP.")
    start, *rest = (_exact(subject, word) for word in words)
    stop, step = rest[0] if rest else start, rest[1] if len(rest) > 1 else Fraction(1)
    span = stop - start
    if span < 0:
        raise InputError(f"{subject} runs backward: a range is START:STOP:STEP, from low to high.")
    if step <= 0:
        raise InputError(f"{subject} needs a step above 0.")
    if len(rest) == 1 and span.denominator != 1:
        raise InputError(f"{subject} needs a step, as in 0.1:0.9:0.05.")
    if 0 < span < step:
        raise InputError(f"{subject} has a step longer than the range: give START:STOP:STEP.")
    return start, step, span // step + 1


def _exact(subject: str, word: str) -> Fraction:
    if not word.strip():
        raise InputError(f"{subject} lacks a number beside a comma or a colon.")
    if not (is_number(word) and isfinite(value := float(word.strip()))):
        raise InputError(
            f"{subject} is not allowed: {quoted(word.strip(), 30)} is not a number. Give a list as "
            "1,2 or a range as 3:6 or 0.1:0.9:0.2."
        )
    # By way of a float, which bounds the digits and the exponent.
    return Fraction(repr(value))

"""What the user did to a running model, as the text that a link carries.

Entries are joined by "/". `12s0.75` says that s was 0.75 until t = 12, so that the slider's s holds
after the last of them. `30*0.2,0.4` is a drop at that point at t = 30.
"""

import re
from functools import lru_cache
from math import isfinite

from solver_core import InputError, limits
from solver_core.problems.evolution import Event
from solver_core.support import quoted


def timeline(text: str, s: float, dim: int) -> tuple[float, tuple[Event, ...]]:
    """The order s at t = 0 and the later events, from their text and the slider's s."""
    events = []
    for entry in reversed(_entries(text)):
        if entry.s is not None:
            events.append(Event(entry.t, s=s))
            s = entry.s
        elif entry.point is not None and len(entry.point) != dim:
            raise InputError(f"events has a drop that is not a point in {dim}D.")
        else:
            events.append(entry)
    return s, tuple(reversed(events))


def interfere(
    text: str, t: float, old_s: float, new_s: float, drop: tuple[float, ...] | None = None
) -> str:
    """The events' text after a change of s or a drop at time t. Later events are discarded."""
    entries = _entries(text)
    so_far = next((each.s for each in entries if each.s and each.t >= t), old_s)
    kept = [each for each in entries if each.t < t or (each.t == t and each.point)]
    kept += [Event(t, s=so_far)] * (t > 0 and so_far != new_s)
    kept += [Event(t, point=drop)] * (drop is not None)
    if len(kept) > limits.DASHBOARD_EVENTS:
        raise InputError(
            f"A run may have {limits.DASHBOARD_EVENTS} drops and changes of s: press Restart."
        )
    return "/".join(map(_text, kept))


def _text(entry: Event) -> str:
    time, *rest = (repr(float(x)).removesuffix(".0") for x in (entry.t, *(entry.point or ())))
    return f"{time}*{','.join(rest)}" if entry.point else f"{time}s{entry.s!r}"


@lru_cache(maxsize=64)
def _entries(text: str) -> tuple[Event, ...]:
    words = text.split("/") if text else []
    if len(words) > limits.DASHBOARD_EVENTS:
        raise InputError(
            f"events has {len(words):,} entries; the limit is {limits.DASHBOARD_EVENTS}."
        )
    entries = tuple(map(_entry, words))
    if (times := [0.0, *(entry.t for entry in entries)]) != sorted(times):
        raise InputError("The times in events must rise from 0.")
    return entries


def _entry(word: str) -> Event:
    try:
        time, kind, rest = re.split("([s*])", word)
        t, *numbers = map(float, (time, *rest.split(",")))
        if all(map(isfinite, (t, *numbers))):
            if kind == "*":
                return Event(t, point=tuple(numbers))
            if len(numbers) == 1 and 0 < numbers[0] <= 1:
                return Event(t, s=numbers[0])
    except ValueError:
        pass
    raise InputError(f"events must have entries such as 12s0.75 or 30*0.2,0.4, not {quoted(word)}.")

"""The values of each live control that a saved page records."""

import re
from dataclasses import dataclass, replace
from functools import cached_property
from math import ceil, floor

from fracviz import link
from fracviz.page.controls import control
from fracviz.page.export.direct import direct_board, runner
from fracviz.page.subjects import subject, surroundings
from fracviz.state import PROBLEM, State
from fracviz.views.tabs import TABS
from solver_core import InputError, limits
from solver_core.studies import parse_range
from solver_core.support import quoted, unknown

_STRIDES = (2, 5, 10, 20, 25, 50, 100, 200, 500, 1000)
_LEVEL_UNKNOWNS = 20_000  # the default levels end where the picture stops getting finer


@dataclass(frozen=True)
class Axis:
    """A live control and its values, as a link spells them. `own` is the screen's own value.

    A slider that may be thinned has a `step`, and keeps the multiples of `stride` steps.
    """

    name: str
    offered: tuple[str, ...]
    own: str
    step: float = 0.0
    stride: int = 1

    @cached_property
    def values(self) -> tuple[str, ...]:
        if self.stride == 1:
            return self.offered
        numbers = [text for text in self.offered if text]
        kept = {text for text in numbers if round(float(text) / self.step) % self.stride == 0}
        kept |= {numbers[0], numbers[-1], self.own}
        return tuple(text for text in self.offered if text in kept)

    def thinned(self) -> "Axis | None":
        """The axis with fewer and rounder values, or None if it cannot be thinned."""
        strides = [stride for stride in _STRIDES if stride > self.stride]
        spare = self.step and strides and len(self.values) > 4
        return replace(self, stride=strides[0]) if spare else None


def read_axes(state: State, text: str) -> tuple[Axis, ...]:
    """The axes that a `--vary` text names, such as "s,level" or "s=0.1:0.9:0.1,k=1,2"."""
    allowed = _variable(state)
    wishes: dict[str, list[str]] = {}
    name = ""
    for word in map(str.strip, text.split(",")):
        head, equals, first = map(str.strip, word.partition("="))
        if wishes.get(name) and not equals and head not in link.LINKED:
            wishes[name].append(word)
        elif head in allowed:
            name, wishes[head] = head, [first] * bool(equals)
        elif head in link.LINKED:
            raise InputError(f"{head} cannot vary on this screen. These can: {', '.join(allowed)}.")
        elif word:
            raise unknown("slider", head, allowed)
    return tuple(
        listed_axis(state, name, words) if words else whole_axis(state, name)
        for name, words in wishes.items()
    )


def listed_axis(state: State, name: str, words: list[str]) -> Axis:
    """The axis with the listed values and ranges START:STOP:STEP, and the state's own value."""
    texts = []
    for word in words:
        ranged = re.match(r"[-+−.\d].*:", word)
        numbers = parse_range(name, word, limits.STUDY_CASES) if ranged else ()
        texts += [link.to_text(number) for number in numbers] or [word]
    return _axis(state, name, [link.to_text(link.from_text(name, text)) for text in texts])


def whole_axis(state: State, name: str, finest: int | None = None) -> Axis:
    """The axis with every value that a control offers. Mesh levels end at `finest`."""
    widget = control(name)
    if widget.kind == "switch":
        return _axis(state, name, ["0", "1"])
    if widget.choices:
        return _axis(state, name, [value for _, value in widget.choices if value != "upload"])
    if not (widget.bounds and widget.step):
        raise InputError(f"{name} has no slider, so give its values, as in {name}=1,2.")
    step = widget.step
    low, high = surroundings(state).get("ranges", {}).get(name, widget.bounds)
    if any(name in view.controls for view in TABS[state.tab].views):
        # A view may fit its slider to what it shows.
        for facts in direct_board(state, runner()).told.values():
            if slider := facts.get("sliders", {}).get(name):
                low, high, step = slider["min"], slider["max"], slider["step"]
    if name == "level":
        if finest is None:
            small = (
                n for n in range(high + 1) if state.region.unknowns(n, state.k) <= _LEVEL_UNKNOWNS
            )
            finest = max(small, default=0)
        high = min(high, max(finest, state.level))
    places = range(ceil(low / step - 1e-6), floor(high / step + 1e-6) + 1)
    axis = _axis(state, name, [link.to_text(float(f"{place * step:.12g}")) for place in places])
    return axis if name in ("k", "level") else replace(axis, step=step)


def _axis(state: State, name: str, texts: list[str]) -> Axis:
    own = link.to_text(getattr(state, name))
    values = list(dict.fromkeys([*texts, own]))
    if control(name).kind in ("slider", "number"):
        values.sort(key=lambda text: float(text or "-inf"))
    if len(values) < 2:
        raise InputError(f"{name} has only the value {quoted(values[0])} here, so it cannot vary.")
    return Axis(name, tuple(values), own)


def _variable(state: State) -> list[str]:
    """The controls of the screen that have an effect, and whose values can be listed."""
    own, idle = subject(state), surroundings(state).get("idle", ())
    names = [*own.main, *(name for view in TABS[state.tab].views for name in view.controls)]
    names += own.fold[1] if own.fold else ()
    names += [name for name in PROBLEM if own.shared is None or name in own.shared]
    usable = [name for name in dict.fromkeys(names) if name in link.LINKED and name not in idle]
    return [name for name in usable if control(name).kind != "text"]

"""Which states a saved page records."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import product
from math import prod

from fracviz import link
from fracviz.lessons import LESSONS
from fracviz.page.controls import control
from fracviz.page.export.axes import Axis, listed_axis, read_axes, whole_axis
from fracviz.page.export.direct import copy_of
from fracviz.page.subjects import subject
from fracviz.state import State
from fracviz.views.tabs import TABS
from solver_core import InputError, limits

# Where the user has not chosen the values, sliders are thinned to so many states and unknowns.
_SCREEN_BUDGET = (1_200, 12_000_000)
_STEP_BUDGET = (250, 2_000_000)
_SIZES = ("domain", "k", "level")


@dataclass(frozen=True)
class Screen:
    """A state, to be recorded for every combination of the axes' values.

    `presses` are actions of its views. Each is recorded too, as if pressed in the state itself.
    """

    state: State
    axes: tuple[Axis, ...]
    presses: tuple[str, ...] = ()

    @property
    def count(self) -> int:
        return prod(len(axis.values) for axis in self.axes) * (1 + len(self.presses))

    def unknowns(self) -> int:
        """The total number of unknowns over all recorded states, as a measure of the work."""
        sizing = [axis for axis in self.axes if axis.name in _SIZES]
        sizes = []
        for texts in product(*(axis.values for axis in sizing)):
            state, size = copy_of(self.state), 0
            with suppress(InputError):  # a state that is refused costs nothing
                change(state, {axis.name: text for axis, text in zip(sizing, texts, strict=True)})
                size = state.problem.size
            sizes.append(size)
        return sum(sizes) * self.count // len(sizes)

    def thinned(self) -> "Screen | None":
        """The screen with its densest slider thinned, or None if no slider can be thinned."""
        if not (sliders := [axis for axis in self.axes if axis.thinned()]):
            return None
        densest = max(sliders, key=lambda axis: len(axis.values))
        axes = ((axis is densest and axis.thinned()) or axis for axis in self.axes)
        return replace(self, axes=tuple(axes))

    def advice(self) -> str:
        """What to leave out of a file that is too large."""
        ways = [f"leave out {self.axes[-1].name}"] if len(self.axes) > 1 else []
        densest = max(self.axes, key=lambda axis: len(axis.values), default=None)
        if densest and len(numbers := [text for text in densest.values if text]) > 3:
            some = ",".join(numbers[len(numbers) * share // 4] for share in (1, 2, 3))
            ways.append(f"give fewer values, as in --vary {densest.name}={some}")
        return "To make it smaller, " + ", or ".join([*ways, "use a lower mesh level"]) + "."


def change(state: State, texts: dict[str, str]) -> None:
    """Set values from their texts, and refuse them rather than adjust k or the level."""
    values = {name: link.from_text(name, text) for name, text in texts.items()}
    state.change(**{"k": state.k, "level": state.level} | values)


def plan_screen(state: State, vary: str | None) -> Screen:
    """The states to record for a screen. `vary` names the live controls.

    By default they are the first slider, and any slider that a view can play.
    """
    if vary is not None:
        screen = Screen(state, read_axes(state, vary))
    else:
        names = [name for name in subject(state).main if control(name).kind == "slider"][:1]
        names = [name for name in names if name not in subject(state).costly(state)]
        names += [view.plays for view in TABS[state.tab].views if "play" in view.actions]
        axes = tuple(whole_axis(state, name) for name in dict.fromkeys(names))
        screen = _within(Screen(state, axes), *_SCREEN_BUDGET)
    if screen.count > limits.EXPORT_STATES:
        counts = " × ".join(f"{len(axis.values):,} values of {axis.name}" for axis in screen.axes)
        raise InputError(
            f"{counts} make {screen.count:,} states; a file may hold {limits.EXPORT_STATES:,}. "
            + screen.advice()
        )
    if (unknowns := screen.unknowns()) > limits.EXPORT_UNKNOWNS:
        raise InputError(
            f"The {screen.count:,} states have {unknowns:,} unknowns together; the limit for a "
            f"file is {limits.EXPORT_UNKNOWNS:,}. {screen.advice()}"
        )
    return screen


def plan_course(look: State) -> Iterator[Screen]:
    """Every step of every lesson, with the controls that it asks the reader to try."""
    for name, lesson in LESSONS.items():
        for number, step in enumerate(lesson.steps, 1):
            state = State(theme=look.theme, presentation=look.presentation)
            state.change(**link.step_values(name, number))
            axes = tuple(
                listed_axis(state, moved, list(step.tries[moved]))
                if moved in step.tries
                else whole_axis(state, moved, finest=state.level + 2)
                for moved in step.moves
            )
            yield _within(Screen(state, axes, step.presses), *_STEP_BUDGET)


def _within(screen: Screen, states: int, unknowns: int) -> Screen:
    while screen.count > states or screen.unknowns() > unknowns:
        if (thinner := screen.thinned()) is None:
            break
        screen = thinner
    return screen

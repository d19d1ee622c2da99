"""The one job behind all cards of the Time tab, which keeps them at the same time."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from fracviz.jobs import Partial
from fracviz.state.time import Run
from fracviz.views.time import shots
from fracviz.views.time.pair import pair
from fracviz.views.time.positions import Both, describe, in_stages

# By the key of a view, the function that gives its content.
PARTS: dict[str, Callable[[Both], Any]] = {
    "fractional": pair,
    "tails": shots.tails,
    "balance": shots.balance,
    "run-summary": shots.summary,
}


@dataclass(frozen=True)
class Moment:
    """The contents of the cards at one time, by the keys of their views.

    `t` is the time that was asked for, or None while a run is still on its way there. `stopped`
    says that the fractional run cannot go on, and `parameters` describes it for saved pictures.
    """

    parts: dict[str, Any]
    t: float | None
    parameters: str
    stopped: bool


def moments(
    run: Run, t: float, species: str, log: bool, keys: tuple[str, ...]
) -> Iterator[Partial]:
    """Yield the contents of the views `keys`, at stages on the way to the time t and last at t."""
    for own, ordinary, share in in_stages(run, t):
        both = Both(run, t, own, ordinary, species, log)
        parts = {key: PARTS[key](both) for key in keys}
        arrived = t if share == 1 else None
        yield Partial(Moment(parts, arrived, describe(run, own.frame.t), bool(own.stopped)), share)

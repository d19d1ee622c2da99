"""Getting a run, and its twin under ordinary diffusion, to the time on the slider."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from fracviz.jobs import Partial
from fracviz.state.time import Run
from solver_core.problems.evolution import OPTIONS, Frame, LinearFlow, Position, seek


def positions(run: Run, t: float) -> Iterator[Position]:
    """Those on the way to t. The linear equation is there at once."""
    if not run.problem.is_linear:
        return seek(run.problem, run.events, t)
    flow = LinearFlow(run.problem)
    return iter([Position(flow.frame(t), run.problem.s, 0, np.empty((0, 3)))])


def in_stages(show: Callable[..., Any], run: Run, t: float, *options: Any) -> Iterator[Any]:
    """`show(run, t, own, ordinary, *options)` on the way to t, where the one behind goes first."""
    ways = positions(run, t), positions(run.ordinary, t)
    both = [next(way) for way in ways]
    while behind := [i for i in (0, 1) if not has_arrived(both[i], t)]:
        last = min(behind, key=lambda i: both[i].frame.t)
        yield Partial(show(run, t, *both, *options), both[last].frame.t / t)
        both[last] = next(ways[last])
    yield show(run, t, *both, *options)


def has_arrived(position: Position, t: float) -> bool:
    return position.frame.t == t or bool(position.stopped)


def mass_noise(frame: Frame) -> float:
    """A mass below this is what the solver's error leaves of 0, as for a start that is odd."""
    return 1e-6 * float(np.abs(frame.values).mean()) * frame.space.measure


def describe(run: Run, t: float | None = None) -> str:
    """The run as plain text, for the last line of a saved picture."""
    problem, settings = run.problem, run.problem.summary()
    own = [name for name in run.arguments if not (problem.model and name.endswith("0"))]
    names = [n for n in own if n in ("s", "k", "level") or settings[n] != OPTIONS[n].default]
    shown = {name: settings[name] for name in names} | ({} if t is None else {"t": t})
    words = [f"{n} = {v:g}" if isinstance(v, float) else f"{n} = {v}" for n, v in shown.items()]
    events = ["with drops or changes of s"] * bool(run.events)
    return ", ".join(filter(None, [settings["domain"], problem.model, *words, *events]))

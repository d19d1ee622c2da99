"""Advancing a run, and its twin under ordinary diffusion, to the time on the slider."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fracviz.state.time import Run
from solver_core.problems.evolution import OPTIONS, Frame, LinearFlow, Position, seek


@dataclass(frozen=True)
class Both:
    """Where a run (`own`) and its ordinary twin are on their way to the time `t`.

    `species` is "u" or "v", and `log` says whether the user wants logarithmic scales.
    """

    run: Run
    t: float
    own: Position
    ordinary: Position
    species: str
    log: bool

    def diffusions(self, species: str) -> tuple[float, float]:
        """A species' K in the run and in its twin. They differ if K is a formula in s."""
        own, ordinary = (self.run.problem.replace(s=s).diffusions for s in (self.own.s, 1))
        return own["uv".index(species)], ordinary["uv".index(species)]


def positions(run: Run, t: float) -> Iterator[Position]:
    """The positions of a run on its way to the time t. A linear run has only the last one."""
    if not run.problem.is_linear:
        return seek(run.problem, run.events, t)
    flow = LinearFlow(run.problem)
    return iter([Position(flow.frame(t), run.problem.s, 0, np.empty((0, 3)))])


def in_stages(run: Run, t: float) -> Iterator[tuple[Position, Position, float]]:
    """Advance a run and its ordinary twin to the time t, always the one that is behind.

    Yields the positions of both after each stage, and the share of the way that both have come.
    """
    ways = positions(run, t), positions(run.ordinary, t)
    both = [next(way) for way in ways]
    while behind := [i for i in (0, 1) if not _has_arrived(both[i], t)]:
        last = min(behind, key=lambda i: both[i].frame.t)
        yield both[0], both[1], both[last].frame.t / t
        both[last] = next(ways[last])
    yield both[0], both[1], 1.0


def _has_arrived(position: Position, t: float) -> bool:
    return position.frame.t == t or bool(position.stopped)


def mass_noise(frame: Frame) -> float:
    """The size below which a frame's mass is only the solver's error, and counts as 0."""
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

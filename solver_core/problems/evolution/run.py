"""Running a problem in time, and the result."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from math import isfinite
from os import PathLike
from time import perf_counter
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ... import limits
from ...fem.preview import preview
from ...support.arrays import Floats
from ...support.checks import number, whole
from ...support.errors import InputError
from ...support.files import check_target
from ..poisson.saving import SUFFIXES, save
from .frame import Frame
from .linear import LinearFlow
from .moment import StoppedEarly
from .options import TIME_OPTIONS
from .problem import EvolutionProblem
from .series import Series
from .stepped import SteppedFlow
from .stepping import Stepper

FRAMES = 51
_QUIET_SECONDS = 2

Flow = LinearFlow | SteppedFlow
Watcher = Callable[[Frame], object]


@dataclass(frozen=True, eq=False, repr=False)
class Evolution:
    """The result of `evolve`. Call it to evaluate u at any point and time.

    Attributes
    ----------
    final
        The `Frame` at the final time, whose `n`, `t`, `points`, `values`, `mass` and `energy` are
        also attributes of the result.
    steps
        The number of time steps, which is 0 in the linear case.
    notes
        What the mesh does not resolve, and options that had no effect, in sentences.
    """

    problem: EvolutionProblem
    final: Frame
    steps: int
    seconds: float
    notes: tuple[str, ...]
    _flow: Flow

    n = property(lambda self: self.final.n)
    t = property(lambda self: self.final.t)
    points = property(lambda self: self.final.points)
    values = property(lambda self: self.final.values)
    mass = property(lambda self: self.final.mass)
    energy = property(lambda self: self.final.energy)

    def at(self, t: float) -> Frame:
        """The frame at any time. After time steps, that is any up to the final one."""
        return self.final if t == self.t else next(self.frames([t]))

    def frames(self, times: Iterable[float]) -> Iterator[Frame]:
        """The frames at times in rising order, one after the other."""
        last = limits.TIME if self.problem.is_linear else self.t
        checked = [number("t", t, 0, last) for t in times]
        if checked != sorted(checked):
            raise InputError("The times of the frames must be in rising order.")
        return map(self._flow.frame, checked)

    def __call__(
        self,
        points: ArrayLike,
        t: float | None = None,
        *,
        species: str = "u",
        outside: float | None = None,
    ) -> Any:
        """The value at one point or an array of them, at the time t or else the final one."""
        frame = self.final if t is None else self.at(t)
        return frame(points, species=species, outside=outside)

    def replace(self, **changes: Any) -> "Evolution":
        """The run with another s, t, K, γ or data. If linear, only new data need solves."""
        return run(self.problem.replace(**changes))

    def save(self, path: str | PathLike[str], frames: int = FRAMES) -> None:
        """Write evenly spaced frames as a .pvd time series, or the last one as .vtu or .npz."""
        target = check_target(path, (".pvd", *SUFFIXES))
        if target.suffix.lower() in SUFFIXES:
            save(target, self.final.space, self.final.fields, self.summary(), {}, {})
            return
        series = Series(target)
        for frame in self.frames(frame_times(self.t, frames).tolist()):
            series.add(frame)

    def summary(self) -> dict[str, Any]:
        """The problem and the figures at the final time, as values that JSON can hold."""
        final = self.final
        extremes = {
            f"{name}_{end.__name__}": float(end(values))
            for name, values in final.fields.items()
            for end in (np.min, np.max)
        }
        return {
            **self.problem.summary(),
            "t": final.t,
            "n": self.n,
            "h": final.space.h,
            "measure": final.space.measure,
            "steps": self.steps,
            "mass": final.mass,
            "energy": final.energy if isfinite(final.energy) else None,
            **extremes,
            "seconds": self.seconds,
            "notes": list(self.notes),
        }

    def _repr_html_(self) -> str:
        """How a notebook shows it."""
        names = ("domain", "s", "model", "t", "k", "level", "n", "steps", "mass", "energy")
        summary = self.summary()
        figures = {name: summary[name] for name in names}
        return preview(self.final.space, self.values, figures, self.notes)

    def __repr__(self) -> str:
        setting = self.problem.setting
        return (
            f"<Evolution on {setting.domain.name!r}: s={setting.s:g}, t={self.t:g}, n={self.n}, "
            f"steps={self.steps}>"
        )


def frame_times(t: float, frames: int) -> Floats:
    """So many times from 0 to t, evenly spaced."""
    count = whole("frames", frames, range(2, limits.FRAMES + 1))
    return np.linspace(0, t, count if t else 1)


def run(
    problem: EvolutionProblem,
    watchers: Sequence[Watcher] = (),
    frames: int = FRAMES,
    progress: bool = False,
) -> Evolution:
    """Go to the final time, and hand evenly spaced frames to each watcher as they come."""
    began, times = perf_counter(), frame_times(problem.t, frames)
    flow = LinearFlow(problem) if problem.is_linear else SteppedFlow(Stepper(problem))

    def result(final: Frame) -> Evolution:
        notes = (*problem.setting.domain.notes, *flow.notes, *_notes(problem, final))
        return Evolution(problem, final, flow.steps, perf_counter() - began, notes, flow)

    try:
        with _progress(flow, progress) as show:
            for frame in map(flow.frame, times.tolist() if watchers else [problem.t]):
                for watch in watchers:
                    watch(frame)
                show(frame.t)
    except StoppedEarly as error:
        assert isinstance(flow, SteppedFlow)
        error.evolution = result(flow.stepper.frame(flow.furthest))
        raise
    return result(frame)


@contextmanager
def _progress(flow: Flow, shown: bool) -> Iterator[Callable[[float], object]]:
    """A bar on standard error, once the run has taken a while."""
    if not (shown and flow.problem.t):
        yield lambda t: None
        return
    from tqdm import tqdm

    layout = "t = {n:.4g} of {total:g} |{bar}| {elapsed} gone, {remaining} left"
    with tqdm(total=flow.problem.t, bar_format=layout, delay=_QUIET_SECONDS, miniters=0) as bar:

        def show(t: float) -> None:
            # Short of the end, so that round-off in the sum cannot pass it.
            bar.update(max(t * (1 - 1e-12) - bar.n, 0))

        if isinstance(flow, SteppedFlow):
            flow.on_step = lambda moment: show(moment.t)
        yield show


def _notes(problem: EvolutionProblem, final: Frame) -> Iterator[str]:
    if problem.is_linear:
        if problem.dt is not None or problem.tol != TIME_OPTIONS["tol"].default:
            yield "tol and dt have no effect, since the linear equation needs no time steps."
    elif problem.reacts and not final.is_resolved:
        yield (
            "u crosses most of its range within one cell, so its fronts depend on the mesh: raise "
            "the level, s or K."
        )

"""Running a problem in time, and the result."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from math import isfinite
from os import PathLike
from time import perf_counter
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ... import limits
from ...support.arrays import Floats
from ...support.checks import number, whole
from ...support.errors import InputError
from ...support.files import check_target
from ..preview import preview
from ..saving import SUFFIXES, save
from .attempt import attempt
from .choice import Choice, choose
from .delivery import Delivery, Watcher
from .estimate import Estimate, estimated
from .frame import Frame
from .given import OnMesh
from .moment import StoppedEarly
from .options import TIME_OPTIONS
from .problem import EvolutionProblem
from .series import Series

FRAMES = 51


@dataclass(frozen=True, eq=False, repr=False)
class Evolution(OnMesh):
    """The run that `evolve` returns. Call it to evaluate u at any point and time.

    Attributes
    ----------
    final : Frame
        The state at the final time.
    t : float
        The final time.
    n : int
        The number of unknowns.
    points, values : ndarray
        The mesh points, and u at them at the final time.
    mass, energy : float
        The integral of u and the energy, at the final time.
    steps : int
        The number of time steps, which is 0 in the linear case.
    estimate : float or None
        The relative L² error at the final time. Its first use costs finer runs.
    problem : EvolutionProblem
        The problem, with the level, k and `tol` that were used.
    notes : tuple of str
        Why the result may be wrong, and which options had no effect, in sentences.

    Examples
    --------
    >>> u = fracviz.evolve("interval", s=1, u0="sin(pi x)", t=0.1, level=7)
    >>> round(u(0.5), 3), round(u.at(0.05).mass, 3), round(u.replace(s=0.5)(0.5), 3)
    (0.373, 0.389, 0.73)
    """

    problem: EvolutionProblem
    final: Frame
    steps: int
    seconds: float
    _posed: EvolutionProblem
    _choice: Choice

    n = property(lambda self: self.final.n)
    t = property(lambda self: self.final.t)
    points = property(lambda self: self.final.points)
    values = property(lambda self: self.final.values)
    mass = property(lambda self: self.final.mass)
    energy = property(lambda self: self.final.energy)
    space = property(lambda self: self.final.space)
    fields = property(lambda self: self.final.fields)

    @property
    def estimate(self) -> float | None:
        """The relative L² error at the final time, of space and time together.

        The first use costs two finer runs. If it is None, `notes` then say why.
        """
        return self._estimated.value

    @property
    def notes(self) -> tuple[str, ...]:
        """Why the result may be wrong, and which options had no effect, in sentences."""
        choice, posed, verdict = self._choice, self._posed, self.final.verdict
        estimate = choice.estimate or vars(self).get("_estimated")
        notes = [*posed.setting.domain.notes, *verdict.mesh_notes * (not choice.is_confirmed)]
        notes += verdict.other_notes + choice.notes + (estimate.notes if estimate else ())
        has_step_options = posed.dt is not None or posed.tol != TIME_OPTIONS["tol"].default
        if posed.is_linear and has_step_options and posed.accuracy is None:
            notes.append(
                "tol and dt have no effect, since the linear equation needs no time steps."
            )
        return tuple(notes)

    @cached_property
    def _estimated(self) -> Estimate:
        return self._choice.estimate or estimated(self._choice.run, attempt)[0]

    def at(self, t: float) -> Frame:
        """The frame at any time. After time steps, that is any up to the final one."""
        return self.final if t == self.t else next(self.frames([t]))

    def frames(self, times: Iterable[float]) -> Iterator[Frame]:
        """The frames at times in rising order, one after the other."""
        last = limits.TIME if self.problem.is_linear else self.t
        checked = [number("t", t, 0, last) for t in times]
        if checked != sorted(checked):
            raise InputError("The times of the frames must be in rising order.")
        return map(self._choice.run.flow.frame, checked)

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
        """The run with another s, t, K, α or data. If linear, only new data need solves."""
        return run(self._posed.replace(**changes))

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
            "estimate": self.estimate if self._posed.estimate or self._posed.accuracy else None,
            "seconds": self.seconds,
            "notes": list(self.notes),
        }

    def _repr_html_(self) -> str:
        """The picture and the figures that a notebook shows."""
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
    """The times of so many frames, evenly spaced from 0 to t."""
    count = whole("frames", frames, range(2, limits.FRAMES + 1))
    return np.linspace(0, t, count if t else 1)


def run(
    problem: EvolutionProblem,
    write: Watcher | None = None,
    on_frame: Watcher | None = None,
    frames: int = FRAMES,
    progress: bool = False,
) -> Evolution:
    """Go to the final time, and hand out evenly spaced frames as `Delivery` describes."""
    began, times = perf_counter(), frame_times(problem.t, frames).tolist()
    delivery = Delivery(problem, times, write, on_frame, progress)
    choice = choose(problem, delivery.run)
    delivery.finish(chosen := choice.run)
    result = Evolution(chosen.problem, chosen.final, chosen.flow.steps, 0.0, problem, choice)
    if problem.estimate:
        _ = result.estimate
    vars(result)["seconds"] = perf_counter() - began
    if (stop := chosen.stop) is not None:
        error = StoppedEarly(str(stop), stop.time)
        error.evolution = result
        raise error
    return result

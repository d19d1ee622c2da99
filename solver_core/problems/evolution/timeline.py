"""A run in the dashboard, where the user may change s on the way and add drops to u.

Its frame at a time is a function of the problem and the events alone, so all who ask for the same
run share the work, and anyone can go back and forth in it.
"""

from collections import OrderedDict
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace
from threading import Lock
from time import monotonic

import numpy as np

from ... import limits
from ...fem.periodic import point_images
from ...support.arrays import Floats
from ...support.cache import cached
from .blow_up import diagnosed
from .frame import Frame
from .models import MODELS
from .moment import Diverged, Moment, StoppedEarly
from .problem import EvolutionProblem
from .stepped import SteppedFlow
from .stepping import Stepper

# A drop's radius, as a share of the domain's size.
_RADIUS = 0.07
_SLICE_SECONDS = 0.03
# The history has a point whenever t has grown by this share of itself, or of the final time.
_DETAIL = 0.01, 2e-4


@dataclass(frozen=True)
class Event:
    """At the time t, s takes a new value, or a drop falls at a point."""

    t: float
    s: float | None = None
    point: tuple[float, ...] | None = None


@dataclass(frozen=True, eq=False)
class Position:
    """How far a run has come. `stopped` says why it can go no further, if it cannot.

    `history` has a row (t, mass, energy) for some earlier times.
    """

    frame: Frame
    s: float
    steps: int
    history: Floats
    stopped: str = ""


def seek(problem: EvolutionProblem, events: tuple[Event, ...], t: float) -> Iterator[Position]:
    """Positions on the way to t, a few hundredths of a second apart. The last is the result.

    The problem has the first s, and the events are in the order of their times.
    """
    past = tuple(event for event in events if event.t <= t)
    count = len(past)
    while (leg := _LEGS.get((problem, past[:count]))) is None and count:
        count -= 1
    leg = leg or _LEGS.add((problem, ()), _Leg(problem, None, np.empty((0, 3))))
    while True:
        end = past[count].t if count < len(past) else t
        moment, position = leg.towards(end)
        if position.stopped or moment.t < end or count == len(past):
            yield position
            if position.stopped or moment.t == end:
                return
            continue
        event, count = past[count], count + 1
        if event.point is not None:
            moment = _with_drop(moment, event.point, leg.flow.stepper)
        later = _Leg(problem.replace(s=event.s or position.s), moment, position.history)
        leg = _LEGS.add((problem, past[:count]), later)


class _Leg:
    """The run from one event on."""

    def __init__(self, problem: EvolutionProblem, start: Moment | None, history: Floats) -> None:
        stepper = cached(("stepper", problem), lambda: Stepper(problem))
        self.flow, self._lock = SteppedFlow(stepper, start), Lock()
        self._is_first, self._stopped = start is None, ""
        self._history: list[list[float]] = history.tolist()
        self._record(self.flow.furthest, always=True)
        self.flow.on_step = self._record

    def towards(self, t: float) -> tuple[Moment, Position]:
        flow, stopped = self.flow, ""
        with self._lock:
            try:
                moment = flow.moment(t, monotonic() + _SLICE_SECONDS)
            except StoppedEarly as error:
                if not self._stopped:
                    is_plain = self._is_first and isinstance(error, Diverged)
                    self._stopped = str(diagnosed(flow.problem, error) if is_plain else error)
                moment, stopped = flow.furthest, self._stopped
            history = np.array(self._history)
        history, frame = history[history[:, 0] <= moment.t], flow.stepper.frame(moment)
        return moment, Position(frame, flow.problem.s, moment.count, history, stopped)

    def _record(self, moment: Moment, always: bool = False) -> None:
        gap = max(_DETAIL[0] * moment.t, _DETAIL[1] * self.flow.problem.t)
        if always or moment.t >= self._history[-1][0] + gap:
            frame = self.flow.stepper.frame(moment)
            self._history.append([frame.t, frame.mass, frame.energy])


class _Legs:
    """The legs used last. They grow as they are used, which the solver's cache cannot follow."""

    def __init__(self) -> None:
        self._legs: OrderedDict[Hashable, _Leg] = OrderedDict()
        self._lock = Lock()

    def get(self, key: Hashable) -> _Leg | None:
        with self._lock:
            if key not in self._legs:
                return None
            self._legs.move_to_end(key)
            return self._legs[key]

    def add(self, key: Hashable, leg: _Leg) -> _Leg:
        with self._lock:
            size = sum(each.flow.nbytes for each in self._legs.values())
            while size > limits.KEPT_MOMENT_BYTES or len(self._legs) > 200:
                size -= self._legs.popitem(last=False)[1].flow.nbytes
            return self._legs.setdefault(key, leg)


def _with_drop(moment: Moment, point: tuple[float, ...], stepper: Stepper) -> Moment:
    """The moment with a drop at the point, where the species take the model's `drop` values.

    Without such values, u is raised by its height there. If u has both signs or belongs to a
    model, it is flipped instead.
    """
    medium, model = stepper.medium, stepper.problem.model
    points = medium.space.points[medium.matrices.free]
    sides = medium.matrices.boundary.facets(medium.space, "periodic")
    copies = point_images(medium.space, sides, np.array(point))
    distances = np.min([np.linalg.norm(points - each, axis=1) for each in copies], axis=0)
    radius = max(_RADIUS * np.ptp(points, axis=0).max(), medium.space.h)
    unknowns, share = moment.unknowns.copy(), np.exp(-((distances / radius) ** 4))
    u = unknowns[0]
    height = np.abs(u).max() or 1.0
    if model is not None and "drop" in MODELS[model]:
        targets = MODELS[model]["drop"]
    elif model is not None or u.min() < -0.1 * height:
        targets = [-height if u[distances.argmin()] > 0 else height]
    else:
        targets = [u + height]
    for row, target in zip(unknowns, targets, strict=False):
        row += share * (target - row)
    peaks = np.maximum(moment.peaks, np.abs(unknowns).max(axis=1))
    # The speed jumps with the drop, which is no growth of earlier errors.
    drift = replace(moment.drift, speeds=np.full(len(peaks), np.inf))
    return replace(moment, unknowns=unknowns, peaks=peaks, drift=drift)


_LEGS = _Legs()

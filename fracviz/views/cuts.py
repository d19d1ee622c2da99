"""The controls of a cut, in the domain's own coordinates."""

from dataclasses import dataclass, field
from math import ceil, floor, log10
from typing import Any

from fracviz.charts import Chart
from fracviz.scene.aim import Aim
from fracviz.scene.look import Cuts
from fracviz.scene.region import Region
from fracviz.state import State
from fracviz.state.views import PLACES as PLACES
from solver_core import Solution

_SHARES = ("cut_x", "cut_y", "cut_z")
ACTIONS = {"to_peak": "Through the peak"}

Sliders = dict[str, dict[str, Any]]


@dataclass(frozen=True, eq=False)
class CutChart(Chart):
    """A chart along a cut, with what its sliders should show."""

    sliders: Sliders = field(default_factory=dict)


def aim(state: State) -> Aim:
    """The cut that the state asks for. If one of the `cut_*` shares is set, the rest are 0."""
    x, y, z = shares = [getattr(state, name) for name in _SHARES]
    cuts = None if shares == [None] * 3 else (x or 0.0, y or 0.0, z or 0.0)
    return Aim(cuts, tuple(getattr(state, name) for name in PLACES))


def to_peak(state: State) -> None:
    """Forget the user's cuts, so that they pass through the solution's peak again."""
    state.param.update(dict.fromkeys((*PLACES, *_SHARES)))


def unused(state: State, axes: range) -> tuple[str, ...]:
    """The controls to hide in a view that cuts across these axes."""
    sliders = tuple(name for axis, name in enumerate(PLACES) if axis not in axes)
    return sliders if axes and aim(state) != Aim() else (*sliders, *ACTIONS)


def sliders(solution: Solution, cuts: Cuts) -> Sliders:
    """The range, step and value of each axis's slider, in round coordinates of the domain."""
    region, found = Region.drawn(solution.space), {}
    for axis, (low, high) in enumerate(region.box.T.tolist()):
        digits = -floor(log10((high - low) / 50))
        step = 10.0**-digits
        found[PLACES[axis]] = {
            "min": round(ceil(low / step - 1e-6) * step, digits),
            "max": round(floor(high / step + 1e-6) * step, digits),
            "step": step,
            "value": region.coordinate(cuts, axis).replace("−", "-"),
        }
    return found

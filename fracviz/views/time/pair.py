"""The main picture of the Time tab: a run beside its twin under ordinary diffusion."""

from dataclasses import replace
from math import ceil, floor, log10

import numpy as np

from fracviz.charts import scientific
from fracviz.plots.evolution import profiles
from fracviz.scene.maps import map_picture
from fracviz.scene.picture import extremes, side_by_side
from fracviz.scene.region import drawing_of
from fracviz.scene.scale import UNDERSHOOT, Scale
from fracviz.views.scene import Shot
from fracviz.views.time.positions import Both
from fracviz.views.time.shots import labels, line_through, start_peak
from solver_core.problems.evolution import Position

# Logarithmic colours reach down to this share of the peak.
_FAINTEST = 1e-4


def pair(both: Both) -> Shot:
    """Both runs on one scale: two maps side by side, or on an interval two curves in one chart."""
    own, ordinary, name, problem = both.own, both.ordinary, both.species, both.run.problem
    space = own.frame.space
    tag = f"{problem.setting.domain.name} s={own.s:g} t={own.frame.t:g}"
    # A run that has blown up would leave the other one invisible.
    going = [each for each in (own, ordinary) if not each.stopped] or [own, ordinary]
    span = extremes(*(each.frame.fields[name] for each in going))
    span = span if problem.is_linear else _rounded(*span)
    if space.dim == 1:
        x = np.union1d(line_through(space, None)[:, 0], drawing_of(space).points)
        first, second = (each.frame(x, species=name, outside=np.nan) for each in (own, ordinary))
        chart = profiles(x, first, second, name, labels(both), "$x$", "Here")
        vertical = replace(chart.y, limits=chart.y.span(np.array([0, *span])))
        return Shot(problem.setting, replace(chart, y=vertical), _caption(both, False), tag=tag)

    scale, (low, high) = Scale.covering(*span), span
    # Only a start that is one narrow drop has tails, which linear colours would hide.
    if both.log and high > 1e-200 and low > -UNDERSHOOT * high and start_peak(problem) is not None:
        scale = Scale("sequential", (_FAINTEST * high, high), (0, high), log=True)
    left, right = (
        map_picture(space, each.frame.fields[name], name, scale, space.points[:0])
        for each in (own, ordinary)
    )
    memory = f", α = {problem.caputo:g}" * (problem.caputo != 1)
    mine, theirs = map(scientific, both.diffusions(name))
    symbol = "K" if name == "u" else "Kᵥ"
    picture = side_by_side(
        left,
        right,
        ("Fractional", f"s = {own.s:g}{memory}, {symbol} = {mine}"),
        ("Ordinary", f"s = 1, {symbol} = {theirs}"),
        between=f"t = {_times(both)}",
        scale=scale,
    )
    return Shot(problem.setting, picture, _caption(both, scale.log), tag=tag)


def _times(both: Both) -> str:
    """The time of both runs, or both times while one run is behind or has stopped."""
    times = (scientific(each.frame.t, 4) for each in (both.own, both.ordinary))
    return " and ".join(dict.fromkeys(times))


def _size(position: Position, name: str) -> str:
    low, high = extremes(position.frame.fields[name])
    if high - low <= 1e-4 * abs(high):
        return f"is {scientific(high)} everywhere"
    if abs(low) < UNDERSHOOT * high:
        return f"peaks at {scientific(high)}"
    return f"runs from {scientific(low)} to {scientific(high)}"


def _caption(both: Both, log: bool) -> str:
    run, own, ordinary, name = both.run, both.own, both.ordinary, both.species
    if own.stopped or ordinary.stopped:
        words = own.stopped or f"Under ordinary diffusion: {ordinary.stopped}"
        return words.replace("$", "")  # It may quote a formula.
    sentences = [
        f"At $t$ = {_times(both)} the fractional ${name}$ {_size(own, name)}, and the ordinary one "
        f"{_size(ordinary, name)}."
    ]
    if log:
        sentences.append("The colours are logarithmic, to show how far the tails reach.")
    changes = [event for event in run.events if event.s]
    if past := [event for event in changes if event.t <= own.frame.t]:
        before = past[-2].s if len(past) > 1 else run.problem.s
        sentences.append(f"Until $t$ = {scientific(past[-1].t, 4)}, $s$ was {before:g}.")
    if coming := changes[len(past) :]:
        sentences.append(f"At $t$ = {scientific(coming[0].t, 4)}, $s$ becomes {coming[0].s:g}.")
    if not run.problem.is_linear:
        runs = {"fractional": own, "ordinary": ordinary}
        if rough := [kind for kind, each in runs.items() if each.frame.verdict.mesh_notes]:
            sentences.append(f"The mesh does not resolve the {' or the '.join(rough)} run.")
        sentences.append("Click to add a drop, or move $s$ while it plays.")
    return " ".join(sentences)


def _rounded(low: float, high: float) -> tuple[float, float]:
    """A range in round numbers, which does not flicker from frame to frame."""
    if (peak := max(-low, high)) < 1e-200:
        return low, high
    unit = 10.0 ** floor(log10(peak / 2.01)) / 2
    return unit * floor(low / unit + 0.3), unit * ceil(high / unit - 0.3)

"""What the cards of the Time tab show, from the positions of a run and of its twin."""

from dataclasses import dataclass, replace
from math import ceil, floor, log10

import numpy as np

from fracviz.charts import Axis, Chart, line, scientific
from fracviz.plots.evolution import mass_and_energy, profiles
from fracviz.scene.fields import DRAWN_POINTS
from fracviz.scene.maps import map_picture, middle
from fracviz.scene.peak import peak_node
from fracviz.scene.picture import Picture, extremes
from fracviz.scene.region import Region
from fracviz.scene.scale import Scale
from fracviz.state.time import Run
from fracviz.views.scene import Shot
from fracviz.views.time.positions import describe, has_arrived, mass_noise
from solver_core.fem import Space
from solver_core.problems.evolution import EvolutionProblem, LinearFlow, Position
from solver_core.support import Floats, cached

_SAMPLES = 401
# Where the history of a linear run is drawn, as shares of the axis. Most happens early.
_HISTORY = np.linspace(0, 1, 61) ** 2


@dataclass(frozen=True)
class Still:
    """A card's content. `t` is the time that was asked for, or None while it is on its way."""

    content: Shot | Chart
    t: float | None
    parameters: str
    stopped: bool = False


def field(run: Run, t: float, own: Position, ordinary: Position, name: str, twin: bool) -> Still:
    """One of the two, on a scale that holds both."""
    position = ordinary if twin else own
    frame, problem = position.frame, run.problem
    values, space = frame.fields[name], frame.space
    going = [each for each in (own, ordinary) if each is position or not each.stopped]
    span = extremes(*(each.frame.fields[name] for each in going))
    span = span if problem.is_linear else _rounded(*span)
    content: Picture | Chart
    if space.dim == 1:
        x = np.union1d(_line(space, None)[:, 0], space.drawing(DRAWN_POINTS[1]).points)
        curve = line(
            x, frame(x, species=name, outside=np.nan), "", "reference" if twin else "solution"
        )
        limits = Axis("").span(np.array([0, *span]))
        content = Chart(Axis("$x$"), Axis(f"${name}$", limits=limits), (curve,))
    else:
        content = map_picture(space, values, name, Scale.covering(*span), np.empty((0, space.dim)))
    tag = f"{problem.setting.domain.name} s={position.s:g} t={frame.t:g}"
    caption = _caption(run.ordinary if twin else run, position, name)
    if twin and not (own.stopped or ordinary.stopped):
        caption += " Start and scale are the same in both pictures."
    elif not (twin or problem.is_linear or own.stopped):
        caption += " Click to add a drop, or move $s$ while it plays."
    shot = Shot(problem.setting, content, caption, tag=tag)
    words = describe(run.ordinary if twin else run, frame.t)
    return Still(shot, _arrival(t, own, ordinary), words, bool(own.stopped))


def tails(run: Run, t: float, own: Position, ordinary: Position, name: str, log: bool) -> Still:
    space = own.frame.space
    at = _line(space, _start_peak(run.problem))
    region = Region.of(space.drawing(DRAWN_POINTS[space.dim]))
    point = region.scaled(at[0])
    places = [f"$x_{axis + 1}$ = {region.text(point, axis)}" for axis in range(1, space.dim)]
    where = f"Along {' and '.join(places)}" if places else "Here"
    curves = [each.frame(at, species=name, outside=np.nan) for each in (own, ordinary)]
    chart = profiles(at[:, 0], curves[0], curves[1], name, log, where)
    if own.frame.t != ordinary.frame.t:
        times = (scientific(each.frame.t, 4) for each in (own, ordinary))
        chart = replace(
            chart, caption="One curve is at $t$ = {}, the dashed one at {}.".format(*times)
        )
    return Still(chart, _arrival(t, own, ordinary), describe(run, t), bool(own.stopped))


def balance(run: Run, t: float, own: Position, ordinary: Position) -> Still:
    """Of a run with steps, which knows only its past."""
    first, second = (
        np.vstack([each.history, [each.frame.t, each.frame.mass, each.frame.energy]])
        for each in (own, ordinary)
    )
    chart = mass_and_energy(first, second, own.frame.t, run.end(t), mass_noise(own.frame))
    return Still(chart, _arrival(t, own, ordinary), describe(run), bool(own.stopped))


def linear_balance(run: Run, t: float) -> Still:
    times = np.union1d(run.end(t) * _HISTORY, t)
    first, second = (
        np.column_stack([times, *LinearFlow(each.problem).history(times)])
        for each in (run, run.ordinary)
    )
    noise = max(mass_noise(LinearFlow(run.problem).frame(each)) for each in (0.0, t))
    return Still(mass_and_energy(first, second, t, run.end(t), noise), t, describe(run))


def _arrival(t: float, *both: Position) -> float | None:
    return t if all(has_arrived(each, t) for each in both) else None


def _caption(run: Run, position: Position, name: str) -> str:
    if position.stopped:
        return position.stopped.replace("$", "")  # It may quote a formula.
    frame = position.frame
    low, high = extremes(frame.fields[name])
    size = f"runs from {scientific(low)} to {scientific(high)}"
    if high - low <= 1e-4 * abs(high):
        size = f"is {scientific(high)} everywhere"
    elif abs(low) < 0.02 * high:
        size = f"peaks at {scientific(high)}"
    orders = f"$s$ = {position.s:g}"
    if run.problem.caputo != 1:
        orders += rf" and $\gamma$ = {run.problem.caputo:g}"
    sentences = [f"At $t$ = {scientific(frame.t, 4)} with {orders}, ${name}$ {size}."]
    changes = [event for event in run.events if event.s]
    if past := [event for event in changes if event.t <= frame.t]:
        before = past[-2].s if len(past) > 1 else run.problem.s
        sentences.append(f"Until $t$ = {scientific(past[-1].t, 4)}, $s$ was {before:g}.")
    if coming := changes[len(past) :]:
        sentences.append(f"At $t$ = {scientific(coming[0].t, 4)}, $s$ becomes {coming[0].s:g}.")
    if not run.problem.is_linear and frame.verdict.mesh_notes:
        sentences.append("The mesh does not resolve this run.")
    return " ".join(sentences)


def _rounded(low: float, high: float) -> tuple[float, float]:
    """A range in round numbers, which does not flicker from frame to frame."""
    if (peak := max(-low, high)) < 1e-200:
        return low, high
    unit = 10.0 ** floor(log10(peak / 2.01)) / 2
    return unit * floor(low / unit + 0.3), unit * ceil(high / unit - 0.3)


def _start_peak(problem: EvolutionProblem) -> Floats | None:
    """Where the user's start is largest, or None for a model's or one with no peak."""

    def find() -> Floats | None:
        bare = replace(problem, f=None, reaction=None, reaction_v=None, v0=None, diffusion_v=None)
        frame = LinearFlow(bare).frame(0.0)
        sizes, space = np.abs(frame.values), frame.space
        if np.median(sizes) > 0.3 * sizes.max() or not sizes.any():
            return None
        region = Region.of(space.drawing(DRAWN_POINTS[space.dim]))
        return space.points[peak_node(region, space.points, frame.values)]

    setting = problem.setting
    if problem.model or setting.dim == 1:
        return None
    return cached(("start's peak", setting.replace(s=1), problem.u0), find)


def _line(space: Space, through: Floats | None) -> Floats:
    """Points across the domain along x₁, through a point or else the middle."""
    region = Region.of(space.drawing(DRAWN_POINTS[space.dim]))
    at = np.tile(middle(space) if through is None else through, (_SAMPLES, 1))
    at[:, 0] = np.linspace(region.box[0, 0], region.box[1, 0], _SAMPLES)
    return at

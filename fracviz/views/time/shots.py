"""The profile, the balance and the strip of the Time tab, from a run and its ordinary twin."""

from dataclasses import replace
from math import isfinite
from typing import Any

import numpy as np

from fracviz.charts import Chart, scientific
from fracviz.plots.circles import circle_through
from fracviz.plots.evolution import heavy_tails, mass_and_energy, profiles, steepest_slopes
from fracviz.scene.maps import middle
from fracviz.scene.peak import peak_node
from fracviz.scene.region import Region
from fracviz.views.time.positions import Both, mass_noise
from solver_core.fem import Space
from solver_core.problems.evolution import EvolutionProblem, LinearFlow
from solver_core.support import Floats, cached

_SAMPLES = 401
# The times of a linear run's history, as shares of the axis. They crowd where it changes fast.
_HISTORY = np.linspace(0, 1, 61) ** 2


def labels(both: Both) -> tuple[str, str]:
    """The legend's names for the run and its twin, each with its K where the two differ."""
    mine, theirs = map(scientific, both.diffusions(both.species))
    if mine == theirs:
        return "fractional", "ordinary"
    symbol = "$K$" if both.species == "u" else "$K_v$"
    return f"fractional, {symbol} = {mine}", f"ordinary, {symbol} = {theirs}"


def tails(both: Both) -> Chart:
    """Both runs along a line through the peak of the start."""
    own, ordinary, name = both.own, both.ordinary, both.species
    space = own.frame.space
    x, at, axis, where = _path(space, start_peak(both.run.problem))
    first, second = (each.frame(at, species=name, outside=np.nan) for each in (own, ordinary))
    compare = heavy_tails if both.log else steepest_slopes
    chart = compare(profiles(x, first, second, name, labels(both), axis, where))
    if own.frame.t != ordinary.frame.t:
        times = (scientific(each.frame.t, 4) for each in (own, ordinary))
        chart = replace(
            chart, caption="One curve is at $t$ = {}, the dashed one at {}.".format(*times)
        )
    return chart


def balance(both: Both) -> Chart:
    """The mass and energy of both runs: over the whole slider if linear, and otherwise so far."""
    run, now, end = both.run, both.own.frame, both.run.end(both.t)
    if not run.problem.is_linear:
        first, second = (
            np.vstack([each.history, [each.frame.t, each.frame.mass, each.frame.energy]])
            for each in (both.own, both.ordinary)
        )
        return mass_and_energy(first, second, now.t, end, mass_noise(now))
    times = np.union1d(end * _HISTORY, now.t)
    first, second = (
        np.column_stack([times, *LinearFlow(each.problem).history(times)])
        for each in (run, run.ordinary)
    )
    noise = max(mass_noise(each) for each in (LinearFlow(run.problem).frame(0.0), now))
    return mass_and_energy(first, second, now.t, end, noise)


def summary(both: Both) -> dict[str, Any]:
    """The strip's figures and notes, which are those of the fractional run."""
    problem, position, frame = both.run.problem, both.own, both.own.frame
    mine, theirs = map(scientific, both.diffusions("u"))
    figures = {
        "unknowns": f"{frame.n:,}",
        "t": scientific(frame.t, 4),
        "steps": "none" if problem.is_linear else f"{position.steps:,}",
        "diffusion": mine,
        "ordinary_diffusion": theirs if theirs != mine else "",
        "mass": scientific(frame.mass if abs(frame.mass) > mass_noise(frame) else 0, 4),
        "energy": scientific(frame.energy, 4) if isfinite(frame.energy) else "undefined",
    }
    notes = [*filter(None, [position.stopped]), *problem.setting.domain.notes, *frame.notes]
    return {"figures": figures, "notes": notes}


def start_peak(problem: EvolutionProblem) -> Floats | None:
    """The point where u at t = 0 is largest, or None for a model or a start with no peak."""

    def find() -> Floats | None:
        bare = replace(problem, f=None, reaction=None, reaction_v=None, v0=None, diffusion_v=None)
        frame = LinearFlow(bare).frame(0.0)
        sizes, space = np.abs(frame.values), frame.space
        if np.median(sizes) > 0.3 * sizes.max() or not sizes.any():
            return None
        region = Region.drawn(space)
        return space.points[peak_node(region, space.points, frame.values)]

    setting = problem.setting
    if problem.model or setting.dim == 1:
        return None
    return cached(("start's peak", setting.replace(s=1), problem.u0), find)


def _path(space: Space, through: Floats | None) -> tuple[Floats, Floats, str, str]:
    """A profile's abscissas and points, its axis label, and the words that say where it runs."""
    if space.mesh.is_surface:
        circle = circle_through(space, middle(space) if through is None else through)
        return circle.degrees, circle.points, circle.label, circle.where
    at = line_through(space, through)
    if space.dim == 1:
        return at[:, 0], at, "$x$", "Here"
    region = Region.drawn(space)
    point = region.scaled(at[0])
    places = [f"$x_{axis + 1}$ = {region.text(point, axis)}" for axis in range(1, space.dim)]
    return at[:, 0], at, "$x_1$", f"Along {' and '.join(places)}"


def line_through(space: Space, through: Floats | None) -> Floats:
    """Points across the domain along x₁, through the point `through` or else the middle."""
    region = Region.drawn(space)
    at = np.tile(middle(space) if through is None else through, (_SAMPLES, 1))
    at[:, 0] = np.linspace(region.box[0, 0], region.box[1, 0], _SAMPLES)
    return at

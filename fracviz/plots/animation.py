"""A sweep of s as an animated GIF. Matplotlib is slow to load, so the writers load on use."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import BinaryIO

from fracviz.charts import Chart
from fracviz.plots.words import describe
from fracviz.scene.picture import extremes
from solver_core import InputError, Solution

_SECONDS = 0.25


def save_sweep(
    solutions: Sequence[Solution], path: str | Path, *, theme: str = "light", stamp: bool = False
) -> None:
    """Write the solutions of `solver_core.sweep` to a .gif file, a frame each, on one scale.

    `stamp` prints the parameters under the frames.

    Parameters
    ----------
    solutions
        The result of `sweep`.
    path
        The .gif file to write.
    theme
        "light" or "dark".
    stamp
        Print the parameters under the frames.

    Examples
    --------
    >>> save_sweep(fracviz.sweep("interval", [0.25, 0.75], level=3), "sweep.gif")
    """
    solutions = list(solutions)
    if Path(path).suffix.lower() != ".gif":
        raise InputError("An animation is saved as a .gif file.")
    if len({each.space for each in solutions}) != 1:
        raise InputError("An animation needs solutions, all on one mesh and of one order k.")
    with Path(path).open("wb") as file:
        for _ in field_frames(file, lambda: iter(solutions), theme, stamp):
            pass


def field_frames(
    file: BinaryIO, solutions: Callable[[], Iterator[Solution]], theme: str, stamp: bool
) -> Iterator[None]:
    """Write u_h, yielding after each frame. The solutions are asked for twice, and none is held."""
    from fracviz.plots.movie import Movie

    lows, highs = zip(*(extremes(each.values) for each in solutions()), strict=True)
    limits, movie = {"$u_h$": (min(lows), max(highs))}, None
    for each in solutions():
        words = describe(each.problem, leave_out=["s"]) * stamp
        movie = movie or Movie(
            file, each.space, limits=limits, seconds=_SECONDS, theme=theme, parameters=words
        )
        movie.add({"$u_h$": each.values}, f"$s$ = {each.problem.s:.3g}")
        yield


def chart_frames(file: BinaryIO, charts: dict[float, Chart]) -> Iterator[None]:
    """Write the chart for each s on one vertical scale, yielding after each frame."""
    from fracviz.charts.figures import chart_figure
    from fracviz.charts.gif import Gif
    from fracviz.charts.sheet import styled

    lows, highs = zip(*(chart.spans[1] for chart in charts.values()), strict=True)
    gif = Gif(file, _SECONDS)
    for s, chart in charts.items():
        held = replace(chart, y=replace(chart.y, limits=(min(lows), max(highs))))
        with styled(chart.theme):
            gif.add(chart_figure(held, f"$s$ = {s:.3g}"))
        yield

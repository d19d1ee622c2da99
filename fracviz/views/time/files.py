"""The files that the Time tab offers for download."""

import shutil
import tempfile
from collections.abc import Generator, Iterator
from io import BytesIO
from pathlib import Path

import numpy as np

from fracviz.jobs import Partial
from fracviz.script import call_code, script_around
from fracviz.state import State
from fracviz.state.time import Run
from fracviz.views.time.positions import describe, positions
from solver_core.problems.evolution import FRAMES, Position, Series
from solver_core.problems.poisson import save

_EVOLVE = """\
{remark}u = {call}
print("t =", u.t, "mass =", u.mass, "energy =", u.energy, "u_max =", u.values.max())"""
_REMARK = "# This run has none of the screen's drops and changes of s. The plots below have them.\n"


def script(state: State) -> str:
    """A script that reproduces the run. Users' text appears only in string literals."""
    run = state.run
    arguments = run.arguments | {"t": run.time(state.t)}
    call = call_code("evolve", {name: repr(value) for name, value in arguments.items()})
    return script_around(state, _EVOLVE.format(remark=_REMARK * bool(run.events), call=call))


def frame_file(run: Run, t: float, extension: str) -> Iterator[Partial | bytes]:
    """The frame at t as a .vtu or .npz file."""
    position = yield from _reach(run, t, t)
    frame = position.frame
    summary = run.problem.summary() | {"t": frame.t, "s": position.s, "events": len(run.events)}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / f"frame.{extension}"
        save(path, frame.space, frame.fields, summary, {}, {})
        yield path.read_bytes()


def series_file(run: Run, t: float) -> Iterator[Partial | bytes]:
    """A time series for ParaView, in a ZIP archive."""
    times = _times(run, t)
    with tempfile.TemporaryDirectory() as folder:
        (root := Path(folder) / "series").mkdir()
        series = Series(root / "run.pvd")
        for time in times:
            position = yield from _reach(run, time, times[-1])
            series.add(position.frame)
            if position.stopped:
                break
        yield Path(shutil.make_archive(str(root), "zip", root)).read_bytes()


def animation(run: Run, t: float, name: str, theme: str, stamp: bool) -> Iterator[Partial | bytes]:
    """The run beside the same run under ordinary diffusion, as a GIF."""
    from fracviz.plots.movie import Movie  # Slow to load.

    times, file, movie = _times(run, t), BytesIO(), None
    for time in times:
        own = yield from _reach(run, time, times[-1])
        ordinary = yield from _reach(run.ordinary, time, times[-1])
        if movie and (own.stopped or ordinary.stopped):
            break
        movie = movie or Movie(file, own.frame.space, theme=theme, parameters=describe(run) * stamp)
        fields = {
            f"${name}$": own.frame.fields[name],
            f"ordinary ${name}$": ordinary.frame.fields[name],
        }
        movie.add(fields, f"$s$ = {own.s:g}, $t$ = {time:.4g}")
    yield file.getvalue()


def _times(run: Run, t: float) -> list[float]:
    """The times of a file's frames: the whole slider for a linear run, and otherwise up to t."""
    end = t if t and not run.problem.is_linear else run.end(t)
    return np.linspace(0, end, FRAMES).tolist()


def _reach(run: Run, t: float, end: float) -> Generator[Partial, None, Position]:
    for position in positions(run, t):
        yield Partial(None, position.frame.t / (end or 1))
    return position

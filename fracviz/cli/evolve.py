"""`fracviz evolve`: one problem in time."""

import argparse
import json
import sys
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any

from solver_core import ConvergenceError, Evolution, InputError, StoppedEarly
from solver_core.problems import check_points
from solver_core.problems.evolution import (
    FRAMES,
    OPTIONS,
    EvolutionProblem,
    Frame,
    Series,
    open_evolution,
    run_problem,
)
from solver_core.problems.poisson import SUFFIXES
from solver_core.support import check_target, quoted

from .options import add_options, heading, read_options, read_points


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_options(parser, OPTIONS)
    parser.add_argument(
        "--at",
        action="append",
        default=[],
        metavar="X,Y",
        help="print u there at the final time; may be repeated",
    )
    parser.add_argument(
        "--out",
        metavar="FILE",
        help="save a time series for ParaView as .pvd, an animation as .gif, or the last frame as "
        ".vtu or .npz",
    )
    parser.add_argument(
        "--frames",
        type=int,
        default=FRAMES,
        metavar="N",
        help=f"how many frames to save, evenly spaced from 0 to t (default: {FRAMES})",
    )
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    parser.add_argument("--no-progress", action="store_true", help="show no progress bar")


def run(arguments: argparse.Namespace) -> int:
    problem = open_evolution(**read_options(arguments, OPTIONS))
    points = read_points(arguments.at, problem.setting.domain)
    check_points(points, problem.setting.domain)
    out = (
        None if arguments.out is None else check_target(arguments.out, (".pvd", ".gif", *SUFFIXES))
    )
    in_frames = out is not None and out.suffix.lower() not in SUFFIXES

    saved: list[float] = []
    with ExitStack() as files:
        write = None
        if out is not None and in_frames:
            is_series = out.suffix.lower() == ".pvd"
            add = Series(out).add if is_series else _Animation(out, problem, files).add

            def write(frame: Frame) -> None:
                add(frame)
                saved[:] = [frame.t]

        try:
            result = run_problem(problem, write, None, arguments.frames, not arguments.no_progress)
        except StoppedEarly as error:
            raise ConvergenceError(f"{error}{_kept(saved, out)}") from error
        except KeyboardInterrupt:
            print(f"fracviz: Stopped.{_kept(saved, out)}", file=sys.stderr)
            raise

    probes: dict[str, list[float]] = {
        name: result(points, species=name).tolist() if len(points) else []
        for name in result.final.fields
    }
    if arguments.json:
        of_v = {"probes_v": probes["v"]} if "v" in probes else {}
        print(json.dumps({**result.summary(), "probes": probes["u"], **of_v}, allow_nan=False))
    else:
        print("\n".join(_report(result, arguments.at, probes)))
    if out is not None and not in_frames:
        result.save(out)
    return 0


class _Animation:
    """A GIF writer. It opens its file at the first frame, so a refused run overwrites nothing."""

    def __init__(self, path: Path, problem: EvolutionProblem, files: ExitStack) -> None:
        self._path, self._problem, self._files = path, problem, files
        self._movie: Any = None

    def add(self, frame: Frame) -> None:
        from fracviz.plots.movie import Movie  # Slow to load.

        try:
            if not frame.t:  # A run on a finer mesh begins the file again.
                self._files.close()
                file = self._files.enter_context(self._path.open("wb"))
                chosen = self._problem.setting.replace(k=frame.space.k, level=frame.space.level)
                heading = _heading(replace(self._problem, setting=chosen))
                self._movie = Movie(file, frame.space, parameters=heading)
            fields = {f"${name}$": values for name, values in frame.fields.items()}
            self._movie.add(fields, f"$t$ = {frame.t:.4g}")
        except OSError as error:
            message = f"Cannot save to {quoted(str(self._path))}: {error.strerror}."
            raise InputError(message) from error


def _kept(saved: list[float], out: Path | None) -> str:
    return f" The frames up to t = {saved[-1]:.4g} are in {out}." if saved else ""


def _heading(problem: EvolutionProblem) -> str:
    settings = problem.summary()
    own = ["model"] if problem.model else ["u0", "v0", "reaction", "reaction_v"]
    others = *own, "diffusion_v", "f", "caputo", "bc", "g", "kappa", "a", "robin"
    changed = (name for name in others if settings[name] != OPTIONS[name].default)
    shown = "s", "diffusion", "k", "level", *changed
    return heading(problem.setting.domain.title, ((name, settings[name]) for name in shown))


def _report(result: Evolution, places: list[str], probes: dict[str, list[float]]) -> Iterator[str]:
    summary, energy = result.summary(), result.summary()["energy"]
    yield _heading(result.problem)
    rows = [
        ("t", f"{result.t:g}", "the final time"),
        ("n", f"{result.n:,}", "unknowns" + " of each species" * (len(probes) > 1)),
        ("steps", f"{result.steps:,}", "by a reduced basis" * result.problem.is_linear),
        ("mass", f"{result.mass:.10g}", "the integral of u"),
        ("energy", "unknown" if energy is None else f"{energy:.8g}", ""),
    ]
    if summary["estimate"] is not None:
        rows.append(("estimate", f"{summary['estimate']:.2g}", "of the relative L² error at t"))
    for name, values in probes.items():
        rows += [(f"{name}_{end}", f"{summary[f'{name}_{end}']:.8g}", "") for end in ("min", "max")]
        rows += [(f"{name}({at})", f"{v:.8g}", "") for at, v in zip(places, values, strict=True)]
    rows.append(("seconds", f"{result.seconds:.2f}", ""))
    width = max(len(name) for name, _, _ in rows)
    yield from (f"  {name:{width}}  {value:18} {meaning}".rstrip() for name, value, meaning in rows)
    yield from (f"Note: {note}" for note in result.notes)

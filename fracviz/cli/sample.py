"""`fracviz sample`: samples of a Matérn field, given observations if there are any."""

import argparse
import secrets
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

from solver_core import InputError, Kriging, MaternField, matern
from solver_core.inputs import read_observations
from solver_core.problems import observations_on, tidy_table
from solver_core.problems.matern import COMMAND_OPTIONS, OPTIONS, SUFFIXES, save, summary
from solver_core.support import check_target, reporting

from .options import add_options, heading, read_options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_options(parser, {**OPTIONS, **COMMAND_OPTIONS})
    parser.add_argument(
        "--observations", metavar="FILE", help="a table of coordinates and values to condition on"
    )
    parser.add_argument(
        "--column", metavar="NAME", help="the column of the values, if there are several"
    )
    parser.add_argument(
        "--no-std",
        action="store_true",
        help="leave out the standard deviation, which takes longer than the mean",
    )
    parser.add_argument(
        "--out", metavar="FILE", required=True, help=f"where to save: {', '.join(SUFFIXES)}"
    )


def run(arguments: argparse.Namespace) -> int:
    options, given = (read_options(arguments, each) for each in (OPTIONS, COMMAND_OPTIONS))
    for name in ("nu", "range"):
        if name not in options:
            raise InputError(f"Give --{name}: {OPTIONS[name].help}.")
    for name in ("noise", "mean", "column"):
        if arguments.observations is None and getattr(arguments, name) is not None:
            raise InputError(f"--{name} goes with --observations.")
    target = check_target(arguments.out, SUFFIXES)
    has_data = arguments.observations is not None
    if has_data and target.resolve() == Path(arguments.observations).resolve():
        raise InputError("--out would overwrite the observations: give another file.")

    field = matern(**options)
    kriging, facts = _condition(field, arguments, given) if has_data else (None, {})
    seed, count = given.get("seed", secrets.randbelow(10**9)), given.get("count", 1)
    notes = [*field.notes, *facts.pop("notes", ())]
    functions = {}
    with reporting():
        samples = (kriging or field).sample(seed, count)
        if kriging:
            functions["mean"] = kriging.mean().values
        if kriging and not arguments.no_std:
            std = kriging.std()
            functions["std"], facts["std_accuracy"] = std.values, std.accuracy
    facts |= {"seed": seed, "count": count, "notes": notes}
    save(target, field.model, samples, functions, facts)
    print("\n".join(_report(field, facts, [*functions], arguments.out)))
    return 0


def _condition(
    field: MaternField, arguments: argparse.Namespace, given: dict[str, Any]
) -> tuple[Kriging, dict[str, Any]]:
    read = partial(read_observations, arguments.observations, column=arguments.column)
    table = observations_on(field.model.domain, read)
    stations = tidy_table(table, field.model.space, given.get("noise"))
    mean = given.get("mean", 0.0)
    rows = stations.points, stations.values, stations.noise
    kriging = field.condition(*rows, mean=mean, name=stations.name)
    noise = given.get("noise", 0.0 if table.noise is None else "that of each line")
    notes = dict.fromkeys([*stations.notes, *kriging.notes])
    return kriging, {"observations": len(stations), "noise": noise, "mean": mean, "notes": notes}


def _report(field: MaternField, facts: dict[str, Any], names: list[str], out: str) -> Iterator[str]:
    about = summary(field.model) | facts
    shown = ["nu", "range", "sigma", "k", "level", "bc", "seed", "observations", "noise", "mean"]
    shown = [name for name in shown + ["a"] * (about["a"] != 1) if about.get(name) is not None]
    yield heading(field.model.domain.title, ((name, about[name]) for name in shown))
    samples = f"{facts['count']:,} sample{'s' * (facts['count'] > 1)}"
    yield f"  saved {', '.join([samples, *names])} at {len(field.points):,} points to {out}"
    if "std_accuracy" in facts:
        yield f"  std: {facts['std_accuracy']}"
    yield from (f"Note: {note}" for note in facts["notes"])

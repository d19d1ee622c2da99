"""Turning a problem's options into command-line flags, and reading their values."""

import argparse
from collections.abc import Iterable, Mapping
from itertools import product
from typing import Any

import numpy as np

from solver_core import Domain, InputError
from solver_core.inputs import split_part, write_parts
from solver_core.problems import Option, points_on
from solver_core.studies import formulas
from solver_core.support import Floats, quoted

_PLACEHOLDERS = {"formula": "FORMULA", "parts": "[TAG=]VALUE", "whole": "N", "number": "X"}


def add_options(
    parser: argparse.ArgumentParser, options: Mapping[str, Option], *, many: bool = False
) -> None:
    """Add a flag for each option. With `many`, all may be repeated; boundary flags always may."""
    for name, option in options.items():
        flag, words = "--" + name.replace("_", "-"), option.help.replace("%", "%%")
        if option.kind == "flag":
            parser.add_argument(flag, action="store_true", default=None, help=words)
            continue
        if (default := option.default) is not None:
            words += f" (default: {_shown(default)})"
        action = "append" if many or option.kind == "parts" else "store"
        parser.add_argument(flag, action=action, metavar=_PLACEHOLDERS.get(option.kind), help=words)


def read_options(arguments: argparse.Namespace, options: Mapping[str, Option]) -> dict[str, Any]:
    """The values of the options that were given on the command line."""
    values = {}
    for name, option in options.items():
        if (given := getattr(arguments, name)) is None:
            continue
        if option.kind == "parts":
            # As with any other option, the last value for the whole boundary stands.
            whole = [text for text in given if split_part(text)[0] is None]
            given = ";".join(text for text in given if text not in whole[:-1] or text == whole[-1])
        values[name] = option.from_text(given)
    return values


def read_lists(arguments: argparse.Namespace, options: Mapping[str, Option]) -> dict[str, Any]:
    """The list of texts given for each option of a study, which parses them itself."""
    return {
        name: _combinations(option, given) if option.kind == "parts" else given
        for name, option in options.items()
        if (given := getattr(arguments, name)) is not None
    }


def read_points(texts: list[str], domain: Domain) -> Floats:
    """The points (P, d) that were given with `--at`."""
    points = (points_on(domain, _point(text, domain)) for text in texts)
    return np.reshape([np.ravel(point) for point in points], (-1, domain.ambient_dim))


def heading(title: str, settings: Iterable[tuple[str, object]]) -> str:
    """The first line of a report: the title, and then "name = value" for each setting."""
    return f"{title}: {', '.join(f'{name} = {_shown(value)}' for name, value in settings)}"


def _shown(value: object) -> str:
    return f"{value:g}" if isinstance(value, float) else str(value)


def _combinations(option: Option, texts: list[str]) -> list[str]:
    """Every combination of one value for each part of the boundary, as text."""
    if all(split_part(text)[0] is None for text in texts):
        return texts
    values: dict[str | None, list[str]] = {}
    for text in texts:
        for listed in text.split(";"):
            tag = None
            for piece in listed.split(",") if option.choices else formulas(option.name, listed):
                own, value = split_part(piece)
                tag = tag if own is None else own
                values.setdefault(tag, []).append(value)
    return [write_parts(list(zip(values, each, strict=True))) for each in product(*values.values())]


def _point(text: str, domain: Domain) -> list[float]:
    dim = domain.ambient_dim
    try:
        point = [float(part) for part in text.replace("−", "-").strip("() ").split(",")]
    except ValueError:
        point = []
    if len(point) not in (dim, len(domain.angles) or dim) or not np.isfinite(point).all():
        form = ",".join("XYZ"[:dim]) + " or LON,LAT" * bool(domain.angles)
        raise InputError(f"--at {quoted(text)} is not a point in {dim}D: give numbers as {form}.")
    return point

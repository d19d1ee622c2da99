"""Which curves of a study to draw, so that each can be told from the others."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from solver_core.studies import Row

MOST_CURVES = 12


@dataclass(frozen=True)
class Curves:
    """The rows of each curve, keyed by the parameters `by`. The parameters `held` are fixed.

    `total` is the number of curves that the rows would give if none were left out.
    """

    rows: dict[tuple[Hashable, ...], list[Row]]
    by: list[str]
    held: dict[str, Hashable]
    total: int


def choose_curves(rows: Sequence[Row], names: Sequence[str], near: Mapping[str, Any]) -> Curves:
    """A curve for each setting of the parameters `names`, while those are few enough.

    Otherwise the parameters with the most values are held, at those nearest to `near`. One that
    `near` lacks is held at its middle value, and the level at the finest.
    """
    by, held = list(names), {}
    total = len(groups := _grouped(rows, by))
    while len(groups) > MOST_CURVES and len(by) > 1:
        name = max(by, key=lambda name: len(_grouped(rows, [name])))
        held[name] = _nearest(name, [key for (key,) in _grouped(rows, [name])], near.get(name))
        rows = [row for row in rows if value_of(row, name) == held[name]]
        by.remove(name)
        groups = _grouped(rows, by)
    if len(groups) > MOST_CURVES:
        keys = list(groups)
        spread = np.linspace(0, len(keys) - 1, MOST_CURVES // 2).round().astype(int)
        groups = {keys[i]: groups[keys[i]] for i in spread}
    return Curves(groups, by, held, total)


def value_of(row: Row, name: str) -> Hashable:
    """A row's value in a column, or None if it is missing or NaN."""
    value = row.get(name)
    return None if value != value else value


def _grouped(rows: Sequence[Row], names: Sequence[str]) -> dict[tuple[Hashable, ...], list[Row]]:
    groups: dict[tuple[Hashable, ...], list[Row]] = {}
    for row in rows:
        groups.setdefault(tuple(value_of(row, name) for name in names), []).append(row)
    order = sorted(groups, key=lambda key: [(str(type(each)), each or 0) for each in key])
    return {key: groups[key] for key in order}


def _nearest(name: str, values: list[Any], wanted: Any) -> Hashable:
    if wanted in values and wanted is not None:
        return wanted
    numbers = [each for each in values if isinstance(each, int | float)]
    if numbers and isinstance(wanted, int | float):
        return min(numbers, key=lambda each: abs(each - wanted))
    return values[-1 if name == "level" else len(values) // 2]

"""The rows of a parameter study."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from fracviz.charts import Axis, Chart, curve, dashed, heat_map, points
from fracviz.jobs import Unavailable
from solver_core.studies import PARAMETERS, Row
from solver_core.support.arrays import Floats
from solver_core.support.errors import unknown

# The columns that can be plotted.
LABELS = {
    "s": "$s$",
    "r": "$r$",
    "k": "$k$",
    "level": "level",
    "tol": "tolerance",
    "kappa": r"$\kappa$",
    "robin": r"$\gamma$",
    "n": "$n$",
    "h": "$h$",
    "measure": "measure",
    "M": "$M$",
    "M_tilde": r"$\tilde M$",
    "iterations": "iterations",
    "energy": "energy",
    "error": "error",
    "bound": "bound",
    "u_max": "peak",
    "seconds": "seconds",
    "observed_rate": "rate",
    "estimated_rate": "estimated rate",
    "predicted_rate": "predicted",
}
_LOGARITHMIC = {"tol", "n", "h", "M", "error", "bound", "seconds"}
_MOST_CURVES = 10


def column(rows: Sequence[Row], name: str) -> Floats:
    """A column as numbers, NaN where a row has none."""
    if name not in LABELS:
        raise unknown("column", name, LABELS)
    return np.array([row[name] for row in rows], dtype=float)


def varied(rows: Sequence[Row]) -> list[str]:
    """The parameters that tell the cases apart."""
    solved = [row for row in rows if row["status"] == "ok"]
    # A failed row leaves empty what a solve would have filled in.
    return [
        name
        for name in PARAMETERS
        if len({_value(row, name) for row in solved}) > 1
        or len({_value(row, name) for row in rows} - {None}) > 1
    ]


def study_plot(table: Any, x: str = "s", y: str = "error") -> Chart:
    """One column against another, with a curve for each setting of the other parameters."""
    rows = _rows(table)
    across, up = column(rows, x), column(rows, y)
    known = np.isfinite(across + up)
    if not known.any():
        raise Unavailable(f"No row has both {LABELS[x]} and {LABELS[y]}.")
    along = x if x in PARAMETERS else "level"
    others = [name for name in varied(rows) if name != along]
    families: dict[tuple[Hashable, ...], list[int]] = {}
    for i in np.flatnonzero(known)[np.argsort(across[known], kind="stable")]:
        families.setdefault(tuple(_value(rows[i], name) for name in others), []).append(i)

    draw, by = curve, others
    if len(families) > _MOST_CURVES:
        # Too many to name: colour them by the first parameter that has few enough values.
        counts = {name: len({_value(row, name) for row in rows}) for name in others}
        by = [name for name in others if counts[name] <= _MOST_CURVES][:1]
        merged: dict[tuple[Hashable, ...], list[int]] = {}
        for members in families.values():
            key = tuple(_value(rows[members[0]], name) for name in by)
            merged.setdefault(key, []).extend([*members, -1])
        families, draw = merged, curve if known.sum() <= 2000 else points
    across, up = np.r_[across, np.nan], np.r_[up, np.nan]  # the index −1 breaks a line
    order = sorted(families, key=lambda key: [(str(type(each)), each or 0) for each in key])
    series = (
        draw(
            across[families[key]],
            up[families[key]],
            _label(by, key),
            "solve",
            shade=place / (len(order) - 1) if len(order) > 1 else None,
        )
        for place, key in enumerate(order)
    )
    return Chart(
        Axis(LABELS[x], log=x in _LOGARITHMIC),
        Axis(LABELS[y], log=y in _LOGARITHMIC),
        tuple(series),
        f"{known.sum():,} of the {len(rows):,} cases have both figures; "
        f"a line joins those that differ only in {LABELS[along]}.",
    )


def finest_rates(rows: Sequence[Row], k: int | None = None) -> list[Row]:
    """For each (s, r), the finest row with a rate, among those of one order and one setting."""
    known = np.isfinite(column(rows, _rate_column(rows)))
    rated = [row for row, has_rate in zip(rows, known, strict=True) if has_rate]
    rated = [row for row in rated if row["k"] == k] or rated
    rest = [name for name in varied(rated) if name not in ("s", "r", "level")]
    alike = [row for row in rated if all(_value(row, n) == _value(rated[0], n) for n in rest)]
    by_level = sorted(alike, key=lambda row: row["level"])
    return list({(row["s"], row["r"]): row for row in by_level}.values())


def rate_map(table: Any, k: int | None = None) -> Chart:
    """The observed rate over (s, r), for the order `k` if the rows have it, else their first."""
    rows = _rows(table)
    cells = finest_rates(rows, k)
    if not cells:
        raise Unavailable("A rate needs two levels, or three where no exact error is known.")
    if not np.isfinite(column(cells, "r")).all():
        raise Unavailable("This $f$ has no $r$: plot the estimated rate against $s$ instead.")
    name = _rate_column(rows)
    s, i = np.unique(column(cells, "s"), return_inverse=True)
    r, j = np.unique(column(cells, "r"), return_inverse=True)
    rates = np.full((len(r), len(s)), np.nan)
    rates[j, i] = observed = column(cells, name)
    first, ends = cells[0], np.array([0.0, 1.0])
    gap = np.abs(observed - column(cells, "predicted_rate")).max()
    verdict = f"; here it is within {gap:.2f} of the prediction" if np.isfinite(gap) else ""
    names = ["k", *(each for each in varied(rows) if each in ("domain", "rule"))]
    return Chart(
        Axis("$s$"),
        Axis("$r$"),
        (
            heat_map(s, r, rates, name.replace("_", " ")),
            dashed(ends, first["k"] - ends, "$r+s=k$", "violation", fit=False),
        ),
        f"For {_label(names, [first[each] for each in names])}, the theorem's rate grows with "
        f"$r+s$ up to the line, then saturates{verdict}.",
    )


def _rows(table: Any) -> Sequence[Row]:
    """From a DataFrame, or the rows themselves."""
    return table.to_dict("records") if hasattr(table, "to_dict") else table


def _rate_column(rows: Sequence[Row]) -> str:
    return "observed_rate" if np.isfinite(column(rows, "observed_rate")).any() else "estimated_rate"


def _value(row: Row, name: str) -> Hashable:
    return None if row[name] != row[name] else row[name]


def _label(names: Sequence[str], values: Sequence[Hashable]) -> str:
    """Names and formulas come from users' files, and a dollar in them must not start TeX."""
    texts = (f"{each:g}" if isinstance(each, float) else str(each)[:40] for each in values)
    pairs = zip(names, texts, strict=True)
    return ", ".join(f"{name} = {text}" for name, text in pairs).replace("$", "＄")

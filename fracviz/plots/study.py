"""The rows of a parameter study."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from fracviz.charts import Axis, Chart, curve, dashed, heat_map
from fracviz.jobs import Unavailable
from fracviz.plots.curves import Curves, choose_curves, value_of
from fracviz.plots.words import between, counted, describe
from solver_core import Problem
from solver_core.domains import BUILT_IN
from solver_core.studies import EXTRAS, PARAMETERS, Row
from solver_core.support import Floats, unknown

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
    "error": "extension error",
    "l2_error": "$L^2$ error",
    "max_error": "largest error",
    "bound": "bound",
    "u_max": "peak",
    "seconds": "seconds",
    "observed_rate": "rate",
    "estimated_rate": "estimated rate",
    "predicted_rate": "predicted",
    "l2_rate": "$L^2$ rate",
    "max_rate": "rate of the largest error",
}
_LOGARITHMIC = {"tol", "n", "h", "M", "error", "l2_error", "max_error", "bound", "seconds"}
_PARAMETERS = (*PARAMETERS, *(name for name in EXTRAS if name not in PARAMETERS))


def column(rows: Sequence[Row], name: str) -> Floats:
    """A column as numbers, NaN where a row has none, or has a formula."""
    if name not in LABELS:
        raise unknown("column", name, LABELS)
    cells = (row.get(name) for row in rows)
    return np.array([None if isinstance(each, str) else each for each in cells], dtype=float)


def varied(rows: Sequence[Row]) -> list[str]:
    """The parameters that tell the cases apart."""
    solved = [row for row in rows if row["status"] == "ok"]
    # A failed row leaves empty what a solve would have filled in.
    names = [
        name
        for name in _PARAMETERS
        if len({value_of(row, name) for row in solved}) > 1
        or len({value_of(row, name) for row in rows} - {None}) > 1
    ]
    # The default tolerance follows s and the mesh, and then tells no two cases apart by itself.
    others = [name for name in names if name != "tol"]
    settings = {tuple(value_of(row, name) for name in others) for row in rows}
    return others if len(settings) == len(rows) else names


def study_curves(rows: Sequence[Row], x: str, y: str, near: Mapping[str, Any]) -> Curves:
    """The curves of `study_plot`, each with its rows in the order of x."""
    across = column(rows, x)
    known = np.flatnonzero(np.isfinite(across + column(rows, y)))
    if not len(known):
        raise Unavailable(f"No row has both {LABELS[x]} and {LABELS[y]}.")
    others = [name for name in varied(rows) if name != _along(x)]
    ordered = [rows[i] for i in known[np.argsort(across[known], kind="stable")]]
    return choose_curves(ordered, others, near)


def study_plot(
    table: Any, x: str = "s", y: str = "error", *, near: Mapping[str, Any] | None = None
) -> Chart:
    """One column against another, with a named curve for each setting of the other parameters.

    Past 12 curves, the parameters with the most values are held at one: the nearest to that in
    `near`, such as {"r": 0.5}, or else the middle one. The caption says which.

    Parameters
    ----------
    table
        The DataFrame of `study` or `read_study`.
    x
        The column on the horizontal axis.
    y
        The column on the vertical axis.
    near
        Values near which other parameters are held.

    Returns
    -------
    Chart
        It has a `caption`, `to_holoviews()`, and `save(path)` for PNG, SVG, PDF or CSV.

    Examples
    --------
    >>> table = fracviz.study(domain="interval", s=[0.25, 0.75], r=[0.5, 2], level=[3, 4])
    >>> study_plot(table, "s", "error").save("plot.csv")
    """
    rows = _rows(table)
    curves = study_curves(rows, x, y, near or {})
    count, held = len(curves.rows), _label(list(curves.held), list(curves.held.values()))
    series = (
        curve(
            column(members, x),
            column(members, y),
            _label(curves.by, key),
            "solve",
            shade=place / (count - 1) if count > 1 else None,
            mark=place,
        )
        for place, (key, members) in enumerate(curves.rows.items())
    )
    caption = f"On {place_of(rows)}, "
    if count < curves.total:
        caption += f"{count} of the {curves.total:,} curves" + f": those with {held}" * bool(held)
    elif max(map(len, curves.rows.values())) > 1:
        caption += f"a line joins the cases that differ only in {LABELS[_along(x)]}"
    else:
        caption += "each point is a case"
    if missing := int((~np.isfinite(column(rows, x) + column(rows, y))).sum()):
        caption += f"; {missing:,} of the {counted(len(rows), 'case')} cannot be placed"
    return Chart(
        _axis(x),
        _axis(y),
        tuple(series),
        caption + ".",
        _parameters([row for members in curves.rows.values() for row in members]),
    )


def place_of(rows: Sequence[Row]) -> str:
    """What the cases were solved on, for a caption."""
    names = list(dict.fromkeys(str(row["domain"]) for row in rows))
    if len(names) > 1:
        return f"{len(names)} domains"
    if names[0] in BUILT_IN:
        return f"the {names[0]}".replace("lshape", "L-shape")
    return f"“{names[0][:40]}”".replace("$", "＄")


def _axis(name: str) -> Axis:
    return Axis(LABELS[name], log=name in _LOGARITHMIC, file_name=name * (name == "error"))


def _along(x: str) -> str:
    return x if x in PARAMETERS else "level"


def _parameters(rows: Sequence[Row]) -> str:
    """The settings that all these cases share, as plain text."""
    shared = [name for name in _PARAMETERS if len({value_of(row, name) for row in rows}) == 1]
    given = [name for name in shared if value_of(rows[0], name) is not None]
    given = [name for name in given if rows[0][name] is not False]
    return _label(given, [rows[0][name] for name in given]).replace("＄", "$")


def finest_rates(rows: Sequence[Row], k: int | None = None) -> list[Row]:
    """For each (s, r), the finest row with a rate, among those of one order and one setting."""
    known = np.isfinite(column(rows, _rate_column(rows)))
    rated = [row for row, has_rate in zip(rows, known, strict=True) if has_rate]
    rated = [row for row in rated if row["k"] == k] or rated
    rest = [name for name in varied(rated) if name not in ("s", "r", "level")]
    alike = [row for row in rated if all(value_of(row, n) == value_of(rated[0], n) for n in rest)]
    by_level = sorted(alike, key=lambda row: row["level"])
    return list({(row["s"], row["r"]): row for row in by_level}.values())


def rate_map(table: Any, k: int | None = None) -> Chart:
    """The observed rate over (s, r), for the order `k` if the rows have it, else their first.

    Parameters
    ----------
    table
        The DataFrame of `study` or `read_study`.
    k
        The order of the elements whose rows are shown.

    Returns
    -------
    Chart
        It has a `caption`, `to_holoviews()`, and `save(path)` for PNG, SVG, PDF or CSV.

    Examples
    --------
    >>> table = fracviz.study(domain="interval", s=[0.25, 0.75], r=[0.5, 2], level=[3, 4])
    >>> rate_map(table).save("map.csv")
    """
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
    first = cells[0]
    predicted, k = column(cells, "predicted_rate"), first["k"]
    names = ["k", *(each for each in varied(rows) if each in ("domain", "rule"))]
    caption = f"On {place_of(cells)} with {_label(names, [first[each] for each in names])}, the "
    caption += f"{name.replace('_', ' ')} is {between(observed.min(), observed.max(), 2)}"
    sums = column(cells, "r") + column(cells, "s")
    # The line is where the theorem's rate stops growing, unless a corner stops it sooner.
    saturates = sums.min() < k < sums.max() and predicted.max() == k
    ends = np.array([0.0, 1.0] if saturates else [])
    if np.isfinite(predicted).all():
        caption += f", within {np.ceil(100 * np.abs(observed - predicted).max()) / 100:.2f} of the "
        caption += "theorem's" + ", which grows with $r+s$ up to the line" * bool(saturates)
    return Chart(
        Axis("$s$"),
        Axis("$r$"),
        (
            heat_map(s, r, rates, name.replace("_", " ")),
            dashed(ends, k - ends, "$r+s=k$", "violation", fit=False),
        ),
        caption + ".",
        _parameters(cells),
    )


def predicted_rate_map(problem: Problem) -> Chart:
    """The theorem's rate over (s, r), for a problem that the theorem applies to."""
    k, s, r = problem.k, np.arange(1, 10) / 10, np.arange(1, 13) * problem.k / 10
    # The rate depends on r + s alone, and for a large r it is the most that the domain allows.
    most = problem.replace(r=k).predicted_rate
    assert most is not None
    limit = "$k$" if most == k else "the limit that the re-entrant corner sets"
    return Chart(
        Axis("$s$"),
        Axis("$r$"),
        (heat_map(s, r, np.minimum(most, r[:, None] + s), "predicted rate"),),
        f"The theorem predicts the rate $r+s$, up to {limit}. Press Run study to measure it.",
        describe(problem, ("s", "r", "level", "rule")),
    )


def _rows(table: Any) -> Sequence[Row]:
    """A study's rows, from a DataFrame or from a sequence of rows."""
    return table.to_dict("records") if hasattr(table, "to_dict") else table


def _rate_column(rows: Sequence[Row]) -> str:
    return "observed_rate" if np.isfinite(column(rows, "observed_rate")).any() else "estimated_rate"


def _label(names: Sequence[str], values: Sequence[Hashable]) -> str:
    """A user's name or formula as a label, in which a dollar does not start TeX."""
    texts = (f"{each:g}" if isinstance(each, float) else str(each)[:40] for each in values)
    pairs = zip(names, texts, strict=True)
    return ", ".join(f"{name} = {text}" for name, text in pairs).replace("$", "＄")

"""Plots of a run in time beside the same run under ordinary diffusion.

A dot marks each value that a caption quotes.
"""

from dataclasses import replace

import numpy as np

from fracviz.charts import Axis, Chart, Role, Series, dashed, line, marker, points, scientific
from fracviz.plots.words import percent
from solver_core.support import Floats

# Below this share of the peak, a profile would show the solver's error.
FLOOR = 1e-5
# Percentages are of the initial value, unless that is below this share of the largest value.
_LEAST_START = 0.05


def profiles(
    x: Floats,
    own: Floats,
    ordinary: Floats,
    name: str,
    labels: tuple[str, str],
    axis: str,
    where: str,
) -> Chart:
    """The species `name` of both runs along a line, in which NaN marks a gap.

    The caption is only `where`, the start of a sentence that names the line.
    """
    series = (
        dashed(x, ordinary, labels[1], "reference", file_name="ordinary"),
        line(x, own, labels[0], "solution", file_name="fractional"),
    )
    return Chart(Axis(axis), Axis(f"${name}$"), series, where)


def steepest_slopes(chart: Chart) -> Chart:
    """A chart from `profiles`, with each curve's steepest place marked and its slope quoted."""
    if not (peak := _peak(chart)):
        return replace(chart, caption=f"{chart.caption} {chart.y.label} is 0.")
    dots, words = [], []
    for curve in chart.series:
        slopes = np.nan_to_num(np.abs(np.diff(curve.y) / np.diff(curve.x)))
        i = int(slopes.argmax())
        is_flat = slopes[i] * np.ptp(curve.x) <= 1e-6 * peak
        words.append("0" if is_flat else scientific(slopes[i], 2))
        dots.append(points(curve.x[i : i + 2].mean(), curve.y[i : i + 2].mean(), "", curve.role))
    mine = words[1] + " per degree" * _is_angular(chart)
    caption = f"{chart.caption} the steepest slope is {mine}, and the ordinary one {words[0]}."
    return replace(chart, series=(*chart.series, *dots), caption=caption)


def heavy_tails(chart: Chart) -> Chart:
    """A chart from `profiles` on a logarithmic scale, with the two tails compared.

    They are compared three quarters of the way from the peak to the farther end.
    """
    if not (peak := _peak(chart)):
        return steepest_slopes(chart)
    signed = min(np.nanmin(curve.y) for curve in chart.series) < -0.02 * peak
    label, floor = f"$|{chart.y.label.strip('$')}|$" if signed else chart.y.label, FLOOR * peak
    ordinary, own = (
        replace(curve, y=np.maximum(abs(curve.y) if signed else curve.y, floor / 10))
        for curve in chart.series
    )
    x, inside = own.x, np.flatnonzero(np.isfinite(own.y))
    top = x[np.nanargmax(own.y)]
    end = x[inside[np.abs(x[inside] - top).argmax()]]
    far = inside[np.abs(x[inside] - (top + 3 * end) / 4).argmin()]
    mine, theirs = (
        scientific(u, 2) if u > floor else "off the scale" for u in (own.y[far], ordinary.y[far])
    )
    heavy = 3 * max(ordinary.y[far], floor) < own.y[far] < 0.3 * np.nanmax(own.y)
    distance = scientific(abs(x[far] - top), 2) + "°" * _is_angular(chart)
    dots = (points(x[far], curve.y[far], "", curve.role) for curve in (ordinary, own))
    return Chart(
        chart.x,
        Axis(label, log=True, limits=(floor, 2 * peak)),
        (ordinary, own, *dots),
        f"{'A heavy tail: at' if heavy else 'At'} {distance} from the peak "
        f"{label} is {mine}, and the ordinary one is {theirs}.",
    )


def _is_angular(chart: Chart) -> bool:
    return chart.x.label.endswith("(°)")


def _peak(chart: Chart) -> float:
    values = np.concatenate([curve.y for curve in chart.series])
    return float(np.abs(values[np.isfinite(values)]).max(initial=0))


def mass_and_energy(own: Floats, ordinary: Floats, t: float, end: float, noise: float) -> Chart:
    """The mass and the energy of both runs in percent, from rows (t, mass, energy).

    Each curve is a percentage of its own size at t = 0. A quantity that starts near 0 is instead a
    percentage of its largest size in either run. A mass that never passes `noise` counts as 0.
    """
    own, ordinary = (rows * [1, np.abs(rows[:, 1]).max() > noise, 1] for rows in (own, ordinary))
    series: list[Series] = [marker(t, "")]
    phrases = []
    quantities: tuple[tuple[str, Role], ...] = ("mass", "solution"), ("energy", "source")
    for column, (name, role) in enumerate(quantities, 1):
        sizes = [np.nan_to_num(abs(rows[:, column]), posinf=0) for rows in (own, ordinary)]
        units, unit_name = [each[0] for each in sizes], "start"
        if any(each[0] <= _LEAST_START * each.max() for each in sizes):
            units, unit_name = [max(each.max() for each in sizes) or 1.0] * 2, "largest"
        now = []
        for rows, unit, kind in zip((own, ordinary), units, (line, dashed), strict=True):
            times, shares = rows[:, 0], rows[:, column] / unit
            last = np.flatnonzero(times <= t)[-1]
            label = f"{name} / {unit_name}" if kind is line else ""
            dot = points(times[last], 100 * shares[last], "", role)
            series += [kind(times, 100 * shares, label, role), dot]
            now.append(_share(shares[last]))
        phrases.append(f"the {name} is {now[0]} ({now[1]})")
    caption = f"Now {' and '.join(phrases)}. Brackets and dashes are the ordinary run's."
    vertical = Axis("percent", file_name="share", file_scale=0.01)
    return Chart(Axis("$t$", limits=(0, end)), vertical, tuple(series), caption)


def _share(value: float) -> str:
    """A share as a percentage. One below the solver's error is 0."""
    if not np.isfinite(value):
        return "undefined"
    return percent(value if abs(value) > FLOOR else 0.0, 2 if abs(value) < 1 else 3)

"""Plots of a run in time beside the same run under ordinary diffusion."""

import numpy as np

from fracviz.charts import Axis, Chart, Role, Series, dashed, line, marker, scientific
from solver_core.support import Floats

# Below this share of the peak, a profile would show the solver's error.
FLOOR = 1e-5


def profiles(x: Floats, own: Floats, ordinary: Floats, name: str, log: bool, where: str) -> Chart:
    """Both along a line, which `where` names at the start of a sentence. NaN marks a gap."""
    across, both = Axis("$x$" if where == "Here" else "$x_1$"), np.r_[own, ordinary]
    peak = float(np.abs(both[np.isfinite(both)]).max(initial=0))
    vertical, caption = Axis(f"${name}$"), f"{where} ${name}$ is 0."
    if peak and log:
        signed = np.nanmin(both) < -0.02 * peak
        label = f"$|{name}|$" if signed else f"${name}$"
        own, ordinary = (
            np.maximum(abs(u) if signed else u, FLOOR * peak / 10) for u in (own, ordinary)
        )
        vertical = Axis(label, log=True, limits=(FLOOR * peak, 2 * peak))
        caption = _tail(x, own, ordinary, label, FLOOR * peak)
    elif peak:
        slopes = (np.nanmax(np.abs(np.diff(u) / np.diff(x)), initial=0) for u in (own, ordinary))
        mine, theirs = (
            scientific(slope * (slope * np.ptp(x) > 1e-6 * peak), 2) for slope in slopes
        )
        caption = f"{where} the steepest slope is {mine}, and the ordinary one {theirs}."
    series = dashed(x, ordinary, "ordinary", "reference"), line(x, own, "fractional", "solution")
    return Chart(across, vertical, series, caption)


def _tail(x: Floats, own: Floats, ordinary: Floats, label: str, floor: float) -> str:
    """Compares the two at a point three quarters of the way from the peak to the farther end."""
    inside, top = np.flatnonzero(np.isfinite(own)), x[np.nanargmax(own)]
    end = x[inside[np.abs(x[inside] - top).argmax()]]
    far = inside[np.abs(x[inside] - (top + 3 * end) / 4).argmin()]
    mine, theirs = (
        scientific(u[far], 2) if u[far] > floor else "off the scale" for u in (own, ordinary)
    )
    heavy = own[far] > 3 * max(ordinary[far], floor) and own[far] < 0.3 * np.nanmax(own)
    return (
        f"{'A heavy tail: at' if heavy else 'At'} {scientific(abs(x[far] - top), 2)} from the peak "
        f"{label} is {mine}, and the ordinary one is {theirs}."
    )


def mass_and_energy(own: Floats, ordinary: Floats, t: float, end: float, noise: float) -> Chart:
    """From rows (t, mass, energy). Each is divided by its largest size, to share one axis.

    A mass that never passes `noise` is 0.
    """
    own, ordinary = (rows * [1, np.abs(rows[:, 1]).max() > noise, 1] for rows in (own, ordinary))
    series: list[Series] = [marker(t, "")]
    phrases = []
    quantities: tuple[tuple[str, Role], ...] = ("mass", "solution"), ("energy", "source")
    for column, (name, role) in enumerate(quantities, 1):
        both = np.r_[own[:, column], ordinary[:, column]]
        size = float(f"{np.abs(both[np.isfinite(both)]).max(initial=0):.2g}") or 1.0
        series += [
            dashed(ordinary[:, 0], ordinary[:, column] / size, "", role),
            line(own[:, 0], own[:, column] / size, f"{name} / {scientific(size, 2)}", role),
        ]
        phrases.append(_course(own[:, 0], own[:, column], t))
    caption = f"The mass {phrases[0]}, and the energy {phrases[1]}. Dashed is ordinary."
    return Chart(Axis("$t$", limits=(0, end)), Axis("share"), tuple(series), caption)


def _course(times: Floats, values: Floats, t: float) -> str:
    """What a quantity has done up to the time t, which is one of the times or past them all."""
    past = values[times <= t]
    if not np.isfinite(past).all():
        return "is not defined"
    first, last, noise = scientific(past[0]), scientific(past[-1]), 1e-5 * np.abs(past).max()
    if np.ptp(past) <= noise:
        return f"{'stays at' if t else 'is'} {last}"
    if first == last:
        return f"is {last}"
    rises = np.diff(past)
    verb = "falls" if rises.max() <= noise else "rises" if rises.min() >= -noise else "goes"
    return f"{verb} from {first} to {last}"

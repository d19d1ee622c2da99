"""A function of a space as HTML with a small picture, which a notebook shows with no scripts."""

import base64
import io
from collections.abc import Iterable, Mapping
from html import escape
from typing import Any

import numpy as np

from ..fem.space import Space
from ..support.arrays import Floats

_MOST_POINTS = 20_000
_SLICE_PIXELS = 90


def preview(
    space: Space, values: Floats, facts: Mapping[str, object], notes: Iterable[str] = ()
) -> str:
    """The picture of the nodal `values`, beside a table of the `facts` that are not None."""
    rows = "".join(
        f"<tr><th>{escape(name)}</th><td>{escape(_text(fact))}</td></tr>"
        for name, fact in facts.items()
        if fact is not None
    )
    picture, width = _png(space, values)
    return (
        '<div style="display: flex; flex-wrap: wrap; gap: 1em; align-items: center">'
        f'<img alt="u" width="{width}" src="data:image/png;base64,{picture}">'
        f"<table>{rows}</table></div>" + "".join(f"<p>{escape(note)}</p>" for note in notes)
    )


def _text(fact: object) -> str:
    return f"{fact:.6g}" if isinstance(fact, float) else str(fact)


def _png(space: Space, values: Floats) -> tuple[str, int]:
    """The picture as a base64 PNG, and its width in CSS pixels."""
    from matplotlib.figure import Figure  # slow to load, and only notebooks need it

    inches = (7.5, 2.7) if space.dim == 3 else (4.2, 3.3)
    figure = Figure(inches, layout="compressed")
    if space.dim == 1:
        order = np.argsort(space.points[:, 0])
        figure.add_subplot(xlabel="x", ylabel="u").plot(space.points[order, 0], values[order])
    else:
        draw = _surface if space.mesh.is_surface else _plane if space.dim == 2 else _slices
        figure.colorbar(draw(figure, space, values), ax=figure.axes, label="u")
    file = io.BytesIO()
    figure.savefig(file, format="png", dpi=140)
    return base64.b64encode(file.getvalue()).decode(), round(96 * inches[0])


def _colours(values: Floats) -> dict[str, Any]:
    low, high = values.min(), values.max()
    reach = max(-low, high)
    if min(-low, high) > 0.02 * reach:
        return {"cmap": "RdBu_r", "vmin": -reach, "vmax": reach}
    # Round-off in a constant must not fill the scale.
    margin = 0.0 if high - low > 1e-6 * reach else 0.1 * reach or 1.0
    return {"cmap": "viridis", "vmin": low - margin, "vmax": high + margin}


def _plane(figure: Any, space: Space, values: Floats) -> Any:
    drawing = space.drawing(_MOST_POINTS)
    axes = figure.add_subplot(xlabel="x", ylabel="y", aspect="equal")
    x, y = drawing.points.T
    shown = values[drawing.nodes]
    return axes.tripcolor(
        x, y, shown, triangles=drawing.cells, shading="gouraud", **_colours(values)
    )


def _surface(figure: Any, space: Space, values: Floats) -> Any:
    """A surface in space, with each triangle in the colour of its mean value."""
    drawing = space.drawing(_MOST_POINTS)
    axes = figure.add_subplot(projection="3d", xlabel="x", ylabel="y", zlabel="z")
    shown = axes.plot_trisurf(
        *drawing.points.T, triangles=drawing.cells, antialiased=False, **_colours(values)
    )
    shown.set_array(values[drawing.nodes][drawing.cells].mean(axis=1))
    axes.set_aspect("equal")
    return shown


def _slices(figure: Any, space: Space, values: Floats) -> Any:
    """Three sections through the largest value, moved inwards if that is at the edge."""
    low, high = space.points.min(axis=0), space.points.max(axis=0)
    margin = 0.1 * (high - low)
    centre = space.points[np.abs(values).argmax()].clip(low + margin, high - margin)
    steps = low + np.outer((np.arange(_SLICE_PIXELS) + 0.5) / _SLICE_PIXELS, high - low)
    for axes, (i, j, cut) in zip(
        figure.subplots(1, 3), [(0, 1, 2), (0, 2, 1), (1, 2, 0)], strict=True
    ):
        points = np.tile(centre, (_SLICE_PIXELS, _SLICE_PIXELS, 1))
        points[..., i], points[..., j] = np.meshgrid(steps[:, i], steps[:, j])
        section = space.evaluate(values, points.reshape(-1, 3)).reshape(points.shape[:2])
        extent = (low[i], high[i], low[j], high[j])
        image = axes.imshow(section, origin="lower", extent=extent, **_colours(values))
        axes.set(xlabel="xyz"[i], ylabel="xyz"[j], title=f"{'xyz'[cut]} = {centre[cut]:.3g}")
    return image

"""The still picture that a saved page shows where scripts cannot run."""

import base64
from dataclasses import dataclass
from io import BytesIO

import numpy as np
from matplotlib.colors import ListedColormap, LogNorm, Normalize
from matplotlib.figure import Figure

from fracviz.charts.sheet import styled
from fracviz.charts.text import plain
from fracviz.page.export.direct import direct_board, runner
from fracviz.page.export.recording import CALL_TO_CLICK
from fracviz.scene.picture import Picture
from fracviz.scene.scale import PALETTES, Scale
from fracviz.state import State
from fracviz.views.chart import ChartView
from fracviz.views.scene import SceneView
from fracviz.views.tabs import TABS

_AZIMUTH = np.radians(32)  # where the scene's camera starts


@dataclass(frozen=True)
class Still:
    """A view's title and caption in plain text, and its picture as a data URL if it has one."""

    title: str
    caption: str = ""
    picture: str = ""


def still(state: State) -> Still:
    """The main view of a state's screen, or else the first view that has a picture."""
    views = [card.view for card in direct_board(state, runner()).cards.values()]
    wanted = state.focus or TABS[state.tab].main
    for view in sorted(views, key=lambda view: view.key() != wanted):
        if isinstance(view, SceneView) and view.picture:
            data = _painted(view.picture, state.theme)
        elif isinstance(view, ChartView) and view.chart:
            data = view.for_files().to_bytes("png")
        else:
            continue
        address = f"data:image/png;base64,{base64.b64encode(data).decode()}"
        return Still(plain(view.title), plain(CALL_TO_CLICK.sub("", view.caption)), address)
    return Still("fracviz")


def _painted(picture: Picture, theme: str) -> bytes:
    """A scene as a PNG file, seen from the camera's first position, with its colour bar."""
    surface, scale = picture.surface, picture.scale or Scale.covering(*picture.extremes)
    norm = (LogNorm if scale.log else Normalize)(*scale.limits)
    colours = ListedColormap(PALETTES[scale.palette])
    fields = [each for each in (picture.values, picture.partner) if each is not None]
    is_flat = surface.kind in ("map", "strip")
    turn, tilt = (0, np.pi / 2) if is_flat else (_AZIMUTH, np.radians(surface.elevation))
    file = BytesIO()
    with styled(theme):
        figure = Figure(figsize=(2 + 4.5 * len(fields), 4.8), layout="constrained")
        panes = figure.subplots(1, len(fields), squeeze=False)[0]
        for axes, values in zip(panes, fields, strict=True):
            points = surface.patch.points.astype(float)
            if surface.kind == "graph":
                points[:, 2] = (values - scale.heights[0]) / np.ptp(scale.heights)
            x, y, z = (points * surface.size).T
            right, away = x * np.cos(turn) + y * np.sin(turn), y * np.cos(turn) - x * np.sin(turn)
            up = away * np.sin(tilt) + z * np.cos(tilt)
            near = z * np.sin(tilt) - away * np.cos(tilt)
            triangles = surface.patch.triangles
            far_first = triangles[near[triangles].sum(axis=1).argsort()]
            shown = values.clip(*scale.limits)
            painted = axes.tripcolor(
                right, up, shown, triangles=far_first, shading="gouraud", cmap=colours, norm=norm
            )
            axes.set_aspect("equal")
            axes.set_axis_off()
        for axes, heading in zip(panes, picture.headings, strict=False):
            axes.set_title("\n".join(heading))
        figure.colorbar(painted, ax=panes, label=picture.quantity, shrink=0.7)
        figure.savefig(file, format="png", dpi=120)
    return file.getvalue()

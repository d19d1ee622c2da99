"""The Panel component that draws pictures in the browser."""

from typing import Any, ClassVar

import numpy as np
import param

from fracviz.assets import import_map, sources
from fracviz.offline import OfflineComponent
from fracviz.scene.picture import Picture
from fracviz.scene.scale import PALETTES, Scale


class Scene(OfflineComponent):
    """A picture with axes and a colour bar, which can be turned, zoomed, probed and saved.

    The element `.fv-scene` reports what it has drawn in its attributes `data-frames` (a count),
    `data-tag`, `data-geometry`, `data-limits`, `data-camera`, `data-painter` and `data-settled`.
    """

    mesh = param.Boolean(default=False, doc="Draw the edges of the mesh.")
    tagged = param.Boolean(default=True, doc="Mark and name the parts of the boundary.")
    locked = param.Boolean(default=False, doc="Keep the ranges of colour and height as they are.")
    save_button = param.Boolean(default=True, constant=True, doc="Offer to save a PNG file.")
    probe = param.List(default=[], doc="The coordinates last clicked, or none after a miss.")
    spots = param.List(default=[], doc="Coordinates in a plane picture whose values are labelled.")

    geometry = param.Dict(default={})
    frame = param.Dict(default={})
    ghost = param.List(default=[])
    palettes = param.Dict(default=PALETTES)

    _esm = 'export {render} from "fracviz/scene/scene.js"'
    _importmap = import_map("fracviz/scene")
    _stylesheets: ClassVar[list[str]] = list(sources("scene/browser", ".css").values())

    def __init__(self, **params: Any) -> None:
        super().__init__(**params)
        self._shown: tuple[Picture, str, Scale] | None = None
        self.param.watch(self._draw_again, "locked")

    def draw(self, picture: Picture, tag: str = "") -> None:
        """Draw `picture`. The `tag` comes back in `data-tag` once it is drawn."""
        before, _, scale = self._shown or (None, "", None)
        if not (self.locked and before and scale and _comparable(before, picture)):
            scale = picture.scale or Scale.covering(*picture.extremes)
        self._shown = picture, tag, scale

        changes: dict[str, Any] = {}
        if before is None or picture.surface is not before.surface:
            changes["geometry"] = _geometry(picture, self.geometry.get("id", 0) + 1)
            changes["probe"] = []
        if before is None or picture.ghost is not before.ghost:
            changes["ghost"] = [curve.astype(np.float32).ravel() for curve in picture.ghost]
        changes["frame"] = {
            "geometry": changes.get("geometry", self.geometry)["id"],
            "values": picture.values.astype(np.float32),
            "partner": None if picture.partner is None else picture.partner.astype(np.float32),
            "headings": picture.headings,
            "between": picture.between,
            "log": scale.log,
            "quantity": picture.quantity,
            "palette": scale.palette,
            "limits": scale.limits,
            "heights": scale.heights,
            "beyond": scale.exceeded(*picture.extremes),
            "notes": [*picture.notes, *(["range locked"] if self.locked else [])],
            "marks": [] if picture.marks is None else picture.marks.round(4).tolist(),
            "tag": tag,
        }
        self.param.update(**changes)

    def export(self, extension: str, parameters: str = "") -> None:
        """Have the browser save what it shows as a "png" or "svg" file, with any text below it."""
        self._send_msg({"export": extension, "parameters": parameters})

    def _draw_again(self, _: param.parameterized.Event) -> None:
        if self._shown:
            self.draw(*self._shown[:2])


def _comparable(first: Picture, second: Picture) -> bool:
    """Whether two pictures show one quantity on one domain, so that a locked range holds."""
    a, b = first.surface.box[:, :2], second.surface.box[:, :2]
    same_place = bool(np.all(np.abs(a - b) <= 0.2 * (a[1] - a[0])))
    return same_place and (first.quantity, first.surface.axes) == (
        second.quantity,
        second.surface.axes,
    )


def _geometry(picture: Picture, number: int) -> dict[str, Any]:
    surface, patch = picture.surface, picture.surface.patch
    places, kind = ("nodes", np.uint32) if surface.kind == "graph" else ("points", np.float32)
    cells = {"triangles": patch.triangles, "edges": patch.edges, "rim": patch.rim}
    return {
        "id": number,
        "kind": surface.kind,
        "points": patch.points.astype(np.float32).ravel(),
        # An empty array would travel as an empty websocket message.
        **{name: c.astype(np.uint32).ravel() if c.size else [] for name, c in cells.items()},
        "ranges": surface.box.T.tolist(),
        "axes": surface.axes,
        "tags": [{"name": t.name, places: t.places.astype(kind).ravel()} for t in picture.tags],
        "size": surface.size,
        "radius": surface.radius,
        "relief": surface.relief,
        "elevation": surface.elevation,
    }

"""Read an outline from GeoJSON or WKT, with Shapely."""

import json
import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely
from shapely.errors import ShapelyError
from shapely.geometry import shape

from solver_core.inputs.axes import degrees_note
from solver_core.inputs.outline import LEAST_GAP, Outline, check_vertex_count, outline_of
from solver_core.support.errors import InputError, quoted

_WKT_START = re.compile(r"(?i)\s*(SRID=\d+;)?\s*(?=[A-Z]{6}|POINT)")


def is_geometry(text: str) -> bool:
    """Whether text in a file of any suffix is GeoJSON or WKT."""
    return bool(re.match(r'(?i)\s*(\{\s*"|SRID=|(MULTI)?POLYGON[ZM\s]*\(\s*\()', text))


def read_geometry(text: str, *, wkt: bool) -> tuple[Outline, list[str]]:
    """The union of the polygons or, if there are none, what the closed lines enclose; and notes."""
    try:
        given, in_degrees = _from_wkt(text) if wkt else _from_geojson(text)
    except InputError:
        raise
    except (
        ShapelyError,
        ValueError,
        TypeError,
        LookupError,
        AttributeError,
        RuntimeError,
    ) as error:
        kind = "WKT" if wkt else "GeoJSON"
        raise InputError(f"It is not valid {kind}: {quoted(error, 120).rstrip('.')}.") from None
    parts = [part for each in given for part in _parts(shapely.force_2d(each))]
    # A ring lists its first vertex twice.
    check_vertex_count(
        sum(shapely.get_num_coordinates(parts) - 1 - shapely.get_num_interior_rings(parts))
    )
    if polygons := [part for part in parts if part.geom_type == "Polygon"]:
        rings, notes = _rings_of_union(polygons)
        if ignored := len(parts) - len(polygons):
            notes.append(f"Points and lines ignored: {ignored:,}.")
    else:
        rings, notes = _closed_lines(parts), []
    outline = outline_of([shapely.get_coordinates(ring) for ring in rings])
    return outline, notes + (degrees_note(shapely.get_coordinates(rings)) if in_degrees else [])


def _from_wkt(text: str) -> tuple[list[Any], bool]:
    """One geometry, or several that each start a line. Also whether they are in degrees."""
    pieces, depth = [""], 0
    for line in text.split("\n"):
        if depth == 0 and (start := _WKT_START.match(line)):
            pieces.append("")
            line = line[start.end() :]
        pieces[-1] += line + " "
        depth += line.count("(") - line.count(")")
    with np.errstate(all="ignore"):
        found = [shapely.from_wkt(piece.strip().rstrip(";")) for piece in pieces if piece.strip()]
    return found, "SRID=4326;" in text.upper()


def _from_geojson(text: str) -> tuple[list[Any], bool]:
    def geometries(item: Any) -> Iterator[Any]:
        if not isinstance(item, dict) or "type" not in item:
            raise ValueError("an object has no type")
        if item["type"] == "Topology":
            raise InputError("TopoJSON is not supported. Convert it to GeoJSON.")
        if item["type"] == "FeatureCollection":
            for feature in item["features"]:
                yield from geometries(feature)
        elif item["type"] != "Feature":
            yield shape(item)
        elif item["geometry"] is not None:
            yield from geometries(item["geometry"])

    whole = json.loads(text)
    with np.errstate(all="ignore"):
        found = list(geometries(whole))
    return found, bool(re.search("CRS84|4326", str(whole.get("crs") or "CRS84")))


def _parts(geometry: Any) -> Iterator[Any]:
    if hasattr(geometry, "geoms"):
        for each in geometry.geoms:
            yield from _parts(each)
    elif not geometry.is_empty:
        yield geometry


def _rings_of_union(polygons: list[Any]) -> tuple[list[Any], list[str]]:
    for polygon in polygons:
        if (reason := shapely.is_valid_reason(polygon)) != "Valid Geometry":
            cause, _, where = reason.rstrip("]").partition("[")
            raise InputError(
                f"A polygon is not valid: {cause.lower()} at ({where.replace(' ', ', ')}). "
                "Mend it, as with Fix geometries in QGIS or shapely.make_valid."
            )
    whole, notes = shapely.MultiPolygon(polygons), []
    if not whole.is_valid:
        whole = shapely.union_all(polygons)
        notes.append("Polygons that overlap or share a border were united.")
    gap = 2 * LEAST_GAP * np.ptp(np.reshape(whole.bounds, (2, 2)), axis=0).max()
    rings = shapely.get_rings(shapely.get_parts(whole))
    # Valid rings may touch at a point, which the clearance does not count.
    touch = not shapely.multilinestrings(rings).is_simple
    if touch or shapely.minimum_clearance(whole) < gap / 2:
        whole = whole.buffer(-2 * gap, join_style="mitre", mitre_limit=2).simplify(gap)
        if whole.is_empty:
            raise InputError("The polygon has no area: it is thinner than a millionth of its size.")
        rings = shapely.get_rings(shapely.get_parts(whole))
        notes.append(f"The outline touches itself, or nearly, so it was drawn in by {2 * gap:.2g}.")
    return list(rings), notes


def _closed_lines(parts: list[Any]) -> list[Any]:
    lines = [part for part in parts if part.geom_type != "Point"]
    if not lines:
        raise InputError("It holds no polygon and no closed line.")
    if not all(line.is_closed for line in lines):
        lines = list(_parts(shapely.line_merge(shapely.multilinestrings(lines))))
    for line in lines:
        if not line.is_closed:
            x, y = line.coords[-1]
            raise InputError(f"It holds no polygon, and a line ends at ({x:g}, {y:g}) unclosed.")
    return lines

"""Mesh an outline that is given as GeoJSON, as WKT or as Shapely's geometries."""

import json
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import shapely
from shapely.errors import ShapelyError
from shapely.geometry import shape

from ..support.errors import InputError, quoted
from .axes import degrees_note
from .crs import LONGITUDE_LATITUDE, describe_crs
from .meshdata import MeshData
from .outline import LEAST_GAP, check_vertex_count, outline_of
from .polygon import mesh_outline

_WKT_START = re.compile(r"(?i)\s*(SRID=\d+;)?\s*(?=[A-Z]{6}|POINT)")


def is_geometry(text: str) -> bool:
    """Whether text in a file of any suffix is GeoJSON or WKT."""
    return bool(re.match(r'(?i)\s*(\{\s*"|SRID=|(MULTI)?POLYGON[ZM\s]*\(\s*\()', text))


def read_geometry(text: str, *, wkt: bool) -> MeshData:
    """A mesh of the outline in WKT or GeoJSON text."""
    try:
        given, crs = _from_wkt(text) if wkt else _from_geojson(text)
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
    return mesh_geometries(given, crs, in_degrees=not wkt and not crs)


def mesh_geometries(given: list[Any], crs: str = "", *, in_degrees: bool = False) -> MeshData:
    """A mesh of the union of the polygons or, if there are none, of what the closed lines enclose.

    `crs` is the coordinate system that the file states. `in_degrees` says that it states none, but
    that its format calls for longitude and latitude.
    """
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
    corners = shapely.get_coordinates(rings)
    crs, about = ("", degrees_note(corners)) if in_degrees else describe_crs(corners, crs)
    return replace(mesh_outline(outline, notes + about), crs=crs)


def _from_wkt(text: str) -> tuple[list[Any], str]:
    """One geometry, or several that each start a line, and the system that an SRID names."""
    pieces, depth = [""], 0
    for line in text.split("\n"):
        if depth == 0 and (start := _WKT_START.match(line)):
            pieces.append("")
            line = line[start.end() :]
        pieces[-1] += line + " "
        depth += line.count("(") - line.count(")")
    with np.errstate(all="ignore"):
        found = [shapely.from_wkt(piece.strip().rstrip(";")) for piece in pieces if piece.strip()]
    code = re.search(r"(?i)SRID=([1-9]\d*);", text)
    return found, f"EPSG:{code[1]}" if code else ""


def _from_geojson(text: str) -> tuple[list[Any], str]:
    """The geometries, and the system that a "crs" member names."""

    def geometries(item: Any) -> Iterator[Any]:
        if not isinstance(item, dict) or "type" not in item:
            raise ValueError("an object has no type")
        if item["type"] == "Topology":
            raise InputError("TopoJSON is not supported. Convert it to GeoJSON.")
        if item["type"] == "FeatureCollection":
            for feature in item["features"]:
                yield from geometries(feature)
        elif item["type"] == "GeometryCollection":
            for member in item["geometries"]:
                yield from geometries(member)
        elif item["type"] != "Feature":
            yield shape(item | {"coordinates": _plane(item["coordinates"])})
        elif item["geometry"] is not None:
            yield from geometries(item["geometry"])

    whole = json.loads(text)
    with np.errstate(all="ignore"):
        found = list(geometries(whole))
    stated = str(whole.get("crs") or "")
    if re.search(r"CRS:?(84|83|27)", stated):
        return found, LONGITUDE_LATITUDE
    code = re.search(r"(?i)(EPSG|ESRI).*?(?<![\d.])(\d{4,6})(?![\d.])", stated)
    return found, f"{code[1].upper()}:{code[2]}" if code else stated


def _plane(coordinates: Any) -> Any:
    """Cut every position in nested lists to x and y, dropping any height and measure."""
    if not isinstance(coordinates, list):
        return coordinates
    if coordinates and not isinstance(coordinates[0], list):
        return coordinates[:2]
    return [_plane(each) for each in coordinates]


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

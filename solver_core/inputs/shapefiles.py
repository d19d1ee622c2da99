"""Read the shapes of an Esri shapefile, alone or in a zip archive, with PyShp."""

import io
import struct
import warnings
import zipfile
import zlib
from itertools import islice, pairwise
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np
import shapely

from .. import limits
from ..support.errors import InputError, quoted
from .outline import check_vertex_count
from .text import decode

_FILE_CODE = 9994
_PRJ_BYTES = 100_000
# The types of shape: plain, with z, and with m.
_LINES, _POLYGONS = (3, 13, 23), (5, 15, 25)


def read_shapefile(path: Path) -> tuple[list[Any], str]:
    """The Shapely geometries in a .shp or .zip file, and the text of its .prj file or ""."""
    if path.suffix.lower() == ".zip":
        shapes, system = _unzipped(path)
    else:
        beside = [path.with_suffix(each) for each in (".prj", ".PRJ")]
        found = [each for each in beside if each.is_file() and each.stat().st_size < _PRJ_BYTES]
        shapes, system = path.read_bytes(), found[0].read_bytes() if found else b""
    return _geometries(shapes), decode(system).strip()


def _unzipped(path: Path) -> tuple[bytes, bytes]:
    """The contents of the archive's only .shp file, and of its .prj file."""
    try:
        with zipfile.ZipFile(path) as archive:
            # macOS adds a hidden twin of each file to an archive.
            members = {
                each.filename.lower(): each
                for each in archive.infolist()
                if not PurePosixPath(each.filename).name.startswith("._")
            }
            names = [name for name in members if name.endswith(".shp")]
            if len(names) != 1:
                listed = f": {quoted(', '.join(names), 120)}" if names else ""
                raise InputError(
                    f"A .zip file must hold one shapefile, and this holds {len(names)}{listed}."
                )
            shapes, system = members[names[0]], members.get(names[0][:-3] + "prj")
            if shapes.file_size > limits.GEOMETRY_FILE_BYTES:
                raise InputError(
                    f"The shapefile has {shapes.file_size:,} bytes; the limit is "
                    f"{limits.GEOMETRY_FILE_BYTES:,}."
                )

            def content(member: zipfile.ZipInfo | None, most: int) -> bytes:
                if member is None:
                    return b""
                with archive.open(member) as file:
                    return file.read(most)

            return content(shapes, limits.GEOMETRY_FILE_BYTES), content(system, _PRJ_BYTES)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, UnicodeError) as error:
        raise InputError(f"The archive cannot be opened: {quoted(error, 120)}.") from None


def _geometries(data: bytes) -> list[Any]:
    import shapefile

    if len(data) < 100 or struct.unpack_from(">i", data)[0] != _FILE_CODE:
        raise InputError("It is not a shapefile.")
    if len(data) < (stated := 2 * struct.unpack_from(">i", data, 24)[0]):
        raise InputError(f"The shapefile is cut short: it has {len(data):,} of {stated:,} bytes.")
    try:
        with warnings.catch_warnings(action="ignore"):
            reader = shapefile.Reader(shp=io.BytesIO(data))
            # A record takes 12 bytes or more, so only a damaged file seems to have more records.
            shapes = [each for each in islice(reader.iterShapes(), len(data) // 12) if each]
    except (shapefile.ShapefileException, struct.error, LookupError, ValueError, OverflowError):
        raise InputError("The shapefile is damaged.") from None
    found: list[Any] = []
    for shape in filter(lambda shape: len(shape.points), shapes):
        points = np.array([point[:2] for point in shape.points], dtype=float)
        if not (np.abs(points) < 1e100).all():
            raise InputError("The shapefile has a coordinate that is not finite.")
        if shape.shapeType not in (*_LINES, *_POLYGONS):
            found.append(shapely.MultiPoint(points))
            continue
        parts = [points[start:stop] for start, stop in pairwise([*shape.parts, len(points)])]
        check_vertex_count(len(points) - len(parts))
        if not parts or min(map(len, parts)) < (3 if shape.shapeType in _POLYGONS else 2):
            raise InputError("The shapefile has a ring or a line with too few vertices.")
        found += _nested(parts) if shape.shapeType in _POLYGONS else map(shapely.LineString, parts)
    return found


def _nested(rings: list[Any]) -> list[Any]:
    """The polygons of one record. A ring within an odd number of others is a hole.

    The format marks a hole by its direction instead, which many programs get wrong.
    """
    filled = [shapely.Polygon(ring) for ring in rings]
    outer, inner = shapely.STRtree(filled).query(filled, predicate="covers")
    smaller = shapely.area(filled)[inner] < shapely.area(filled)[outer]
    outer, inner = outer[smaller], inner[smaller]
    depth = np.bincount(inner, minlength=len(rings))
    holes: dict[int, list[Any]] = {index: [] for index in np.flatnonzero(depth % 2 == 0).tolist()}
    for around, hole in zip(outer.tolist(), inner.tolist(), strict=True):
        if around in holes and depth[hole] == depth[around] + 1:
            holes[around].append(rings[hole])
    return [shapely.Polygon(rings[index], within) for index, within in holes.items()]

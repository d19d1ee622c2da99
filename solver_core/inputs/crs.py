"""Coordinate reference systems, as files and users name them."""

import re
from typing import TYPE_CHECKING

from ..support.arrays import Floats
from ..support.errors import InputError, quoted
from .axes import degrees_note

if TYPE_CHECKING:
    from pyproj import CRS

LONGITUDE_LATITUDE = "EPSG:4326"


def read_crs(text: str) -> "CRS":
    """The system that a code such as "EPSG:28992", or well-known text, names. No file is opened."""
    import pyproj

    try:
        if code := re.fullmatch(r"(?:([A-Za-z]+):)?(\w+)", text.strip()):
            crs = pyproj.CRS.from_authority((code[1] or "EPSG").upper(), code[2])
        else:
            crs = pyproj.CRS.from_wkt(text.strip()).to_2d()
    except pyproj.exceptions.CRSError:
        crs = None
    if crs is None or not (crs.is_geographic or crs.is_projected):
        raise InputError(
            f"Unknown coordinate system {quoted(text)}: give the code of a map projection or of "
            "longitude and latitude, such as EPSG:25832 or EPSG:4326."
        )
    return crs


def describe_crs(points: Floats, crs: str) -> tuple[str, list[str]]:
    """The system that a file states, or "" if it is unknown, and notes on points (P, 2) in it."""
    if not crs:
        return "", degrees_note(points, declared=False)
    try:
        in_degrees = crs == LONGITUDE_LATITUDE or read_crs(crs).is_geographic
    except InputError:
        note = f"The file's coordinate system, {quoted(crs, 40)}, is unknown and was ignored."
        return "", [note, *degrees_note(points, declared=False)]
    return crs, degrees_note(points) if in_degrees else []

"""Longitude and latitude in degrees, and the points of the unit sphere that they stand for."""

import numpy as np

from ..support.arrays import Floats
from ..support.errors import InputError

# The names of longitude and latitude in formulas.
ANGLES = ("lon", "lat")
# The range of each angle.
ANGLE_RANGES = {"lon": (-180.0, 180.0), "lat": (-90.0, 90.0)}


def angle(name: str, points: Floats) -> Floats:
    """The longitude "lon" or the latitude "lat" of points (3, ...), in degrees."""
    x, y, z = points
    return np.degrees(np.arctan2(y, x) if name == "lon" else np.arctan2(z, np.hypot(x, y)))


def on_sphere(degrees: Floats) -> Floats:
    """The points (..., 3) of the unit sphere at the longitudes and latitudes (..., 2)."""
    if (beyond := (np.abs(degrees) > [360, 90]).any(axis=-1)).any():
        lon, lat = degrees[beyond][0]
        raise InputError(
            f"({lon:.10g}, {lat:.10g}) is no place on the sphere. Give the longitude first and "
            "then a latitude from −90 to 90, in degrees, or give x, y and z."
        )
    lon, lat = np.radians(np.moveaxis(degrees, -1, 0))
    return np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=-1)

"""Read points and their values from arrays, lists and DataFrames."""

import sys
from typing import Any

import numpy as np

from solver_core import limits
from solver_core.inputs.axes import find_axes
from solver_core.support.arrays import Floats
from solver_core.support.checks import number
from solver_core.support.errors import InputError, quoted, unknown


def named_coordinates(points: Any, dim: int | None) -> tuple[Any, bool]:
    """A DataFrame's coordinates in the order x, y, z, and whether they are longitude and latitude.

    Any other object is returned unchanged, and so is a DataFrame whose names do not give the axes.
    With no `dim`, as many axes are taken as the names give.
    """
    if is_a(points, "pandas", "DataFrame"):
        names = [str(name) for name in points.columns]
        for count in (dim,) if dim else (3, 2, 1):
            # A lone x among other names does not make a table one-dimensional.
            if (axes := find_axes(names, count)) and (dim or count > 1 or len(names) == 1):
                return points.iloc[:, list(axes.columns)], axes.in_degrees
    return points, False


def gives_angles(points: Any) -> bool:
    """Whether points on the sphere are given by longitude and latitude, and not by x, y and z."""
    if is_a(points, "pandas", "DataFrame") and named_coordinates(points, 2)[1]:
        return True
    try:
        return np.shape(points)[-1:] == (2,)
    except ValueError:
        return False


def observation_arrays(
    points: Any, values: Any, noise: Any, dim: int | None
) -> tuple[Floats, Floats, Floats, bool]:
    """Points (count, d), a value and a noise for each, and whether the points are in degrees.

    If `points` is a DataFrame, `values` may be the name of one of its columns. Masked or missing
    entries become NaN. With no `dim`, the points decide the dimension.
    """
    if is_a(points, "pandas", "DataFrame") and isinstance(values, str):
        if values not in points.columns:
            raise unknown("column", values, map(str, points.columns))
        points, values = points.drop(columns=values), points[values]
    elif is_a(points, "pandas", "DataFrame") and is_a(values, "pandas", "Series") and not dim:
        points = points.drop(columns=[values.name], errors="ignore")  # z may be the values
    points, in_degrees = named_coordinates(points, dim)
    at, found, errors = (
        real_array(*each) for each in (("points", points), ("values", values), ("noise", noise))
    )
    if not (dim := dim or (at.shape[1] if at.ndim == 2 else 1)) or dim > 3:
        raise InputError(f"points has the shape {at.shape}, but must be (count, 1, 2 or 3).")
    if at.ndim < 2 and (dim == 1 or at.size == dim):
        at = at.reshape(-1, dim)
    if not at.size:
        raise InputError("There are no observations: give at least one point and its value.")
    if at.ndim != 2 or at.shape[1] != dim:
        raise InputError(f"points has the shape {at.shape}, but must be (count, {dim}) in {dim}D.")
    if len(at) > limits.OBSERVATIONS:
        raise InputError(
            f"There are {len(at):,} observations; the limit is {limits.OBSERVATIONS:,}."
        )
    if found.size != len(at) or found.squeeze().ndim > 1:
        raise InputError(f"values has the shape {found.shape}, but there are {len(at):,} points.")
    if errors.size == 1:
        errors = np.full(len(at), number("noise", errors.item(), 0, 1e99))
    if errors.size != len(at):
        raise InputError(f"noise needs one number, or one for each of the {len(at):,} points.")
    return at, found.ravel(), errors.ravel(), in_degrees


def real_array(name: str, given: Any) -> Floats:
    """A copy of a user's array, with NaN where an entry is masked or missing."""
    try:
        if np.iscomplexobj(given):
            raise TypeError
        if is_a(given, "pandas", "DataFrame") or is_a(given, "pandas", "Series"):
            return np.array(given.to_numpy(na_value=np.nan, dtype=float))
        return np.ma.filled(np.ma.array(given, dtype=float, copy=True), np.nan)
    except (TypeError, ValueError):
        raise InputError(f"{name} = {quoted(given)} is not made of real numbers.") from None


def is_a(given: object, package: str, kind: str) -> bool:
    """`isinstance` for a class of a package that is too slow to import for the sake of the test."""
    return isinstance(given, getattr(sys.modules.get(package), kind, ()))

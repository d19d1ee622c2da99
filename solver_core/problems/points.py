"""Evaluating a result at the points that a user gives."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..domains import Domain
from ..fem.shape import Shape
from ..fem.space import Space
from ..inputs.arrays import gives_angles, named_coordinates
from ..inputs.globe import on_sphere
from ..support.arrays import Floats
from ..support.errors import InputError, quoted


def evaluate_at(
    domain: Domain, space: Space, values: Floats, points: ArrayLike, outside: float | None = None
) -> Any:
    """Evaluate the function with these nodal values at one point or at an array of points.

    A point outside the domain is an error, unless `outside` gives a value for it.
    """
    at = points_on(domain, points)
    found = space.evaluate(values, at.reshape(-1, domain.ambient_dim))
    if (missed := np.isnan(found)).any():
        if outside is None:
            raise outside_error(at.reshape(-1, domain.ambient_dim)[missed][0], domain)
        found[missed] = outside
    return found.reshape(at.shape[:-1]) if at.ndim > 1 else float(found[0])


def check_points(points: Floats, domain: Domain) -> None:
    """Refuse points (P, d) outside the domain before the fine mesh is built."""
    if len(points) and not (inside := coarse_space(domain).contains(points)).all():
        raise outside_error(points[~inside][0], domain)


def coarse_space(domain: Domain) -> Space:
    """The cheapest space that has the domain's true shape, in which to locate points."""
    return Space(domain, 0, 1 if domain.mesh.curves is None else 2)


def points_on(domain: Shape, points: ArrayLike) -> Floats:
    """Points with the domain's coordinates last. On the sphere, two are longitude and latitude."""
    if domain.angles and gives_angles(points):
        return on_sphere(as_points(points, 2))
    return as_points(points, domain.ambient_dim)


def as_points(points: ArrayLike, dim: int) -> Floats:
    """Read points as an array with `dim` coordinates on its last axis. In 1D numbers will do.

    A DataFrame's columns are found by their names.
    """
    try:
        at = np.asarray(named_coordinates(points, dim)[0], dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"The point {quoted(points)} is not made of numbers.") from None
    if dim == 1 and (at.ndim < 2 or at.shape[-1] != 1):
        at = at[..., None]
    if at.shape[-1:] != (dim,) or not (np.abs(at) < 1e100).all():
        raise InputError(
            f"The point {quoted(points)} is not allowed: give {dim} finite coordinates."
        )
    return at


def outside_error(point: Floats, domain: Domain) -> InputError:
    corners = domain.mesh.points
    box = " × ".join(f"[{a:g}, {b:g}]" for a, b in zip(corners.min(0), corners.max(0), strict=True))
    where = "too far from the surface" if domain.is_surface else "outside the domain"
    return InputError(
        f"The point ({', '.join(f'{x:.10g}' for x in point)}) is {where} "
        f"{quoted(domain.name)}, which lies within {box}."
    )

"""Tidy observations as people keep them: with gaps, markers, repeats and places just off shore."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any

import numpy as np

from solver_core.domains import Domain
from solver_core.fem.space import Space
from solver_core.inputs.arrays import gives_angles, observation_arrays
from solver_core.inputs.axes import degrees_note, has_degrees_note
from solver_core.inputs.globe import on_sphere
from solver_core.inputs.observations import Observations
from solver_core.problems.points import coarse_space
from solver_core.support.arrays import Floats, Indices, Mask
from solver_core.support.cancel import checkpoint
from solver_core.support.errors import InputError

# A station within this share of the domain's width from the boundary is moved onto it.
NEAR_SHORE = 0.02

# Numbers that stand for a missing value. The short ones are often true values as well.
_LONG_MARKERS = (9999, 9999.9, 9999.99, 99999, 99999.9, 999999, 9999999, 32767, 32768)
_SHORT_MARKERS = (99, 99.9, 99.99, 999, 999.9, 999.99)
# The fill values of netCDF, GDAL and Surfer all lie above this.
_FILL = 1e20


def by_index(index: int) -> str:
    """The default name of an observation in messages."""
    return f"The observation at index {index}"


@dataclass(frozen=True, eq=False)
class Stations:
    """Observations that are fit to use, with `notes` on what was done to them.

    `points` has the shape (count, d), and `values` and `noise` have a number for each point.
    `kept` holds the index of each among all the `given` observations, and `given_name`
    begins a message about the observation at such an index.
    """

    points: Floats
    values: Floats
    noise: Floats
    kept: Indices
    given: int
    given_name: Callable[[int], str]
    notes: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.values)

    def __getstate__(self) -> dict[str, object]:
        """A pickle holds the stations' names, since a user's function for them may not pickle."""
        names = {index: self.given_name(index) for index in self.kept.tolist()}
        return vars(self) | {"given_name": names.get}

    def name(self, index: int) -> str:
        """The start of a message about the station at an index of `points`."""
        return self.given_name(int(self.kept[index]))

    def describe(self, index: int) -> str:
        """A station's name and place, as the subject of a sentence."""
        return f"{self.name(index)}, ({', '.join(f'{x:.10g}' for x in self.points[index])}),"

    def noting(self, which: Mask, what: str) -> "Stations":
        """These stations with a note that counts those marked by `which`, if there are any."""
        if not which.any():
            return self
        first = self.name(int(which.argmax()))
        subject = f"The first is {first[0].lower()}{first[1:]}."
        if (count := int(which.sum())) == 1:
            subject = subject.replace("The first is", "It is")
        return replace(self, notes=(*self.notes, f"{what}: {count:,}. {subject}"))

    def without(self, which: Mask, what: str) -> "Stations":
        """The stations that `which` does not mark, with a note that counts the others."""
        rest = ~which
        return replace(
            self.noting(which, what),
            points=self.points[rest],
            values=self.values[rest],
            noise=self.noise[rest],
            kept=self.kept[rest],
        )


def tidy_stations(
    points: Any,
    values: Any,
    noise: Any = 0.0,
    within: Domain | Space | None = None,
    name: Callable[[int], str] = by_index,
) -> Stations:
    """Check observations, leave out the missing and the repeated, and put them `within` a domain.

    `points` may be a DataFrame, whose columns are then found by their names, and `values` the name
    of one. Messages call the observation at an index by its `name`. Tidying twice changes nothing.
    """
    domain = within.domain if isinstance(within, Space) else within
    in_angles = bool(domain and domain.angles) and gives_angles(points)
    dim = None if domain is None else 2 if in_angles else domain.ambient_dim
    at, found, errors, in_degrees = observation_arrays(points, values, noise, dim)
    stations = Stations(at, found, errors, np.arange(len(at)), len(at), name)
    missing = np.isnan(found) | np.isnan(at).any(axis=1)
    stations = stations.without(missing, "Observations left out for a missing value or coordinate")
    stations = _without_markers(stations)
    if not len(stations):
        raise InputError("There are no observations: each lacks its value or a coordinate.")
    faults = {
        "has a coordinate that is not finite": ~(np.abs(stations.points) < 1e100).all(axis=1),
        "has a value that is not finite": ~(np.abs(stations.values) < 1e100),
        "is no place on the sphere: give the longitude, and then a latitude from −90 to 90": (
            np.abs(stations.points[:, :2]) > ([360, 90] if in_angles else np.inf)
        ).any(axis=1),
        "needs a noise that is a number from 0 up": ~(np.abs(stations.noise) < 1e100)
        | (stations.noise < 0),
    }
    for fault, where in faults.items():
        if where.any():
            raise InputError(f"{stations.name(int(where.argmax()))} {fault}.")

    if in_angles:
        # Rounding makes one place of the longitudes ±180°, and of each pole.
        stations = replace(stations, points=on_sphere(stations.points).round(15) + 0.0)
    rows = np.column_stack([stations.points, stations.values, stations.noise])
    repeated = np.ones(len(rows), dtype=bool)
    repeated[np.unique(rows, axis=0, return_index=True)[1]] = False
    stations = stations.without(repeated, "Repeated observations merged with an earlier one")
    if in_degrees:
        stations = _noting_degrees(stations, domain)
    return stations if within is None else onto_shore(stations, within)


def tidy_table(
    table: Observations, within: Domain | Space | None = None, noise: float | None = None
) -> Stations:
    """`tidy_stations` for a table from a file. A given `noise` replaces the table's own.

    With no domain, degrees get no note, since the caller may yet project them.
    """
    own = 0.0 if table.noise is None else table.noise
    rows = table.points, table.values, own if noise is None else noise
    stations = tidy_stations(*rows, within, table.name)
    if within is None or not table.in_degrees:
        return stations
    return _noting_degrees(stations, _space(within).domain)


def _noting_degrees(stations: Stations, domain: Any) -> Stations:
    """The stations with a note that degrees are taken as lengths, unless the domain has one."""
    if domain and (domain.angles or has_degrees_note(domain.notes)):
        return stations
    return replace(stations, notes=(*stations.notes, *degrees_note(stations.points)))


def observations_on(domain: Domain, read: Callable[..., Observations]) -> Observations:
    """The table that `read(dim, prefer=...)` gives. On the sphere it may be in degrees."""
    if not domain.angles:
        return read(domain.ambient_dim)
    with suppress(InputError):
        if not (table := read(3)).in_degrees:
            return table
    return read(2, prefer="degrees")


def _without_markers(stations: Stations) -> Stations:
    table = np.column_stack([stations.points, stations.values])
    marked = np.column_stack([_markers(each, short=False) for each in table.T])
    marked[:, -1] = _markers(stations.values, short=True)
    listed = " or ".join(f"{marker:.7g}" for marker in np.unique(table[marked])[:3])
    stations = stations.without(
        np.any(marked, axis=1), f"Observations left out because {listed} marks a missing value"
    )
    return stations.noting(
        np.isin(stations.values, (-9999, -99999)),
        "Values that look like a marker of missing data, but were kept as others are as large",
    )


def _markers(numbers: Floats, short: bool) -> Mask:
    """Which numbers are customary markers of missing data, and lie well apart from the rest.

    Markers such as 99 and 999 count only with `short`, since coordinates often have such values.
    """
    size = np.abs(numbers).clip(max=1e100).round(4)
    is_long, is_short = np.isin(size, _LONG_MARKERS), np.isin(size, _SHORT_MARKERS) & short
    is_fill = (size >= _FILL) & np.isfinite(numbers)
    rest = numbers[np.isfinite(numbers) & ~(is_long | is_short | is_fill)]
    if not len(rest):
        return is_long & (numbers < 0)
    largest, low, high = np.abs(rest).max(), rest.min(), rest.max()
    wrong_sign = (numbers < 0) & (low >= 0) & short
    apart = np.maximum(low - numbers, numbers - high) > np.where(numbers < 0, 1, 3) * (high - low)
    return (
        is_long & ((size > 2 * largest) | wrong_sign)
        | is_short & ((apart & (size > 2 * largest)) | wrong_sign) & (len(rest) >= 10)
        | is_fill & (size > 1e10 * largest) & (largest > 0)
    )


def onto_shore(stations: Stations, within: Domain | Space, unit: str = "") -> Stations:
    """The stations with those just outside moved to the nearest point of the boundary.

    A station further out is refused. `unit` follows the distance in the note.
    """
    shore, gaps, far = nearest_inside(stations.points, within)
    if far.any():
        first, others = int(far.argmax()), int(far.sum()) - 1
        corners = _space(within).domain.mesh.points
        box = " × ".join(map("[{:.7g}, {:.7g}]".format, corners.min(0), corners.max(0)))
        raise InputError(
            f"{stations.describe(first)} is outside the domain, which lies within {box}."
            + f" So {'are' if others > 1 else 'is'} {others:,} more." * bool(others)
        )
    what = f"Observations just outside the domain, moved onto it by up to {gaps.max():.3g}{unit}"
    return replace(stations.noting(gaps > 0, what), points=shore)


def nearest_inside(points: Floats, within: Domain | Space) -> tuple[Floats, Floats, Mask]:
    """The point of the domain nearest to each point, its distance, and whether that is too far."""
    space, found = _space(within), points.copy()
    if space.mesh.is_surface:
        found = space.onto_surface(points)
        gaps = np.linalg.norm(found - points, axis=1)
        is_on = gaps < 1e-9 * space.domain.mesh.width
        found[is_on], gaps[is_on] = points[is_on], 0
        return found, gaps, ~space.contains(points)
    if (outside := np.flatnonzero(~space.contains(points))).size:
        if space.domain.snap is None:
            found[outside] = _nearest_on(space.mesh.points[space.mesh.facets], points[outside])
        else:
            with np.errstate(all="ignore"):  # the centre of an annulus has no nearest point
                found[outside] = np.nan_to_num(space.domain.snap(points[outside]), nan=1e50)
        # A curved side, or round-off, can leave a point of a straight facet outside.
        if (lost := outside[~space.contains(found[outside])]).size:
            cell, at, _ = space.locator.find(space.mesh, space.geometry, points[lost])
            at = at + 1e-6 * (1 / at.shape[1] - at)
            mapped = space.geometry.map(space.mesh.cells[cell], at[:, None], True)[0]
            found[lost] = mapped[..., 0].T
    gaps = np.linalg.norm(found - points, axis=1)
    return found, gaps, gaps > NEAR_SHORE * space.domain.mesh.width


def _space(within: Domain | Space) -> Space:
    return within if isinstance(within, Space) else coarse_space(within)


def _nearest_on(facets: Floats, points: Floats) -> Floats:
    """The nearest point to each of the points on straight facets (F, corners, d)."""
    centres = facets.mean(axis=1)
    radii = np.linalg.norm(facets - centres[:, None], axis=2).max(axis=1)
    corners, found = range(facets.shape[1]), np.empty_like(points)
    faces = [list(face) for size in corners for face in combinations(corners, size + 1)]
    for index, point in enumerate(points):
        checkpoint()
        distances = np.linalg.norm(centres - point, axis=1)
        near, feet = facets[distances - radii <= distances.min()], []
        # The nearest point of a simplex is the foot of the perpendicular on one of its faces.
        for face in faces:
            start = near[:, face[0]]
            sides = near[:, face[1:]] - start[:, None]
            along = np.linalg.solve(sides @ sides.mT, sides @ (point - start)[..., None])[..., 0]
            within = (along >= 0).all(axis=1) & (along.sum(axis=1) <= 1)
            feet.append((start + np.einsum("fm,fmd->fd", along, sides))[within])
        candidates = np.vstack(feet)
        found[index] = candidates[np.linalg.norm(candidates - point, axis=1).argmin()]
    return found

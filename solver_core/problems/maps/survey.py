"""A table of stations and perhaps a domain, made ready for a fit."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from os import PathLike
from typing import Any

import numpy as np

from solver_core.domains import Domain
from solver_core.inputs.axes import degrees_note, has_degrees_note, may_be_degrees
from solver_core.inputs.crs import LONGITUDE_LATITUDE, read_crs
from solver_core.inputs.observations import Observations, read_observations
from solver_core.problems.stations import Stations, nearest_inside, onto_shore, tidy_table
from solver_core.support.arrays import Floats
from solver_core.support.errors import InputError

from .frames import (
    EARTH_RADIUS,
    Projection,
    earth,
    in_space,
    remeshed,
    shoreline,
    spans_the_globe,
    transformation,
    unwrapped,
)

# A distance that may be off by more than this share gets a note.
_DISTORTION = 0.005


@dataclass(frozen=True, eq=False)
class Survey:
    """Stations in two sets of coordinates: those of the map, and those in which the fit measures.

    The two sets differ only if the map is in degrees.

    Attributes
    ----------
    stations, domain
        The tidy stations, with all notes, and the domain, in the coordinates of the fit.
    places, shore
        The stations (count, d) and the domain's boundary facets (F, d, d) on the map.
    crs
        The map's coordinate system, as pyproj holds it, or None if it is unknown.
    projection
        The projection about the middle of a map in degrees, or None for a plane map.
    quantity
        What the values are, such as "log(zinc)".
    has_noise
        Whether the table gave each station a noise of its own.
    """

    stations: Stations
    domain: Domain | None
    places: Floats
    shore: Floats | None
    crs: Any
    projection: Projection | None
    quantity: str
    has_noise: bool

    @property
    def in_degrees(self) -> bool:
        return self.projection is not None

    @property
    def is_projected(self) -> bool:
        """Whether the fit measures in the `projection`. With no outline, it measures in space."""
        return self.in_degrees and self.shore is not None

    @property
    def unit(self) -> str:
        """The unit of the fit's distances, or "" if it is unknown."""
        if self.crs is None:
            return ""
        unit = "km" if self.in_degrees else self.crs.axis_info[0].unit_name
        return "m" if unit == "metre" else unit

    @property
    def axes(self) -> list[str]:
        """The names of the map's coordinates."""
        return ["longitude", "latitude"] if self.in_degrees else [*"xyz"[: self.places.shape[1]]]

    def measured(self, places: Floats) -> Floats:
        """Points of the map in the coordinates of the fit."""
        if self.projection is None:
            return places
        return self.projection(places) if self.is_projected else in_space(places)

    def covariates(self, trend: str, places: Floats) -> Floats | None:
        """The covariates that stand for a linear `trend` at points of the map, if it needs any.

        With no domain, points on the globe have three coordinates, and a trend needs only two.
        """
        if trend == "linear" and self.domain is None and self.projection is not None:
            return self.projection(places)
        return None

    def noting(self, *notes: str) -> "Survey":
        """This survey with more notes."""
        stations = replace(self.stations, notes=(*self.stations.notes, *notes))
        return replace(self, stations=stations)


def read_survey(
    path: str | PathLike[str],
    domain: Domain | None = None,
    *,
    column: str | None = None,
    log: bool = False,
    crs: str | None = None,
    skip_outside: bool = False,
) -> Survey:
    """Read and tidy a table of stations. The arguments are the options of `fracviz krige`."""
    is_global = bool(domain and domain.angles)
    domain = None if is_global else domain
    dim, given = domain.ambient_dim if domain else 2, None if crs is None else read_crs(crs)
    if is_global and given is None:
        given = read_crs(LONGITUDE_LATITUDE)
    if given is not None and dim != 2:
        raise InputError(f"--crs is for maps, but the domain is {dim}D.")
    if is_global and given is not None and not given.is_geographic:
        raise InputError("The sphere needs stations in longitude and latitude: leave out --crs.")
    # A table with both kinds of coordinates gives degrees, unless all else is in the plane.
    is_plane = domain is not None and not (domain.crs or may_be_degrees(domain.mesh.points))
    is_plane = is_plane or dim != 2 or (given is not None and given.is_projected)
    table = read_observations(path, dim, column, None if is_plane else "degrees")
    stations = tidy_table(table)
    quantity = f"log({table.column})" if log else table.column
    stations = _logarithm(stations) if log else stations
    shore = None if domain is None or domain.is_surface else shoreline(domain)
    survey = Survey(
        stations, domain, stations.points, shore, None, None, quantity, table.noise is not None
    )
    own, outline = _systems(table, stations, domain, given) if dim == 2 else (None, None)
    if own is not None and own.is_geographic:
        survey = _on_the_globe(survey, own, outline, is_global)
    else:
        survey = _in_the_plane(replace(survey, crs=own), outline, table.in_degrees)
    return survey if survey.domain is None else _inside(survey, survey.domain, skip_outside)


def _logarithm(stations: Stations) -> Stations:
    if (bad := stations.values <= 0).any():
        first, others = int(bad.argmax()), int(bad.sum()) - 1
        raise InputError(
            f"{stations.name(first)} has the value {stations.values[first]:g}, but --log needs "
            "values above 0." + f" {others:,} more are not." * bool(others)
        )
    # To first order, the error of a logarithm is the relative error of the value.
    return replace(stations, values=np.log(stations.values), noise=stations.noise / stations.values)


def _systems(
    table: Observations, stations: Stations, domain: Domain | None, given: Any
) -> tuple[Any, Any]:
    """The systems of the table and of the domain. `given` stands in for one that is not stated."""
    stated = read_crs(domain.crs) if domain and domain.crs else None
    own = given or stated
    is_projected = given is not None and given.is_projected
    if table.in_degrees and (may_be_degrees(stations.points) or not is_projected):
        own = given if given is not None and not is_projected else read_crs(LONGITUDE_LATITUDE)
    if stated is None and domain and own is not None and not own.is_geographic:
        in_degrees = has_degrees_note(domain.notes)
        return own, read_crs(LONGITUDE_LATITUDE) if in_degrees else own
    return own, stated or given or own


def _in_the_plane(survey: Survey, outline: Any, named_degrees: bool) -> Survey:
    """The survey with its domain moved from the system `outline` to that of the stations."""
    domain, notes = survey.domain, list(survey.domain.notes if survey.domain else ())
    if domain is not None and outline != survey.crs:
        domain = remeshed(domain, _finite(transformation(outline, survey.crs)))
        return replace(survey, domain=domain, shore=shoreline(domain))
    if survey.crs is None and survey.places.shape[1] > 1 and not has_degrees_note(notes):
        notes = degrees_note(survey.places, declared=named_degrees)
        survey = survey.noting(*notes)
    if survey.places.shape[1] == 2 and survey.crs is None and has_degrees_note(notes):
        return survey.noting(f"For distances in km, give --crs {LONGITUDE_LATITUDE}.")
    return survey


def _on_the_globe(survey: Survey, own: Any, outline: Any, is_global: bool) -> Survey:
    """The survey with its map in longitude and latitude, and its fit in km.

    With no outline, the domain is the sphere if it `is_global`, or if the stations span the globe.
    """
    stations, domain, degrees = survey.stations, survey.domain, read_crs(LONGITUDE_LATITUDE)
    if (bad := (np.abs(survey.places) > [360, 90]).any(axis=1)).any():
        lon, lat = survey.places[bad.argmax()]
        raise InputError(
            f"{stations.name(int(bad.argmax()))} has the longitude {lon:.10g} and the latitude "
            f"{lat:.10g}, which is no place on Earth. For projected coordinates, give --crs."
        )
    places = _finite(transformation(own, degrees))(survey.places)
    if domain is None:
        survey = replace(survey, places=unwrapped(places), projection=Projection.about(places))
        points = in_space(places)
        chord = min(float(np.linalg.norm(np.ptp(points, axis=0))) / (2 * EARTH_RADIUS), 1.0)
        if is_global or spans_the_globe(points):
            places[:, 0] = (places[:, 0] + 180) % 360 - 180
            survey = replace(survey, domain=earth(), places=places)
        elif chord and (error := 1 - chord / np.arcsin(chord)) > _DISTORTION:
            survey = survey.noting(
                f"Distances are chords through the Earth, up to {error:.1%} shorter than arcs."
            )
        return replace(survey, stations=replace(survey.stations, points=points), crs=degrees)

    if outline.is_geographic and not may_be_degrees(domain.mesh.points):
        raise InputError(
            "The stations are in longitude and latitude, but the domain is not. Name the domain's "
            "coordinate system with --crs."
        )
    move = _finite(transformation(outline, degrees))
    ends = move(shoreline(domain).reshape(-1, 2))
    projection = Projection.about(ends)
    if (stretch := projection.stretch(ends)) > 0.5:
        raise InputError("The domain covers too much of the globe for one map: leave it out.")
    if stretch > _DISTORTION:
        survey = survey.noting(f"The projection stretches distances by up to {stretch:.1%}.")
    ends, places = np.split(unwrapped(np.vstack([ends, places])), [len(ends)])
    stations = replace(survey.stations, points=projection(places))
    domain = remeshed(domain, lambda points: projection(move(points)))
    survey = replace(survey, stations=stations, domain=domain, crs=degrees, projection=projection)
    return replace(survey, places=places, shore=ends.reshape(-1, 2, 2))


def _finite(move: Callable[[Floats], Floats]) -> Callable[[Floats], Floats]:
    def checked(points: Floats) -> Floats:
        if not np.isfinite(moved := move(points)).all():
            raise InputError("The coordinates lie outside their coordinate system: check --crs.")
        return moved

    return checked


def _inside(survey: Survey, domain: Domain, skip_outside: bool) -> Survey:
    """The survey with its stations in the domain, where messages give places as the table does."""
    stations, unit = survey.stations, f" {survey.unit}".rstrip()
    _, gaps, far = nearest_inside(stations.points, domain)
    if far.all() or (far.any() and not skip_outside):
        first, others = int(far.argmax()), int(far.sum()) - 1
        place = ", ".join(f"{x:.10g}" for x in survey.places[first])
        advice = f" So {'are' if others > 1 else 'is'} {others:,} more." * bool(others)
        advice += " Leave such stations out with --skip-outside."
        if far.all():
            advice = " No station is inside: check the order and the units of the coordinates."
        raise InputError(
            f"{stations.name(first)}, ({place}), is {gaps[first]:.3g}{unit} outside the domain."
            + advice
        )
    stations = stations.without(far, "Observations left out because they are outside the domain")
    return replace(survey, stations=onto_shore(stations, domain, unit), places=survey.places[~far])

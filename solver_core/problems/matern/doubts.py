"""Notes on what may make a field or its kriging differ from Matérn's."""

from collections.abc import Iterator
from math import inf, sqrt

import numpy as np

from solver_core.fem.space import Space
from solver_core.inputs.fields import Field, place_text
from solver_core.problems.stations import Stations
from solver_core.support.arrays import Floats

from .model import Model
from .split.resolution import SPACINGS, TOLERATED, Resolution, Resolver
from .split.shores import unit_normals
from .trend import Trend

# A range with fewer spacings of the nodes than this is not resolved.
_RESOLVED = 4
# A range varies fast if it changes by this factor within its own length.
_FAST = 3.0
# From this share of the way round a domain on, a range adds about a tenth to the variance.
_WRAPS = 0.6


def field_doubts(model: Model, *, samples: bool = True) -> Iterator[str]:
    """Notes on why the field is not Matérn's. With `samples`, they cover its mesh too."""
    coarse, typical = Space(model.domain, 0, 1), model.typical_range * model.stretch.mean
    if coarse.perimeter and typical > 10 * (thickness := 2 * coarse.measure / coarse.perimeter):
        yield (
            f"The range of {typical:.3g} dwarfs the domain's mean thickness of {thickness:.3g}"
            ": the boundary condition, more than sigma, decides the variance."
        )
    elif typical > _WRAPS * _way_round(model):
        yield (
            f"The range of {typical:.3g} reaches round the domain, so the field meets itself, and "
            "its variance is above sigma²."
        )
    if samples:
        yield from _mesh_doubts(model)
    if (place := _fast_change(model)) is not None:
        yield (
            f"The range varies fast near {place}. The variance beside a shorter range falls far "
            "below sigma², so a short range is no barrier: cut the barrier out of the domain."
        )


def kriging_doubts(
    model: Model, resolution: Resolution, resolver: Resolver, observed: Stations, trend: Trend
) -> Iterator[str]:
    """Notes on data that do not suit the field, and on errors that the mesh may cause."""
    data, fine = observed.values - trend.known, resolution.model
    if trend.design.size:
        data -= trend.design @ np.linalg.lstsq(trend.design, data)[0]
    size = sqrt(np.mean((data / np.hypot(resolver.sigmas, observed.noise)) ** 2))
    roughness = sqrt(abs(data @ resolver.solve(data)) / len(data))
    if size > 3 and trend.kind == "known":
        yield (
            f"The values lie {size:.3g} standard deviations from the field's mean of "
            f"{trend.known:g}, to which the prediction returns away from them. They average "
            f"{observed.values.mean():.4g} ± {observed.values.std():.2g}: set mean and "
            "sigma to suit."
        )
    elif roughness > 5:
        yield (
            f"Close stations differ about {roughness:,.0f} times as much as this field and noise "
            "allow, so the mean may swing between them, and std is too small. Give more noise, a "
            "lower nu or a shorter range, or let fit_matern find them."
        )
    elif (error := resolution.error * max(roughness, 1)) > TOLERATED:
        cause = "Its nodes are too far apart"
        if resolution.error > 2 * resolver.error(fine, resolution.time, magnified=False):
            cause = "Close stations with little noise magnify its error"
        yield (
            f"The mesh may put the kriging mean and std off by about {min(error, 1):.1g} sigma. "
            f"{cause}: use a higher level or k{', or give more noise' * ('noise' in cause)}."
        )
    if _has_folds(fine.space, observed.points, 2 * fine.spacing):
        yield (
            f"The surface bends sharply near a station. Within about {3 * fine.spacing:.2g} of "
            "such a place, kriging measures distances through space, so the results are rough."
        )
    is_coarse = fine.shortest_range < min(_RESOLVED, SPACINGS[fine.space.dim]) * fine.spacing
    if is_coarse and not model.domain.is_closed:
        yield (
            f"The mesh is too coarse for kriging to follow the boundary: within about "
            f"{3 * fine.spacing:.2g} of it, the mean and std are rough. {_advice(model)}"
        )
    if _fast_change(model) is not None or model.stretch.contrast > 2:
        yield (
            f"The range or a varies much, but within about {3 * fine.spacing:.2g} of a station "
            "kriging uses their typical values, so the mean and std are rough there."
        )


def _way_round(model: Model) -> float:
    """The distance after which the domain repeats: its shortest period, or about its girth.

    It counts as infinite on the sphere, where `Model.surplus` already corrects the variance.
    """
    domain, matrices = model.domain, model.mesh_matrices
    if domain.is_closed:
        return inf if domain.angles else 0.6 * sqrt(Space(domain, 0, 1).measure)
    if not matrices.is_periodic:
        return inf
    coarse = Space(domain, 0, 1)
    sides = model.problem.bc.facets(coarse, "periodic")
    used = (link for link in domain.links if link.sides[sides[sides < len(link.sides)]].any())
    centres = (
        (link, domain.mesh.points[domain.mesh.facets[link.sides]].mean(axis=(0, 1)))
        for link in used
    )
    return min((float(np.linalg.norm(link.move(at) - at)) for link, at in centres), default=inf)


def _has_folds(space: Space, stations: Floats, reach: float) -> bool:
    """Whether a surface of the user's turns by 60° or more within `reach` of a station."""
    if not space.mesh.is_surface or space.domain.snap is not None:
        return False
    normals = unit_normals(space.mesh.points[space.mesh.cells])
    near = space.locator.centres.query_ball_point(stations, reach)
    return any(len(cells) and (normals[cells] @ normals[cells[0]]).min() < 0.5 for cells in near)


def _mesh_doubts(model: Model) -> Iterator[str]:
    """A note if the mesh misses the range, or a tenth of the variance."""
    shortest, spacing = model.shortest_range, model.spacing
    if shortest < _RESOLVED * spacing:
        name = "range" if shortest == model.range else "shortest range"
        yield (
            f"The mesh does not resolve the {name} of {shortest:.3g}: its nodes are up to "
            f"{spacing:.3g} apart, so the variance and the correlations are off. {_advice(model)}"
        )
        return
    # The share of the spectrum beyond the mesh's, with a cut-off fitted to uniform meshes.
    cut = 14 / model.domain.dim / spacing * shortest / sqrt(8 * model.nu)
    if (lost := (1 + cut**2) ** -model.nu) > 0.1:
        yield (
            f"With nu = {model.nu:g}, roughly {round(20 * lost) * 5}% of the variance lies in "
            "detail finer than this mesh, and samples lack it."
        )


def _advice(model: Model) -> str:
    """How to resolve the shortest range."""
    if model.shortest_range > 0:
        lacking = np.log2(_RESOLVED * model.spacing / model.shortest_range)
        if (level := model.problem.level + int(np.ceil(lacking))) in model.problem.levels():
            return f"Use level {level} or higher."
    return "Use a longer range."


def _fast_change(model: Model) -> str | None:
    """A place at which the range changes by the factor `_FAST` within its own length, if any."""
    if not isinstance(model.range, Field):
        return None
    space = model.space
    ranges = model.ranges[space.numbering.cells]
    longest, shortest = ranges.max(axis=1), ranges.min(axis=1)
    sizes = np.linalg.norm(np.ptp(model.stretched(space.mesh.points)[space.mesh.cells], 1), axis=1)
    # A small jump is steep on any fine mesh, but harmless, so the total change counts too.
    slopes = (longest - shortest) / sizes
    if slopes.max() < np.log(_FAST) or model.ranges.max() < 2 * model.ranges.min():
        return None
    return place_text(space.points[space.numbering.cells[slopes.argmax(), 0]])

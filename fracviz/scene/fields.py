"""Pictures of u, of f and of the change from a pinned solution, in two and three dimensions."""

import numpy as np

from fracviz.scene import surfaces
from fracviz.scene.look import Look
from fracviz.scene.picture import Picture, extremes
from fracviz.scene.region import Region, coarser_note, drawing_of
from fracviz.scene.scale import Scale
from fracviz.scene.tags import MOST_TAGS, distinct_tags, tags_of
from solver_core import InputError, Solution
from solver_core.fem import Drawing
from solver_core.inputs import Field
from solver_core.problems.poisson import source_at
from solver_core.support import Floats, cached

QUANTITIES = {"u": "u", "f": "f", "difference": "u − pinned"}
GHOST_LINES = 3


def solution_picture(solution: Solution, look: Look, pinned: Solution | None = None) -> Picture:
    """The picture of a solution. Over a plane domain, `pinned` appears as a ghost."""
    drawing = drawing_of(solution.space)
    region = Region.of(drawing)
    notes = coarser_note(solution.space, drawing)
    field = solution.values[drawing.nodes]
    whole = [solution.values]
    ghost: tuple[Floats, ...] = ()

    if look.field == "f":
        problem = solution.problem
        field = source_at(problem.data, problem.matrices(), drawing.points, len(drawing.points))
        if isinstance(problem.f, Field) and problem.f.has_deltas:
            notes.append("δ drawn as a spike of the same integral")
        if not np.isfinite(field).all():
            low, high = extremes(field[np.isfinite(field)])
            field = np.nan_to_num(field, posinf=high, neginf=low)
            notes.append("capped where f is infinite")
        whole = [field]
    elif look.field == "difference":
        field = field - _at_nodes(require_pin(pinned), drawing)
        whole = [field]
    elif pinned is not None and region.dim == 2:
        ghost = cached(("ghost", pinned.problem, region.key), lambda: _ghost(pinned, region))
        whole.append(pinned.values)
        notes.append("pink lines: pinned")

    span = extremes(*whole)
    if region.is_surface:
        surface = surfaces.shape(region)
    elif region.dim == 2:
        surface = surfaces.graph(region)
    elif look.mode == "slices":
        surface = surfaces.slices(region, look.cuts)
    elif look.mode == "clip":
        surface = surfaces.clip(region, look.cuts)
    else:
        levels = _levels(span, look.iso)
        surface = surfaces.isosurfaces(region, look.cuts, field, levels)
        notes.append("surfaces at " + ", ".join(f"{v:.3g}".replace("-", "−") for v in levels))
    if solution.dim == 3:
        notes.append(f"cut at ({', '.join(region.coordinate(look.cuts, a) for a in range(3))})")
    values = surface.patch.weights @ field
    domain, tags = solution.space.domain, tags_of(solution.space, region)
    if tags and (count := len(distinct_tags(domain))) > MOST_TAGS:
        notes.append(f"{MOST_TAGS} of {count:,} tags are marked")
    return Picture(surface, values, QUANTITIES[look.field], span, tuple(notes), ghost, tags)


def require_pin(pinned: Solution | None) -> Solution:
    if pinned is None:
        raise InputError("The difference needs a pinned solution.")
    return pinned


def _levels(span: tuple[float, float], outermost: float) -> list[float]:
    """The values of the isosurfaces: three nested ones, or two of each sign."""
    scale = Scale.covering(*span)
    count = 2 if scale.palette == "diverging" else 3
    shares = np.linspace(outermost, 1, count, endpoint=False)
    low, high = sorted(scale.heights, key=abs)
    if low * high > 0:
        return sorted((low + shares * (high - low)).tolist())
    return sorted(float(end * share) for end in scale.heights if end for share in shares)


def _at_nodes(pinned: Solution, drawing: Drawing) -> Floats:
    own = drawing_of(pinned.space)
    if own.key == drawing.key:
        return pinned.values[own.nodes]
    return cached(
        ("pinned", pinned.problem, drawing.key), lambda: pinned(drawing.points, outside=0)
    )


def _ghost(pinned: Solution, region: Region) -> tuple[Floats, ...]:
    """The graph of `pinned` over a few lines of each direction, in pieces within the domain."""
    along = np.linspace(0, 1, 161)
    curves = []
    for across in np.linspace(0, 1, GHOST_LINES + 2)[1:-1]:
        line = np.column_stack([along, np.full_like(along, across)])
        for points in (line, line[:, ::-1]):
            curve = np.column_stack([points, pinned(region.unscaled(points), outside=np.nan)])
            breaks = np.flatnonzero(np.diff(np.isnan(curve[:, 2]))) + 1
            curves += [piece for piece in np.split(curve, breaks) if np.isfinite(piece).all()]
    return tuple(curves)

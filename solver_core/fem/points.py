"""Point sources, and the values of the shape functions at points."""

from math import inf

import numpy as np
from scipy.sparse import csr_array

from ..inputs.expression.deltas import split
from ..inputs.expression.tree import Name, Node
from ..inputs.fields import Field, Named
from ..support.arrays import Floats
from ..support.errors import InputError
from .sampling import values_at
from .space import Space


def shape_matrix(space: Space, points: Floats, what: str = "The point") -> csr_array:
    """Φ_j(points_i) for points (P, d) and every node j. Row i is the load of δ at point i.

    A point outside the domain is refused, in a message that begins with `what`.
    """
    inside = np.logical_and.reduce(np.isfinite(points), axis=1)
    if inside.all():
        cell, at, inside = space.locate(points)
        if space.domain.contains is not None:
            inside = space.domain.contains(points)
    if not inside.all():
        raise InputError(f"{what} {Field.place(points.T, ~inside)} is outside the domain.")
    return space.shapes_in(cell, at)


def nearest_shapes(space: Space, points: Floats) -> csr_array:
    """Φ_j(points_i) for every node j. A point outside the mesh is moved onto a nearby cell."""
    return space.shapes_in(*space.locate(points)[:2])


def point_sources(space: Space, source: Field, named: Named | None = None) -> tuple[Floats, Floats]:
    """The places (P, d) and the strengths of the deltas of a typed source."""
    terms = () if source.formula is None else split(source.formula.tree)[1]
    variables: dict[Node, object] = {Name(name): each for name, each in (named or {}).items()}
    places, strengths = np.zeros((len(terms), space.ambient_dim)), np.zeros(len(terms))
    for i, term in enumerate(terms):
        places[i], factor = term.place(space.ambient_dim, variables)
        weight = values_at(source.part(term.weight), space, None, places[i][:, None], named)
        strengths[i] = factor * weight[0]
    return places, strengths


def spikes(
    space: Space, places: Floats, strengths: Floats, points: Floats, most: float = inf
) -> Floats:
    """The values at points (P, d) of spikes that stand for point sources in a picture.

    Each source is spread over the hat functions of its cell's corners, and keeps its integral. The
    cell belongs to the finest level that has no more than `most` vertices.
    """
    linear = Space(space.domain, space.level, 1)
    while len(linear.mesh.points) > most and linear.coarser is not None:
        linear = linear.coarser
    shares = strengths @ shape_matrix(linear, places, "The point source at")
    cells = linear.mesh.cells
    cells = cells[(shares[cells] != 0).any(axis=1)]
    sizes = np.repeat(linear.geometry.sizes(cells), cells.shape[1]) / cells.shape[1]
    hats = np.bincount(cells.ravel(), sizes, len(shares))
    heights = np.divide(shares, hats, out=np.zeros_like(shares), where=shares != 0)
    near, reach = np.zeros(len(points), dtype=bool), inf if space.mesh.is_surface else 2 * linear.h
    for place in places:
        near |= (np.abs(points - place) <= reach).all(axis=1)
    values = np.zeros(len(points))
    values[near] = np.nan_to_num(linear.evaluate(heights, points[near]))
    return values

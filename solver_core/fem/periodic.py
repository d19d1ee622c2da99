"""Periodic conditions: pairing the sides of a mesh, and finding the nodes that share an unknown.

The mesh itself is never glued. A node on a periodic side and its image on the partner side stay two
nodes, with one unknown between them.
"""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from ..inputs.fields import place_text
from ..inputs.links import LINKED, Link
from ..support.arrays import Floats, Indices
from ..support.errors import InputError, quoted
from .sides import selected
from .space import Space

# Two points match if they are closer than this share of the size of their facet.
_MATCH = 1e-3


def representatives(space: Space, sides: Indices) -> Indices:
    """For each node, the lowest node that has the same value if these `sides` are periodic.

    A side is refused unless it has a partner with matching nodes that is periodic too.
    """
    mesh, nodes = space.mesh, space.numbering.facets
    is_periodic = np.zeros(len(mesh.facets) + len(mesh.inner), dtype=bool)
    is_periodic[sides] = True
    is_paired, pairs = np.zeros_like(is_periodic), [np.empty((2, 0), dtype=int)]
    corners = mesh.points[mesh.facets]
    for link in space.domain.links:
        linked = np.flatnonzero(link.sides.repeat(len(mesh.facets) // len(link.sides)))
        sources, targets = images(link, corners, linked)
        if (lone := is_periodic[sources] != is_periodic[targets]).any():
            pair = sorted((sources[lone][0], targets[lone][0]), key=lambda i: not is_periodic[i])
            raise InputError(
                f"{_name(space, pair[0], 'The')} is periodic, but its partner, "
                f"{_name(space, pair[1], 'the')}, is not. Make both periodic."
            )
        sources, targets = sources[is_periodic[sources]], targets[is_periodic[sources]]
        moved = link.move(space.points[nodes[sources]])
        gaps = np.linalg.norm(moved[:, :, None] - space.points[nodes[targets]][:, None], axis=3)
        matched = np.take_along_axis(nodes[targets], gaps.argmin(axis=2), axis=1)
        pairs.append(np.array([nodes[sources].ravel(), matched.ravel()]))
        is_paired[sources] = is_paired[targets] = True
    if (unpaired := sides[~is_paired[sides]]).size:
        raise _no_partner(space, unpaired[0])
    return lowest_in_class(np.hstack(pairs), space.numbering.count)


def images(link: Link, corners: Floats, sources: Indices) -> tuple[Indices, Indices]:
    """The `sources` that the link moves onto another simplex, and the simplices that they meet.

    `corners` (F, corners, d) are the positions of all the simplices.
    """
    centres = corners.mean(axis=1)
    targets = KDTree(centres).query(link.move(centres[sources]))[1]
    moved = link.move(corners[sources])
    gaps = np.linalg.norm(moved[:, :, None] - corners[targets][:, None], axis=3).min(axis=2)
    allowed = _MATCH * np.linalg.norm(np.ptp(moved, axis=1), axis=1) + 1e-15 * np.abs(corners).max()
    meets = (gaps.max(axis=1, initial=0) <= allowed) & (sources != targets)
    return sources[meets], targets[meets]


def active_links(space: Space, sides: Indices) -> list[Link]:
    """The domain's links that join some of these periodic `sides`."""
    count = len(space.mesh.facets)
    links = space.domain.links if len(sides) else ()
    return [link for link in links if link.sides[sides // (count // len(link.sides))].any()]


def point_images(space: Space, sides: Indices, point: Floats) -> Floats:
    """A point, and its copies in the neighbouring periods if these `sides` are periodic."""
    copies = point[None]
    for link in active_links(space, sides):
        copies = np.vstack([copies, link.move(copies), (copies - link.offset) @ link.matrix])
    return copies


def lowest_in_class(pairs: Indices, count: int) -> Indices:
    """For each of `count` items, the lowest item that a chain of `pairs` (2, P) joins it to."""
    items, ends = np.unique(pairs.ravel(), return_inverse=True)
    graph = coo_array((np.ones(pairs.shape[1]), tuple(ends.reshape(2, -1))), (len(items),) * 2)
    classes = connected_components(graph, directed=False)[1]
    lowest = np.arange(count, dtype=np.int32)
    lowest[items] = items[np.unique(classes, return_index=True)[1]][classes]
    return lowest


def _tag(space: Space, side: int) -> str | None:
    labels = (each for each in (*space.domain.tags, *space.domain.inner_tags) if each != LINKED)
    return next((label for label in labels if selected(space, label)[side]), None)


def _name(space: Space, side: int, article: str) -> str:
    mesh, tag = space.mesh, _tag(space, side)
    centre = mesh.points[mesh.sides()[side]].mean(axis=0)
    return f"{article} side {f'{quoted(tag)} ' if tag else ''}at {place_text(centre)}"


def _no_partner(space: Space, side: int) -> InputError:
    if LINKED in space.domain.tags:
        why = (
            "the file's periodic links do not reach it. To make only the linked sides periodic, "
            f"write {LINKED}=periodic"
        )
    else:
        tag = _tag(space, side)
        why = (
            "periodic sides must be opposite sides of a box with matching nodes, or be linked in a "
            "gmsh file" + (f". To leave this one out, add {tag}=dirichlet" if tag else "")
        )
    return InputError(f"{_name(space, side, 'The')} is periodic, but has no partner: {why}.")

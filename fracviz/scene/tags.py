"""The named parts of the boundary, and named lines or surfaces inside, for a picture."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from fracviz.scene.region import Region
from solver_core.fem import Shape, Space, faces
from solver_core.support import Floats, Indices, cached

MOST_TAGS = 16
_SOLID_POINTS = 3_000  # of the mesh whose facets outline a tagged surface


@dataclass(frozen=True, eq=False)
class Tag:
    """Lines that trace a part, in pairs of places, and then one more place, for its name.

    Over a plane region a place is the number of a point, so that the lines rise with the graph.
    In a solid it is three coordinates in the unit box.
    """

    name: str
    places: Indices | Floats


def has_parts(domain: Shape) -> bool:
    """Whether the tags tell parts of the domain apart. One for the whole boundary does not."""
    return bool(domain.inner_tags) or not all(mask.all() for mask in domain.tags.values())


def distinct_tags(domain: Shape) -> list[str]:
    """The tags, with one name for each part.

    A mesh file may give a part both a name and a number, of which the name comes first.
    """
    names: dict[tuple[bytes, ...], str] = {}
    for name in {**domain.tags, **domain.inner_tags}:
        masks = (each.get(name, np.empty(0)) for each in (domain.tags, domain.inner_tags))
        names.setdefault(tuple(mask.tobytes() for mask in masks), name)
    return list(names.values())


def tags_of(space: Space, region: Region) -> tuple[Tag, ...]:
    """The traced parts of a plane or solid region."""
    if not has_parts(space.domain):
        return ()
    return cached(("tags", region.key), lambda: _trace(space, region))


def _trace(space: Space, region: Region) -> tuple[Tag, ...]:
    # The lines must join points of the drawing, and a side's midpoint is one only for k = 2.
    domain, level = space.domain, space.level + (space.k == 2)
    most = len(region.points) if region.dim == 2 else _SOLID_POINTS
    while level and domain.unknowns(level, 1, dirichlet=False) > most:
        level -= 1
    mesh = Space(domain, level, 1).mesh
    points, found = region.scaled(mesh.points), []
    tree = KDTree(region.points) if region.dim == 2 else None
    for name in distinct_tags(domain)[:MOST_TAGS]:
        facets = np.vstack(
            [
                each[np.repeat(masks[name], len(each) // len(masks[name]))]
                for each, masks in ((mesh.facets, domain.tags), (mesh.inner, domain.inner_tags))
                if name in masks
            ]
        )
        sides, holders = faces(facets, 2)
        centres = points[facets].mean(axis=1)
        # Of the facets nearest to the middle of a ring, the one that faces the camera at first.
        distances = np.linalg.norm(centres - centres.mean(axis=0), axis=1) + 0.05 * centres[:, 1]
        places = np.vstack([points[sides[holders == 1].ravel()], centres[distances.argmin()]])
        found.append(Tag(name, places if tree is None else tree.query(places)[1]))
    return tuple(found)

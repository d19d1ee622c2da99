"""The mesh of level 0 from bare points and cells: its numbering, its boundary and its tags."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import reverse_cuthill_mckee

from ..fem.curves import Curves
from ..fem.mesh import Mesh, edge_keys, faces
from ..inputs.links import Link, box_links
from ..inputs.meshfile.simplices import row_ids
from ..support.arrays import Floats, Indices, Mask

# The vertices of a tag's facets, or a test of the centres (d, F) of the boundary facets.
Tag = Indices | Callable[[Floats], Mask]


@dataclass(frozen=True, eq=False)
class Coarse:
    """A mesh with its tags and links. The orders give the old index of each point and cell."""

    mesh: Mesh
    tags: dict[str, Mask]
    inner_tags: dict[str, Mask]
    links: tuple[Link, ...]
    point_order: Indices
    cell_order: Indices


def coarse_mesh(
    points: Floats,
    cells: Indices,
    tags: Mapping[str, Tag],
    curves: tuple[Indices, Floats] | None,
    links: Iterable[Link],
) -> Coarse:
    """Renumber so that neighbours are close in memory, and find the facets of tags and links.

    `Domain.of` explains the arguments. With no `links` given, a box gets those of its sides.
    """
    dim, count = cells.shape[1] - 1, len(points)
    ends = np.divmod(edge_keys(cells, count).ravel(), count)
    order = reverse_cuthill_mckee(csr_array((np.ones(len(ends[0])), ends), (count, count)))
    number = np.argsort(order).astype(np.int32)
    points, cells = np.array(points[order], dtype=float), number[cells]
    cell_order = np.argsort(cells.min(axis=1), kind="stable")
    cells = cells[cell_order]
    sides, holders = faces(cells, dim)
    facets = sides[holders == 1]

    listed = {label: number[tag] for label, tag in tags.items() if not callable(tag)}
    rows = _rows_in(sides, listed)
    tagged = np.unique(np.concatenate([np.zeros(0, dtype=int), *rows.values()]))
    outer, inner = np.flatnonzero(holders == 1), tagged[holders[tagged] > 1]
    centres = points[facets].mean(axis=1).T
    masks = {
        label: tag(centres) if callable(tag) else np.isin(outer, rows[label])
        for label, tag in tags.items()
    }
    inner_masks = {label: np.isin(inner, rows[label]) for label in rows}
    linked = {str(i): link for i, link in enumerate(links)}
    own_links = tuple(
        replace(linked[i], sides=np.isin(outer, found))
        for i, found in _rows_in(sides, {i: number[linked[i].sides] for i in linked}).items()
    )
    bends = curves and Curves.of(edge_keys(number[curves[0]], count).ravel(), curves[1])
    return Coarse(
        Mesh(points, cells, facets, sides[inner], bends if bends and len(bends.keys) else None),
        {label: mask for label, mask in masks.items() if mask.any()},
        {label: mask for label, mask in inner_masks.items() if mask.any()},
        own_links or box_links(points, facets),
        order,
        cell_order,
    )


def _rows_in(sides: Indices, listed: Mapping[str, Indices]) -> dict[str, Indices]:
    """For each labelled list of facets, the row numbers of those facets in `sides`."""
    if not listed:
        return {}
    ids = row_ids(np.vstack([sides, *listed.values()]))
    own, *others = np.split(ids, np.cumsum([len(sides), *map(len, listed.values())])[:-1])
    order = np.argsort(own)
    own = own[order]
    places = [np.searchsorted(own, each).clip(max=len(own) - 1) for each in others]
    return {
        label: order[place[own[place] == each]]
        for label, each, place in zip(listed, others, places, strict=True)
    }

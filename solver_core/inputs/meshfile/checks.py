"""Refuse simplices on which finite elements would give a wrong answer."""

from itertools import chain, combinations

import numpy as np
from scipy.spatial import KDTree

from solver_core.inputs.meshfile.simplices import determinants, facets_of, place, row_ids
from solver_core.support.arrays import Floats, Indices
from solver_core.support.errors import InputError


def check_cells(points: Floats, cells: Indices) -> None:
    """Raise InputError for a degenerate cell, overlapping neighbours or a hanging node."""
    dim = points.shape[1]
    size = np.ptp(points, axis=0).max() or 1.0
    unit = (points - points.min(axis=0)) / size
    cells = np.sort(cells, axis=1)
    measures = determinants(unit, cells)

    longest = np.zeros(len(cells))
    for first, second in combinations(cells.T, 2):
        longest = np.maximum(longest, np.linalg.norm(unit[first] - unit[second], axis=1))
    # A height that is lost in the round-off of the coordinates is no height either.
    least_height = 1e-10 * longest + 4 * np.spacing(np.abs(points).max()) / size
    if (flat := np.flatnonzero(np.abs(measures) <= least_height * longest ** (dim - 1))).size:
        raise InputError(
            f"The cell at {place(points[cells[flat[0]]])} is degenerate: "
            f"it has no {('length', 'area', 'volume')[dim - 1]}."
        )

    facets = facets_of(cells)
    _, ids, counts = np.unique(row_ids(facets), return_inverse=True, return_counts=True)
    # With sorted nodes, this sign tells on which side of each facet its cell lies.
    sides = np.outer((-1) ** np.arange(dim + 1), np.sign(measures)).ravel()
    overlapping = (counts > 2) | (np.abs(np.bincount(ids, sides)) > 1)
    if (wrong := np.flatnonzero(overlapping[ids])).size:
        raise InputError(f"Cells overlap or are tangled at {place(points[facets[wrong[0]]])}.")

    boundary = facets[counts[ids] == 1]
    if dim > 1 and (covered := _covered(unit[boundary])).size:
        raise InputError(
            f"The mesh is not conforming at {place(points[boundary[covered[0]]])}: neighbours "
            "there do not share a whole edge or face, as at a hanging node."
        )


def _covered(facets: Floats) -> Indices:
    """The boundary facets whose centre lies on another. They would act as a wall inside."""
    centres = facets.mean(axis=1)
    radii = np.linalg.norm(facets - centres[:, None], axis=2).max(axis=1)
    spans = facets[:, 1:] - facets[:, :1]
    inverses = np.linalg.pinv(spans)
    # A millionth of the mesh, or a thousandth of the facet's width if that is less.
    reach = np.minimum(1e-6, 1e-3 / np.linalg.norm(inverses, axis=(1, 2)))
    tree = KDTree(centres)
    found = []
    # In batches, since a long thin facet has many others within its radius.
    for batch in np.array_split(np.arange(len(facets)), len(facets) // 500 + 1):
        near = tree.query_ball_point(centres[batch], radii[batch])
        host = np.repeat(batch, [len(guests) for guests in near])
        guest = np.fromiter(chain.from_iterable(near), dtype=int)
        offsets = centres[guest] - facets[host, 0]
        weights = np.einsum("nd,ndk->nk", offsets, inverses[host])
        gaps = np.linalg.norm(offsets - np.einsum("nk,nkd->nd", weights, spans[host]), axis=1)
        within = (weights.min(axis=1) > -1e-6) & (weights.sum(axis=1) < 1 + 1e-6)
        found.append(guest[within & (gaps < reach[host]) & (guest != host)])
    return np.concatenate(found)

"""Turn a file's pairs of periodic nodes into the motions that carry sides onto their partners."""

import numpy as np
from scipy.spatial import KDTree

from ...support.arrays import Floats, Indices
from ..links import Link
from .raw import NodePairs
from .simplices import distinct, facets_of, unshared


def links_of(
    given: list[NodePairs], numbers: Indices, frame: Floats, points: Floats, cells: Indices
) -> tuple[tuple[Link, ...], Indices]:
    """The links between boundary facets, and all the facets that they join.

    `numbers` maps the file's nodes to the rows of `points`, and `frame` maps its coordinates to
    theirs.
    """
    links, joined = [], [cells[:0, 1:]]
    if not (given := [each for each in given if each.dim == cells.shape[1] - 2]):
        return (), joined[0]
    facets = unshared(facets_of(cells))
    centres = points[facets].mean(axis=1)
    tree, size = KDTree(centres), np.ptp(points, axis=0).max()
    for each in given:
        pairs = numbers[each.pairs[(each.pairs >= 0).all(axis=1)]]
        if not len(pairs := pairs[(pairs >= 0).all(axis=1)]):
            continue
        copies, originals = points[pairs.T]
        if each.matrix is None:
            matrix = _turn(originals, copies, 1e-6 * size)
        else:
            matrix = frame.T @ each.matrix @ frame
        offset = (copies - originals @ matrix.T).mean(axis=0)
        # Older files list no nodes at the ends of a curve, so one listed corner is enough.
        near = np.flatnonzero(np.isin(facets, pairs[:, 1]).any(axis=1))
        gaps, images = tree.query(centres[near] @ matrix.T + offset)
        if (meets := (gaps < 1e-6 * size) & (images != near)).any():
            links.append(Link(facets[near[meets]], matrix, offset))
            joined += [facets[near[meets]], facets[images[meets]]]
    return tuple(links), distinct(np.vstack(joined))


def _turn(originals: Floats, copies: Floats, tolerance: float) -> Floats:
    """The rotation or reflection that best fits the pairs, or none if a translation fits."""
    originals, copies = originals - originals.mean(axis=0), copies - copies.mean(axis=0)
    if np.abs(copies - originals).max() <= tolerance:
        return np.eye(originals.shape[1])
    left, _, right = np.linalg.svd(copies.T @ originals)
    return left @ right

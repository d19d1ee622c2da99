"""Tags on the facets of a mesh, from a file's cells of one dimension less and its node sets."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np
from scipy.spatial import KDTree

from solver_core.inputs.meshfile.nodes import Nodes
from solver_core.inputs.meshfile.raw import Block
from solver_core.inputs.meshfile.simplices import distinct, facets_of, repeats_a_node, row_ids
from solver_core.inputs.meshfile.split import split_faces
from solver_core.support.arrays import Floats, Indices


def facet_tags(
    blocks: list[Block], numbers: Indices, cells: Indices
) -> tuple[dict[str, Indices], int]:
    """The facets that bear each tag, and the count of the blocks' cells that are no facets."""
    if not blocks:
        return {}, 0
    dim = cells.shape[1] - 1
    given = [numbers[block.corners] for block in blocks]
    given = [split_faces(facets) if dim == 3 else facets[:, None] for facets in given]
    listed = np.vstack([facets.reshape(-1, dim) for facets in given])
    ids = row_ids(np.vstack([listed, facets_of(cells)]) + 1)
    is_facet = np.isin(ids[: len(listed)], ids[len(listed) :])

    found, start = defaultdict(list), 0
    for block, facets in zip(blocks, given, strict=True):
        count, pieces, _ = facets.shape
        valid = is_facet[start : start + count * pieces].reshape(count, pieces)
        start += count * pieces
        for name, members in block.tags.items():
            # Files give the number 0 to what has no tag.
            if name != "0" and (chosen := facets[members][valid[members]]).size:
                found[name].append(chosen)
    collapsed = repeats_a_node(listed) & (listed >= 0).all(axis=1)
    stray = np.count_nonzero(~is_facet & ~collapsed)
    return {name: distinct(np.vstack(parts)) for name, parts in found.items()}, int(stray)


def numbers_by_place(all_points: Floats, blocks: list[Block], nodes: Nodes) -> Indices | None:
    """`nodes.numbers`, extended to nodes of the blocks that duplicate a vertex of the mesh.

    Returns None if every node of the blocks is a vertex already.
    """
    corners = np.unique(np.concatenate([[-1], *(block.corners.ravel() for block in blocks)]))[1:]
    copies = corners[(nodes.numbers[corners] < 0) & np.isfinite(all_points[corners]).all(axis=1)]
    if not len(copies):
        return None
    distances, nearest = KDTree(nodes.points).query(all_points[copies])
    numbers = nodes.numbers.copy()
    numbers[copies] = np.where(distances <= nodes.tolerance, nodes.first_coincident[nearest], -1)
    return numbers


def node_set_tags(
    sets: Mapping[str, Indices], numbers: Indices, cells: Indices
) -> dict[str, Indices]:
    """The facets whose corners are all in each set.

    Inside the domain, a set tags a line or surface only if it fills no cell there, and never a
    facet with all its corners on the boundary, which may merely cut a corner.
    """
    if not sets:
        return {}
    facets = facets_of(cells)
    _, first, holders = np.unique(row_ids(facets), return_index=True, return_counts=True)
    facets, outer = facets[first], holders == 1
    inside = np.ones(cells.max() + 1, dtype=bool)
    inside[facets[outer]] = False
    reach_inside = inside[facets].any(axis=1)
    inner_cells = cells[inside[cells].any(axis=1)]
    found = {}
    for name, members in sets.items():
        held = np.zeros(len(inside) + 1, dtype=bool)  # The last is for nodes that are no corners.
        held[numbers[members]] = True
        allowed = outer if held[inner_cells].all(axis=1).any() else outer | reach_inside
        if not held[:-1].all() and (chosen := facets[allowed & held[facets].all(axis=1)]).size:
            found[name] = chosen
    return found

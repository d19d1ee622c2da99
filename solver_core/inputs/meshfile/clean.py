"""Turn the cells of a file into conforming simplices."""

from collections import defaultdict

import numpy as np

from solver_core.inputs.meshdata import MeshData
from solver_core.inputs.meshfile.checks import check_cells
from solver_core.inputs.meshfile.nodes import first_twins, flattened
from solver_core.inputs.meshfile.raw import SHAPES, Block, RawMesh, check_cell_count
from solver_core.inputs.meshfile.simplices import distinct, facets_of, repeats_a_node, row_ids
from solver_core.inputs.meshfile.split import split_cells, split_faces
from solver_core.support.arrays import Floats, Indices
from solver_core.support.errors import InputError


def clean(raw: RawMesh, max_cells: int) -> MeshData:
    """The cells of the highest dimension are the domain; those one lower give its tags."""
    blocks = [block for block in raw.blocks if len(block.nodes)]
    dim = max((block.dim for block in blocks), default=0)
    _check_complete(raw.points, blocks, dim)
    body = [block for block in blocks if block.dim == dim]
    check_cell_count(sum(len(block.nodes) for block in body), max_cells)

    points, renumbered, notes = _merged_nodes(raw.points, body)
    points, frame_notes = flattened(points, dim)
    notes += frame_notes
    if any(block.nodes.shape != block.corners.shape for block in body):
        notes.append("Higher-order cells were taken by their corners, so their sides are straight.")
    if split := sum(len(block.nodes) for block in body if block.corners.shape[1] > dim + 1):
        simplices = "triangles" if dim == 2 else "tetrahedra"
        notes.append(f"Cells split into {simplices}: {split:,}.")

    by_size = defaultdict(list)
    for block in body:
        by_size[block.corners.shape[1]].append(renumbered[block.corners])
    pieces, doubled = [], 0
    for group in by_size.values():
        # gmsh 2.2 writes a cell once for each of its physical groups.
        once = distinct(np.vstack(group))
        doubled += sum(map(len, group)) - len(once)
        points, piece = split_cells(points, once)
        pieces.append(piece)
    if doubled:
        notes.append(f"Duplicate cells dropped: {doubled:,}.")
    cells = np.vstack(pieces)
    check_cell_count(len(cells), max_cells)
    check_cells(points, cells)

    tags, stray = _tags([block for block in blocks if block.dim == dim - 1], renumbered, cells)
    if stray:
        notes.append(f"{dim - 1}D cells ignored as sides of no {dim}D cell: {stray:,}.")
    return MeshData(np.ascontiguousarray(points), cells, tags, tuple(notes))


def _check_complete(points: Floats, blocks: list[Block], dim: int) -> None:
    if dim == 0:
        raise InputError("The file holds no lines, areas or volumes. It may be truncated.")
    if points.ndim != 2 or points.shape[1] < dim:
        raise InputError(f"The nodes have too few coordinates for {dim}D cells.")
    for block in blocks:
        if block.nodes.ndim != 2 or block.nodes.shape[1] < (SHAPES[block.shape][1] or 3):
            raise InputError(f"A {block.shape} cell has too few nodes. The file may be truncated.")
        if block.nodes.min() < 0 or block.nodes.max() >= len(points):
            raise InputError("A cell refers to a node that the file does not have.")


def _merged_nodes(all_points: Floats, body: list[Block]) -> tuple[Floats, Indices, list[str]]:
    """The corners of the cells, once each; each node's new number, or −1; and notes."""
    used = np.unique(np.concatenate([block.corners.ravel() for block in body]))
    all_points = all_points[:, :3]
    if not (np.abs(all_points[used]) < 1e100).all():
        raise InputError("A node has a coordinate that is not finite.")
    shortest = np.inf
    for block in body:
        for start, end in zip(block.corners.T, np.roll(block.corners.T, 1, axis=0), strict=True):
            lengths = np.linalg.norm(all_points[start] - all_points[end], axis=1)
            shortest = lengths.min(where=lengths > 0, initial=shortest)
    kept, numbers = np.unique(first_twins(all_points[used], shortest), return_inverse=True)
    renumbered = np.full(len(all_points), -1, dtype=np.int64)
    renumbered[used] = numbers
    merged = len(used) - len(kept)
    notes = [f"Duplicate nodes merged: {merged:,}."] if merged else []
    return all_points[used[kept]], renumbered, notes


def _tags(
    blocks: list[Block], renumbered: Indices, cells: Indices
) -> tuple[dict[str, Indices], int]:
    """The facets that bear each tag, and how many in `blocks` are no facets of the cells."""
    if not blocks:
        return {}, 0
    dim = cells.shape[1] - 1
    given = [renumbered[block.corners] for block in blocks]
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
            if (chosen := facets[valid & members[:, None]]).size:
                found[name].append(chosen)
    collapsed = repeats_a_node(listed) & (listed >= 0).all(axis=1)
    stray = np.count_nonzero(~is_facet & ~collapsed)
    return {name: distinct(np.vstack(parts)) for name, parts in found.items()}, int(stray)

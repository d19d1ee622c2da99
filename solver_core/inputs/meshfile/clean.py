"""Turn the cells of a file into conforming simplices."""

import re
from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, diags_array, vstack

from solver_core.inputs.links import LINKED
from solver_core.inputs.meshdata import MeshData
from solver_core.inputs.meshfile import corrections
from solver_core.inputs.meshfile.checks import check_cells
from solver_core.inputs.meshfile.contents import contents_of, has_cell_points
from solver_core.inputs.meshfile.linking import links_of
from solver_core.inputs.meshfile.mending import Mended, mend_surface
from solver_core.inputs.meshfile.nodes import Nodes, frame_of, in_frame, merged_nodes
from solver_core.inputs.meshfile.omissions import left_out, unused_groups
from solver_core.inputs.meshfile.quadratic import curved_edges
from solver_core.inputs.meshfile.raw import SHAPES, Block, RawMesh, check_cell_count
from solver_core.inputs.meshfile.simplices import row_ids
from solver_core.inputs.meshfile.split import split_cells, split_polygons
from solver_core.inputs.meshfile.tags import facet_tags, node_set_tags, numbers_by_place
from solver_core.support.arrays import Floats, Indices
from solver_core.support.errors import InputError

_NEGATIVE = re.compile(r"-\d+")


def clean(raw: RawMesh, max_cells: int, keep_cracks: bool = False) -> MeshData:
    """Make a conforming simplicial mesh, with its tags, regions and data, from a file's cells.

    The cells of the highest dimension are the domain, and cells of one dimension less give its
    tags.
    """
    blocks = [block for block in raw.blocks if len(block.nodes)]
    dim = max((block.dim for block in blocks), default=0)
    _check_complete(raw.points, blocks, dim)
    all_points = raw.points[:, :3]
    given, blocks = blocks, [_ends_first(all_points, block) for block in blocks]
    body = [block for block in blocks if block.dim == dim]
    check_cell_count(sum(len(block.nodes) for block in body), max_cells)

    nodes, node_notes = merged_nodes(all_points, body, keep_cracks)
    frame, frame_notes = frame_of(nodes.points, dim)
    is_surface, has_closed_piece = frame.shape[1] > dim, False
    if is_surface:
        nodes, node_notes = merged_nodes(all_points, body, keep_cracks, short_edges=True)
    mesh = _simplices(in_frame(nodes.points, frame), nodes.numbers, body)
    check_cell_count(len(mesh.cells), max_cells)
    if is_surface:
        mended = mend_surface(mesh.points, mesh.cells, nodes.tolerance)
        mesh, nodes = _with_cells(mesh, nodes, mended)
        has_closed_piece = mended.has_closed_piece
    else:
        # With its cracks closed, the mesh must conform like any other.
        closed = np.r_[nodes.first_coincident, len(nodes.points) : len(mesh.points)]
        check_cells(mesh.points, closed[mesh.cells])
    points, cells = mesh.points, mesh.cells

    curves, curve_notes = curved_edges(all_points, body, nodes.numbers, frame, points, cells)
    contents = contents_of(blocks, mesh.rows, mesh.owners, raw.point_data, mesh.from_nodes)
    sides = [block for block in blocks if block.dim == dim - 1]
    tags, extra, tag_notes = _tags(raw, sides, nodes, cells)
    links, linked = links_of(raw.periodic, nodes.numbers, frame, points, cells)
    if links and LINKED not in tags:
        tags, extra = {**tags, LINKED: linked}, extra | {LINKED}
    tag_notes += unused_groups(raw, dim, nodes.numbers, tags.keys())
    notes = node_notes + frame_notes + curve_notes + mesh.notes + tag_notes + contents.notes
    corrected = {
        corrections.CURVES: curves is not None,
        corrections.MIDDLE_NODES: any(
            old is not new for old, new in zip(given, blocks, strict=True)
        ),
        corrections.NEGATIVE_MARKERS: any(_NEGATIVE.fullmatch(n) for b in blocks for n in b.tags),
        corrections.CELL_POINT_DATA: any(has_cell_points(v) for b in body for v in b.data.values()),
    }
    return MeshData(
        np.ascontiguousarray(points),
        cells,
        tags,
        (*raw.notes, *notes),
        extra,
        contents.regions,
        contents.point_data,
        contents.cell_data,
        curves,
        mesh.from_nodes,
        corrections=(*raw.corrections, *(text for text, applies in corrected.items() if applies)),
        links=links,
        has_closed_piece=has_closed_piece,
    )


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


def _ends_first(points: Floats, block: Block) -> Block:
    """The block with the middle node of each three-node line last.

    Programs put that node second or third, even within one format.
    """
    if (block.shape, block.nodes.shape[1]) != ("line", 3):
        return block
    first, second, third = points[block.nodes.T]
    swapped = np.linalg.norm(third - first, axis=1) > np.linalg.norm(second - first, axis=1)
    nodes = np.where(swapped[:, None], block.nodes[:, [0, 2, 1]], block.nodes)
    return replace(block, nodes=nodes) if swapped.any() else block


class _Simplices(NamedTuple):
    points: Floats
    cells: Indices
    rows: list[Indices]  # For each block, the numbers of its cells among the distinct ones.
    owners: Indices  # That number for each simplex.
    from_nodes: csr_array
    notes: list[str]


def _simplices(points: Floats, numbers: Indices, body: list[Block]) -> _Simplices:
    dim = body[0].dim
    split_into = split_cells if points.shape[1] == dim else split_polygons
    used = np.flatnonzero(numbers >= 0)
    shares = 1 / np.bincount(numbers[used])[numbers[used]]
    from_nodes = csr_array((shares, (numbers[used], used)), (len(points), len(numbers)))
    by_size = defaultdict(list)
    for index, block in enumerate(body):
        by_size[block.corners.shape[1]].append(index)

    rows: dict[int, Indices] = {}
    pieces, owners, count, split = [], [], 0, 0
    for size, group in by_size.items():
        listed = np.vstack([numbers[body[index].corners] for index in group])
        # gmsh 2.2 writes a cell once for each of its physical groups.
        _, first, same = np.unique(row_ids(listed), return_index=True, return_inverse=True)
        kept = np.sort(first)
        ends = np.cumsum([len(body[index].nodes) for index in group])[:-1]
        rows.update(zip(group, np.split(count + kept.searchsorted(first)[same], ends), strict=True))
        simplices, owner, centred = split_into(points, listed[kept])
        pieces.append(simplices)
        owners.append(count + owner)
        count += len(kept)
        split += len(kept) * (size > dim + 1)
        if len(centred):
            points = np.vstack([points, points[centred].mean(axis=1)])
            sums = sum(from_nodes[corner] for corner in centred.T)
            means = diags_array(np.full(len(centred), 1 / size)) @ sums
            from_nodes = vstack([from_nodes, means], format="csr")

    notes = []
    if split:
        notes.append(f"Cells split into {'triangles' if dim == 2 else 'tetrahedra'}: {split:,}.")
    if doubled := sum(len(block.nodes) for block in body) - count:
        notes.append(f"Duplicate cells dropped: {doubled:,}.")
    in_order = [rows[index] for index in range(len(body))]
    return _Simplices(points, np.vstack(pieces), in_order, np.hstack(owners), from_nodes, notes)


def _with_cells(mesh: _Simplices, nodes: Nodes, mended: Mended) -> tuple[_Simplices, Nodes]:
    """The mesh of the mended triangles, and its nodes, without the points that none uses."""
    used, cells = np.unique(mended.cells, return_inverse=True)
    numbers = np.full(len(mesh.points) + 1, -1)  # The last stands for the nodes that were unused.
    numbers[used] = np.arange(len(used))
    first = numbers[nodes.first_coincident[used]]
    first = np.where(first < 0, numbers[used], first)
    return mesh._replace(
        points=mesh.points[used],
        cells=cells.reshape(-1, 3),
        owners=mesh.owners[mended.origins],
        from_nodes=mesh.from_nodes[used],
        notes=mended.notes[:1] + mesh.notes + mended.notes[1:],
    ), Nodes(nodes.points[used], numbers[nodes.numbers], first, nodes.tolerance)


def _tags(
    raw: RawMesh, sides: list[Block], nodes: Nodes, cells: Indices
) -> tuple[dict[str, Indices], frozenset[str], list[str]]:
    """The facets of each tag, the names for `MeshData.extra_tags`, and notes."""
    tags, stray = facet_tags(sides, nodes.numbers, cells)
    basic = {name for name in tags.keys() - raw.extra_tags if not _NEGATIVE.fullmatch(name)}
    if (numbers := numbers_by_place(raw.points[:, :3], sides, nodes)) is not None:
        more, stray = facet_tags(sides, numbers, cells)
        tags |= more
    from_sets = node_set_tags(raw.node_sets, nodes.numbers, cells)
    hidden = [
        name
        for name, facets in from_sets.items()
        if name in tags and not np.isin(facets, tags[name]).all()
    ]
    tags |= {name: facets for name, facets in from_sets.items() if name not in tags}
    dim = cells.shape[1] - 1
    notes = [f"{dim - 1}D cells ignored as sides of no {dim}D cell: {stray:,}."] if stray else []
    notes += left_out("as node sets whose names belong to other facets", hidden)
    return tags, frozenset(tags.keys() - basic), notes

"""Notes on what a mesh file holds and its domain does not."""

from collections.abc import Iterable, Mapping, Set

import numpy as np

from solver_core.inputs.meshfile.raw import Block, RawMesh
from solver_core.support.arrays import Indices
from solver_core.support.errors import quoted

FIELD_DATA = "as data that belong to no node or cell"
_MOST_NAMES = 8
# Single precision gets a note where it moves nodes by more than this share of the mesh's size.
_COARSE = 1e-5


def left_out(what: str, names: Iterable[str]) -> list[str]:
    """A note that lists the names, words before numbers, or no note if there are no names."""
    found = sorted(dict.fromkeys(names), key=lambda name: name.lstrip("-").isdecimal())
    listed = ", ".join(quoted(name, 40) for name in found[:_MOST_NAMES])
    more = f" and {len(found) - _MOST_NAMES:,} more" if len(found) > _MOST_NAMES else ""
    return [f"Left out, {what}: {listed}{more}."] if found else []


def reader_warnings(library: str, messages: Iterable[str]) -> list[str]:
    """A note for each of the first distinct warnings that a library gave while reading."""
    distinct = list(dict.fromkeys(message.strip().rstrip(".") for message in messages))
    return [f"{library} warned while reading: {quoted(each, 150)}." for each in distinct[:3]]


def unused_groups(raw: RawMesh, dim: int, numbers: Indices, tags: Set[str]) -> list[str]:
    """Notes on the groups that became neither a tag nor a region, and on loose lines.

    `numbers` gives the vertex of each of the file's nodes, or −1.
    """
    low = [block for block in raw.blocks if block.dim < dim - 1 and len(block.nodes)]
    too_low = [name for block in low for name in _groups(block)]
    regions = {name for block in raw.blocks if block.dim == dim for name in _groups(block)}
    # A set of all nodes, which many decks have, says nothing about the domain.
    vertices = np.flatnonzero(numbers >= 0)
    partial = (
        name
        for name, members in raw.node_sets.items()
        if len(members) < len(vertices) or not np.isin(vertices, members).all()
    )
    named = (*raw.group_names, *(name for block in raw.blocks for name in block.tags), *partial)
    used = {"0", *too_low, *regions, *tags}
    kinds = "points" if dim == 2 else "points or lines"
    notes = [
        *left_out(f"as groups of {kinds} in a {dim}D mesh", too_low),
        *left_out("as groups with no cell or facet", (name for name in named if name not in used)),
    ]
    if loose := sum((numbers[each.corners] < 0).any(axis=1).sum() for each in low if each.dim):
        notes.append(f"Left out, as lines that are no edges of the solid: {loose:,}.")
    return notes


def _groups(block: Block) -> list[str]:
    """The block's tags that have members. Files give the number 0 to cells in no group."""
    return [name for name, rows in block.tags.items() if name != "0" and block.nodes[rows].size]


def facet_data(blocks: list[Block], dim: int) -> list[str]:
    """The names of the data that only cells below the domain's dimension have, other than tags."""
    on_domain = {name for block in blocks if block.dim == dim for name in _given(block.data)}
    return [
        name
        for block in blocks
        for name in _given(block.data)
        if name not in on_domain and not _are_tags(block.data[name], block)
    ]


def _given(data: Mapping[str, np.ndarray]) -> list[str]:
    """The names of the arrays that hold a number. NaN stands for no value."""
    return [name for name, v in data.items() if v.dtype.kind in "biuf" and not np.isnan(v).all()]


def _are_tags(values: np.ndarray, block: Block) -> bool:
    return all(value % 1 == 0 and str(int(value)) in block.tags for value in np.unique(values))


def single_precision(points: np.ndarray) -> list[str]:
    """A note if the points are stored too coarsely for their distance from the origin."""
    if points.dtype.kind != "f" or points.dtype.itemsize != 4 or not points.size:
        return []
    error = np.spacing(np.abs(points).max()) / 2
    if not error > _COARSE * np.ptp(points, axis=0).max():
        return []
    return [
        f"The coordinates are in single precision, so nodes may be off by {error:.2g}. "
        "Save the mesh in double precision, or move it to the origin first."
    ]

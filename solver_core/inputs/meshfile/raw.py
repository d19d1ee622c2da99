"""A mesh as its file gives it, in terms that depend on no reader."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from solver_core.support.arrays import Floats, Indices, Mask
from solver_core.support.errors import InputError

# Dimension and number of corners.
SHAPES: dict[str, tuple[int, int | None]] = {
    "vertex": (0, 1),
    "line": (1, 2),
    "triangle": (2, 3),
    "quad": (2, 4),
    "polygon": (2, None),
    "tetra": (3, 4),
    "pyramid": (3, 5),
    "wedge": (3, 6),
    "hexahedron": (3, 8),
}


# Some rows of a block, by their numbers or by a mask.
Members = Indices | Mask


@dataclass(frozen=True)
class Block:
    """Cells of one shape, the rows that bear each tag, and named data with a row for each cell.

    A cell's `nodes` are its corners, and then those of second order in VTK's order. The tags of
    the cells that make up the domain become its regions.
    """

    shape: str
    nodes: Indices
    tags: Mapping[str, Members] = field(default_factory=dict)
    data: Mapping[str, Any] = field(default_factory=dict)

    @property
    def dim(self) -> int:
        return SHAPES[self.shape][0]

    @property
    def corners(self) -> Indices:
        return self.nodes[:, : SHAPES[self.shape][1]]


@dataclass(frozen=True)
class NodePairs:
    """A periodic link between two parts of dimension `dim`.

    Each row of `pairs` holds a node and the node that it is a copy of. `matrix` is the linear part
    (3, 3) of the map from the originals to the copies, if the file states it.
    """

    dim: int
    pairs: Indices
    matrix: Floats | None


@dataclass(frozen=True)
class RawMesh:
    """The nodes, cells, groups and data of a file, before any cleaning.

    `MeshData` explains `extra_tags` and `corrections`. Every tag from `node_sets` is an extra tag.
    `group_names` lists the groups that the file declares, so that an empty one gets a note.
    """

    points: Floats
    blocks: list[Block]
    point_data: Mapping[str, Any] = field(default_factory=dict)
    node_sets: Mapping[str, Indices] = field(default_factory=dict)
    extra_tags: frozenset[str] = frozenset()
    notes: tuple[str, ...] = ()
    group_names: tuple[str, ...] = ()
    corrections: tuple[str, ...] = ()
    periodic: list[NodePairs] = field(default_factory=list)


def by_number(numbers: Indices) -> dict[str, Indices]:
    """The rows that bear each number, under the number as text."""
    order = np.argsort(numbers, kind="stable")
    found, starts = np.unique(numbers[order], return_index=True)
    groups = zip(found.tolist(), np.split(order, starts)[1:], strict=True)
    return {str(number): rows for number, rows in groups}


def numbered_tags(labels: Mapping[str, Any]) -> dict[str, Indices]:
    """Tags from a block's cell data: its physical groups, or else its first integer array."""
    usable = {
        name: np.ravel(values)
        for name, values in labels.items()
        if values.dtype.kind in "iu"
        and values.size == len(values)
        and not name.startswith(("gmsh:geometrical", "skfem:"))
    }
    numbers = usable.get("gmsh:physical", next(iter(usable.values()), np.zeros(0, dtype=int)))
    return by_number(numbers)


def with_names(
    tags: Mapping[str, Members], names: Mapping[tuple[int, int], str], dim: int
) -> dict[str, Members]:
    """The numbered tags, and the same cells under their names in `names`.

    `names` is keyed by the dimension and the number of a group.
    """
    named: dict[str, list[Any]] = {}
    for (its_dim, number), name in names.items():
        if its_dim == dim and str(number) in tags:
            named.setdefault(name, []).append(tags[str(number)])
    return {**{name: np.concatenate(parts) for name, parts in named.items()}, **tags}


def reused_names(names: Mapping[tuple[int, int], str], blocks: list[Block]) -> frozenset[str]:
    """The names whose last use in the file is not for facets. They are `extra_tags`."""
    dim = max((block.dim for block in blocks), default=0)
    last = {name: its_dim for (its_dim, _), name in names.items()}
    return frozenset(name for name, its_dim in last.items() if its_dim != dim - 1)


def unsupported_cells(kind: str) -> InputError:
    """The error for a type of cell that cannot be split into simplices."""
    return InputError(
        f"It has cells of type {kind}, which cannot be split. Save it as triangles or tetrahedra."
    )


def check_cell_count(count: int, max_cells: int) -> None:
    """Raise `InputError` if a mesh has more cells than the limit."""
    if count > max_cells:
        raise InputError(f"The mesh comes to {count:,} cells; the limit is {max_cells:,}.")

"""A mesh as its file gives it, in terms that depend on no reader."""

from dataclasses import dataclass, field

import numpy as np

from solver_core.support.arrays import Floats, Indices, Mask
from solver_core.support.errors import InputError

# Dimension and number of corners. Every format lists a cell's corners before its other nodes.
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


@dataclass(frozen=True)
class Block:
    """Cells of one shape, a row of nodes each, and the rows that bear each tag."""

    shape: str
    nodes: Indices
    tags: dict[str, Mask] = field(default_factory=dict)

    @property
    def dim(self) -> int:
        return SHAPES[self.shape][0]

    @property
    def corners(self) -> Indices:
        return self.nodes[:, : SHAPES[self.shape][1]]


@dataclass(frozen=True)
class RawMesh:
    points: Floats
    blocks: list[Block]


def numbered_tags(labels: dict[str, Indices]) -> dict[str, Mask]:
    """Tags from a block's cell data: its physical groups, or else its first whole numbers."""
    usable = {
        name: np.ravel(values)
        for name, values in labels.items()
        if values.dtype.kind in "iu" and values.size == len(values) and name != "gmsh:geometrical"
    }
    numbers = usable.get("gmsh:physical", next(iter(usable.values()), np.zeros(0, dtype=int)))
    return {str(number): numbers == number for number in np.unique(numbers) if number > 0}


def unsupported_cells(kind: str) -> InputError:
    return InputError(
        f"It has cells of type {kind}, which cannot be split. Save it as triangles or tetrahedra."
    )


def check_cell_count(count: int, max_cells: int) -> None:
    if count > max_cells:
        raise InputError(f"The mesh comes to {count:,} cells; the limit is {max_cells:,}.")

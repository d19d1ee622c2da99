"""Load a file with meshio."""

import re
from collections import defaultdict
from pathlib import Path
from typing import Any
from unittest.mock import patch

import meshio
import numpy as np
from meshio._helpers import reader_map
from meshio._mesh import topological_dimension
from meshio.gmsh import _gmsh41

from solver_core.inputs.meshfile.formats import MESHIO
from solver_core.inputs.meshfile.raw import (
    SHAPES,
    Block,
    RawMesh,
    numbered_tags,
    unsupported_cells,
)
from solver_core.support.arrays import Mask

# The physical groups of each gmsh entity, by its dimension and number.
Groups = dict[tuple[int, int], list[int]]

# scikit-fem saves a named boundary as one bit for each facet of a cell, in this order.
_SKFEM_PREFIX = "skfem:b:"
_SKFEM_FACETS = {
    "line": ("vertex", [[0], [1]]),
    "triangle": ("line", [[0, 1], [1, 2], [0, 2]]),
    "quad": ("line", [[0, 1], [1, 2], [2, 3], [0, 3]]),
    "tetra": ("triangle", [[0, 1, 2], [0, 1, 3], [0, 2, 3], [1, 2, 3]]),
}


def load_with_meshio(path: Path, suffix: str) -> RawMesh:
    promised = _ply_faces(path) if suffix == ".ply" else 0
    mesh, groups = _read(path, suffix)
    if sum(map(len, mesh.cells)) < promised:
        raise EOFError
    blocks = []
    for index, cells in enumerate(mesh.cells):
        shape = cells.type.rstrip("0123456789")
        if shape not in SHAPES:
            raise unsupported_cells(shape)
        if len(cells):
            nodes = np.asarray(cells.data, dtype=np.int64)
            blocks.append(Block(shape, nodes, _tags(mesh, index, groups)))
            blocks += _skfem_boundaries(mesh, index, blocks[-1])
    return RawMesh(np.asarray(mesh.points, dtype=float), blocks)


def _ply_faces(path: Path) -> int:
    """How many faces the header announces. meshio does not notice if some are missing."""
    header, end, _ = path.read_bytes().partition(b"end_header")
    if not end:
        raise EOFError
    return sum(map(int, re.findall(rb"element face +(\d+)", header)))


def _read(path: Path, suffix: str) -> tuple[meshio.Mesh, Groups]:
    """Call the format's reader, working round three gaps in meshio 5.3.

    It does not know the dimension of two quadratic cells. In gmsh 4.1 it keeps only the first
    physical group of an entity, and fails if some entities have none.
    """
    with path.open("rb") as file:
        is_fluent = suffix == ".msh" and file.read(1) == b"("
    groups: Groups = {}
    read_entities = _gmsh41._read_entities

    def record_groups(*arguments: Any) -> Any:
        by_dimension, bounds = read_entities(*arguments)
        for dim, entities in enumerate(by_dimension):
            for entity, numbers in entities.items():
                groups[dim, entity], entities[entity] = numbers, numbers or [0]
        return by_dimension, bounds

    with (
        patch.dict(topological_dimension, wedge15=3, pyramid13=3),
        patch.object(_gmsh41, "_read_entities", record_groups),
    ):
        return reader_map["ansys" if is_fluent else MESHIO[suffix]](str(path)), groups


def _tags(mesh: meshio.Mesh, index: int, groups: Groups) -> dict[str, Mask]:
    cells = mesh.cells[index]
    labels = {name: np.asarray(values[index]) for name, values in mesh.cell_data.items()}
    if groups:
        numbers = groups[cells.dim, labels["gmsh:geometrical"][0]]
        tags = {str(abs(number)): np.ones(len(cells), dtype=bool) for number in numbers}
    else:
        tags = numbered_tags(labels)
    named: dict[str, Mask] = defaultdict(lambda: np.zeros(len(cells), dtype=bool))
    for name, value in mesh.field_data.items():
        if np.shape(value) == (2,) and value[1] == cells.dim and str(value[0]) in tags:
            named[name] |= tags[str(value[0])]
    for name, members in mesh.cell_sets.items():
        if not groups and len(members) == len(mesh.cells) and members[index] is not None:
            named[name] |= np.isin(np.arange(len(cells)), members[index])
    return {**named, **tags}


def _skfem_boundaries(mesh: meshio.Mesh, index: int, block: Block) -> list[Block]:
    shape, facets = _SKFEM_FACETS.get(block.shape, ("", []))
    found = []
    for name, values in mesh.cell_data.items():
        if name.startswith(_SKFEM_PREFIX):
            for bit, facet in enumerate(facets):
                nodes = block.nodes[values[index].astype(int) >> bit & 1 == 1][:, facet]
                tags = {name.removeprefix(_SKFEM_PREFIX): np.ones(len(nodes), dtype=bool)}
                found.append(Block(shape, nodes, tags))
    return found

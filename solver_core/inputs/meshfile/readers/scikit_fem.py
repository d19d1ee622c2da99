"""Meshes of scikit-fem, and the named parts that it saves in files."""

from dataclasses import replace
from typing import Any

import numpy as np

from ....support.errors import InputError
from ..raw import Block, RawMesh
from .parsing import shape_of

_BOUNDARY, _SUBDOMAIN = "skfem:b:", "skfem:s:"
# A named boundary is saved as one bit for each facet of a cell, in this order.
_FACETS = {
    "line": ("vertex", [[0], [1]]),
    "triangle": ("line", [[0, 1], [1, 2], [0, 2]]),
    "quad": ("line", [[0, 1], [1, 2], [2, 3], [0, 3]]),
    "tetra": ("triangle", [[0, 1, 2], [0, 1, 3], [0, 2, 3], [1, 2, 3]]),
}


def from_scikit_fem(mesh: Any) -> RawMesh:
    """The cells, subdomains and named boundaries of a mesh of scikit-fem."""
    from skfem.io.meshio import to_meshio

    try:
        cells = to_meshio(mesh, encode_cell_data=False).cells[0]
    except KeyError:
        raise InputError(f"scikit-fem's {type(mesh).__name__} is not supported.") from None
    nodes = np.array(cells.data, dtype=np.int64)
    subdomains = {str(name): np.asarray(rows) for name, rows in (mesh.subdomains or {}).items()}
    blocks = [Block(shape_of(cells.dim, nodes.shape[1]), nodes, subdomains)]
    for name, chosen in (mesh.boundaries or {}).items():
        facets = np.array(mesh.facets[:, np.asarray(chosen)].T, dtype=np.int64)
        shape = shape_of(cells.dim - 1, facets.shape[1])
        blocks.append(Block(shape, facets, {str(name): np.arange(len(facets))}))
    return RawMesh(np.array(mesh.p.T, dtype=float), blocks)


def with_saved_parts(block: Block) -> list[Block]:
    """Decode the subdomains and boundaries that scikit-fem saves as cell data.

    Returns the block with its subdomains as tags, and blocks of facets for the boundaries.
    """
    shape, facets = _FACETS.get(block.shape, ("", []))
    saved = {
        name: np.nan_to_num(np.ravel(values)).astype(int)
        for name, values in block.data.items()
        if name.startswith((_BOUNDARY, _SUBDOMAIN))
    }
    tags, found = dict(block.tags), []
    for name, values in saved.items():
        if name.startswith(_SUBDOMAIN):
            tags[name.removeprefix(_SUBDOMAIN)] = values != 0
            continue
        if not facets:  # An empty group gets a note that it was left out.
            found.append(
                Block(block.shape, block.nodes[:0], {name.removeprefix(_BOUNDARY): values[:0]})
            )
        for bit, facet in enumerate(facets):
            nodes = block.nodes[values >> bit & 1 == 1][:, facet]
            found.append(Block(shape, nodes, {name.removeprefix(_BOUNDARY): np.arange(len(nodes))}))
    return [replace(block, tags=tags), *found]

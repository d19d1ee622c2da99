"""Load a file with PyVista."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pyvista as pv

from solver_core.inputs.meshfile.raw import (
    Block,
    RawMesh,
    check_cell_count,
    numbered_tags,
    unsupported_cells,
)
from solver_core.support.arrays import Indices

# By the last word of VTK's name for a cell type, as in QUADRATIC_TETRA or TRIANGLE_STRIP.
_SHAPES = {
    "VERTEX": "vertex",
    **dict.fromkeys(("LINE", "EDGE", "CURVE"), "line"),
    **dict.fromkeys(("TRIANGLE", "STRIP"), "triangle"),
    **dict.fromkeys(("QUAD", "QUADRILATERAL", "PIXEL"), "quad"),
    "POLYGON": "polygon",
    **dict.fromkeys(("TETRA", "TETRAHEDRON"), "tetra"),
    "PYRAMID": "pyramid",
    "WEDGE": "wedge",
    **dict.fromkeys(("HEXAHEDRON", "VOXEL"), "hexahedron"),
}
_RUNS = {"POLY_VERTEX": 1, "POLY_LINE": 2, "TRIANGLE_STRIP": 3}
_GRID_ORDER = [0, 1, 3, 2, 4, 5, 7, 6]


def load_with_pyvista(path: Path, suffix: str, max_cells: int) -> RawMesh:
    # VTK reports a truncated file only in its log, and returns what it has.
    with pv.VtkErrorCatcher(send_to_logging=False) as log:
        data = _read_xdmf(path) if suffix in (".xdmf", ".xmf") else pv.read(path, force_ext=suffix)
    if log.error_events or (suffix == ".vtk" and log.warning_events):
        raise OSError(log.events)
    parts = [part for part in _datasets(data) if part.n_cells]
    check_cell_count(sum(part.n_cells for part in parts), max_cells)
    points = np.zeros((0, 3))
    blocks = []
    for part in parts:
        grid = part.cast_to_unstructured_grid()
        blocks += [replace(block, nodes=block.nodes + len(points)) for block in _blocks(grid)]
        points = np.vstack([points, grid.points])
    return RawMesh(points, blocks)


def _read_xdmf(path: Path) -> Any:
    """PyVista's wrapper fails on a file with no time steps, and meshio would need h5py."""
    from vtkmodules.vtkIOXdmf2 import vtkXdmfReader

    reader = vtkXdmfReader()
    reader.SetFileName(str(path))
    reader.Update()
    return pv.wrap(reader.GetOutputDataObject(0))


def _datasets(data: Any) -> Iterator[Any]:
    if isinstance(data, pv.DataSet):
        yield data
    elif data is not None:
        for part in data:
            yield from _datasets(part)


def _blocks(grid: Any) -> Iterator[Block]:
    connectivity = np.asarray(grid.cell_connectivity, dtype=np.int64)
    offsets = np.asarray(grid.GetCells().GetOffsetsArray())
    types, sizes = np.asarray(grid.celltypes), np.diff(offsets)
    if len(types) != len(sizes):
        raise OSError("Not every cell has a type.")
    for code in np.unique(types[types != pv.CellType.EMPTY_CELL]):
        kind = pv.CellType(code).name
        shape = _SHAPES.get(kind.rpartition("_")[2])
        if shape is None or kind == "QUADRATIC_POLYGON":
            raise unsupported_cells(kind.lower().replace("_", " "))
        for size in np.unique(sizes[types == code]):
            rows = np.flatnonzero((types == code) & (sizes == size))
            nodes = _in_usual_order(kind, connectivity[offsets[rows, None] + np.arange(size)])
            rows = np.repeat(rows, len(nodes) // len(rows))
            labels = {name: np.asarray(values)[rows] for name, values in grid.cell_data.items()}
            is_facet = shape in ("vertex", "line", "triangle", "quad")
            yield Block(shape, nodes, numbered_tags(labels) if is_facet else {})


def _in_usual_order(kind: str, nodes: Indices) -> Indices:
    """One row for each cell, with the corners of a face in order around it."""
    if kind in _RUNS:
        width = _RUNS[kind]
        return np.lib.stride_tricks.sliding_window_view(nodes, width, axis=1).reshape(-1, width)
    return nodes[:, _GRID_ORDER[: nodes.shape[1]]] if kind in ("PIXEL", "VOXEL") else nodes

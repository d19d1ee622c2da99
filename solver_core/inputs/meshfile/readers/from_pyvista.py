"""Meshes of PyVista, and the files that it reads."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pyvista as pv

from ....support.arrays import Indices
from ..omissions import FIELD_DATA, left_out, reader_warnings, single_precision
from ..quadratic import BY_CORNERS
from ..raw import SHAPES, Block, RawMesh, check_cell_count, numbered_tags, unsupported_cells
from .scikit_fem import with_saved_parts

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
_STRIP_WIDTHS = {"POLY_VERTEX": 1, "POLY_LINE": 2, "TRIANGLE_STRIP": 3}
_GRID_ORDER = [0, 1, 3, 2, 4, 5, 7, 6]
# The field data that VTK's readers and PyVista add by themselves.
_BOOKKEEPING = re.compile(r"_PYVISTA|vtk|TimeValue$|Base/Zone$|ispatch$|issurface$")


def load_with_pyvista(path: Path, suffix: str, max_cells: int) -> RawMesh:
    """The mesh in a file with a suffix of `formats.PYVISTA`."""
    with vtk_errors_raised(warnings_too=suffix == ".vtk") as notes:
        data = pv.read(path, force_ext=suffix)
    raw = from_pyvista(data, max_cells)
    if suffix == ".cgns":
        notes = ["A CGNS file's boundary conditions are not read as tags."]
    return replace(raw, notes=(*raw.notes, *notes))


@contextmanager
def vtk_errors_raised(warnings_too: bool = False) -> Iterator[list[str]]:
    """Raise VTK's first error, and otherwise fill the list with notes on its warnings.

    VTK reports a truncated file only in its log, and returns the part that it has read.
    """
    notes: list[str] = []
    with pv.VtkErrorCatcher(send_to_logging=False) as log:
        yield notes
    # Each message starts with its place in VTK's source.
    messages = [re.sub(r"(?s)^.*?\(0x\w+\): ", "", str(event)) for event in log.events]
    if log.error_events or (warnings_too and log.warning_events):
        raise OSError(messages[0])
    notes += reader_warnings("VTK", messages)


def from_pyvista(data: Any, max_cells: int) -> RawMesh:
    """One mesh from a data set, or from all in a MultiBlock, whose names then become tags."""
    parts = [(name, part) for name, part in _datasets(data, "") if part.n_cells]
    check_cell_count(sum(part.n_cells for _, part in parts), max_cells)
    grids = [part.cast_to_unstructured_grid() for _, part in parts]
    points = np.zeros((0, 3))
    blocks = []
    starts: list[int] = []
    basic: set[str] = set()
    for (name, _), grid in zip(parts, grids, strict=True):
        # XDMF gives tags and data in further grids on the same points.
        repeats = bool(starts) and _repeats_the_points(grid, grids[0])
        starts.append(0 if repeats else len(points))
        points = points if repeats else np.vstack([points, grid.points])
        named = len(parts) > 1 and name and not repeats and not re.fullmatch(r"Block.?\d+", name)
        own = list(_blocks(grid))
        dim = max((block.dim for block in own), default=0)
        for block in own:
            tags = dict(block.tags)
            basic |= set() if repeats else tags.keys()
            if not tags and (repeats or block.dim < dim):
                tags |= numbered_tags(_as_integers(block.data))
            if named:
                tags[name] = np.arange(len(block.nodes))
            blocks += with_saved_parts(replace(block, nodes=block.nodes + starts[-1], tags=tags))

    point_data: dict[str, Any] = {}
    for start, grid in zip(starts, grids, strict=True):
        for name, values in grid.point_data.items():
            if values.dtype.kind in "biuf":
                blank = np.full((len(points), *values.shape[1:]), np.nan)
                point_data.setdefault(name, blank)[start : start + len(values)] = values
            else:
                point_data.setdefault(name, values)  # Cleaning leaves it out, with a note.
    extra = frozenset(name for block in blocks for name in block.tags) - basic
    kinds = {pv.CellType(code).name for grid in grids for code in np.unique(grid.celltypes)}
    notes = [BY_CORNERS] if any(kind.startswith("BEZIER") for kind in kinds) else []
    notes += single_precision(np.vstack([grid.points for grid in grids] or [points]))
    fields = (name for _, part in parts for name in part.field_data)
    notes += left_out(FIELD_DATA, (name for name in fields if not _BOOKKEEPING.match(name)))
    return RawMesh(points, blocks, point_data, extra_tags=extra, notes=tuple(notes))


def _as_integers(data: Mapping[str, Any]) -> dict[str, Indices]:
    """The float arrays that hold whole numbers, as integers. DOLFINx writes its tags as floats."""
    return {
        name: values.astype(np.int64)
        for name, values in data.items()
        if values.dtype.kind == "f" and ((np.abs(values) < 1e9) & (values == values.round())).all()
    }


def _repeats_the_points(grid: Any, first: Any) -> bool:
    same = np.array_equal(grid.points, first.points)
    return same and len(np.unique(first.cell_connectivity)) == first.n_points


def _datasets(data: Any, name: str) -> Iterator[tuple[str, Any]]:
    if isinstance(data, pv.DataSet):
        yield name, data
    elif data is not None:
        for index, part in enumerate(data):
            own = data.get_block_name(index) if isinstance(data, pv.MultiBlock) else None
            yield from _datasets(part, own or name)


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
            if kind.startswith("BEZIER"):  # whose other nodes are not on the cell
                nodes = nodes[:, : SHAPES[shape][1]]
            yield Block(shape, nodes, numbered_tags(labels), labels)


def _in_usual_order(kind: str, nodes: Indices) -> Indices:
    """One row for each cell, with the corners of a face in order around it."""
    if kind in _STRIP_WIDTHS:
        width = _STRIP_WIDTHS[kind]
        return np.lib.stride_tricks.sliding_window_view(nodes, width, axis=1).reshape(-1, width)
    return nodes[:, _GRID_ORDER[: nodes.shape[1]]] if kind in ("PIXEL", "VOXEL") else nodes

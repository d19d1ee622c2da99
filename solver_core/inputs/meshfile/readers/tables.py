"""Formats that are bare tables of numbers: FreeFEM's, Netgen's neutral one, and Triangle's."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ....support.arrays import Floats
from ....support.errors import InputError, quoted
from ...text import decode
from ..raw import Block, RawMesh, by_number
from .netgen import netgen_block
from .parsing import Numbering, data_lines, runs, shape_of, table, take, unread


def read_freefem(text: str) -> RawMesh:
    """FreeFEM's format: three counts, then the vertices, cells and facets, with labels last."""
    lines = data_lines(text)
    vertices, *counts = next(lines).split()
    points = table(take(lines, vertices, "vertices"), "vertices", 3)[:, :-1]
    blocks = []
    for count, what in zip(counts, ("cells", "boundary facets"), strict=True):
        rows = table(take(lines, count, what), what, 3).astype(np.int64)
        shape = shape_of(rows.shape[1] - 2, rows.shape[1] - 1)
        blocks.append(Block(shape, rows[:, :-1] - 1, by_number(rows[:, -1])))
    return RawMesh(points, blocks, notes=unread(lines))


def read_neutral(text: str) -> RawMesh:
    """Netgen's neutral format: points, cells and facets, each after its count, labels first."""
    lines = data_lines(text)
    points = table(take(lines, next(lines), "points"), "points")
    blocks = []
    for dim in (points.shape[1], points.shape[1] - 1):
        rows = take(lines, take(lines, 1, "tables")[0], "cells")
        blocks += [netgen_block(dim, run) for run in runs(row.split() for row in rows)]
    return RawMesh(points, blocks, notes=unread(lines))


def read_triangle(path: Path) -> RawMesh:
    """The .node and .ele files of Triangle or TetGen, with tags from the files beside them."""
    header, nodes = _counted(_lines(path, ".node"), "nodes")
    dim, attributes, marked = [*header[1:], 0, 0][:3]
    numbers = Numbering(nodes[:, 0])
    on_nodes = {f"attribute_{i + 1}": nodes[:, 1 + dim + i] for i in range(attributes)}

    lines = _lines(path, ".ele")
    header, rows = _counted(lines, "cells")
    cells, values = numbers.rows(rows[:, 1 : 1 + header[1]]), rows[:, 1 + header[1] :]
    order = {6: [0, 1, 2, 5, 3, 4], 10: [0, 1, 2, 3, 6, 7, 9, 5, 8, 4]}.get(header[1])
    whole = values.size and (values[:, 0] == np.round(values[:, 0])).all()
    regions = by_number(values[:, 0].astype(np.int64)) if whole else {}
    on_cells = {f"cell_attribute_{i + 1}": column for i, column in enumerate(values.T)}
    blocks = [
        Block(shape_of(dim, header[1]), cells[:, order] if order else cells, regions, on_cells)
    ]

    sets, notes = {}, [*unread(lines)]
    if dim == 3 and path.with_suffix(".edge").is_file():
        notes.append("The .edge file was left out: only faces are tagged in 3D.")
    if sides := _sides(path, dim, header[1] > dim + 1, numbers):
        blocks.append(sides)
    elif marked:
        sets = by_number(nodes[:, 1 + dim + attributes].astype(np.int64))
        sets.pop("0", None)
        if len(sets) > 1:
            notes.append(
                "The tags come from the nodes' markers, so a facet whose corners differ has none. "
                f"Keep the {'.poly or .edge' if dim == 2 else '.face'} file beside this one."
            )
    extra = frozenset(sides.tags if sides else ())
    return RawMesh(nodes[:, 1 : 1 + dim], blocks, on_nodes, sets, extra, tuple(notes))


def _sides(path: Path, dim: int, quadratic: bool, numbers: Numbering) -> Block | None:
    for suffix in (".edge", ".poly") if dim == 2 else (".face",):
        if path.with_suffix(suffix).is_file():
            lines = _lines(path, suffix)
            # A .poly file with vertices of its own is the mesher's input, not its output.
            if suffix == ".poly" and _counted(lines, "vertices")[0][0]:
                continue
            header, rows = _counted(lines, "facets")
            if header[0] and header[1:] and header[1]:
                markers = rows[:, 1 + (6 if quadratic and dim == 3 else dim)].astype(np.int64)
                nodes = numbers.rows(rows[:, 1 : 1 + dim])
                return Block(shape_of(dim - 1, dim), nodes, by_number(markers))
    return None


def _lines(path: Path, suffix: str) -> Iterator[str]:
    other = path if path.suffix.lower() == suffix else path.with_suffix(suffix)
    if not other.is_file():
        raise InputError(f"It needs the file {quoted(other.name)} beside it.")
    return data_lines(decode(other.read_bytes()))


def _counted(lines: Iterator[str], what: str) -> tuple[list[int], Floats]:
    header = [int(word) for word in take(lines, 1, what)[0].split()]
    return header, table(take(lines, header[0], what), what)

"""Netgen's .vol files."""

from dataclasses import replace
from typing import Any

from ....support.arrays import Indices
from ....support.errors import InputError
from ..omissions import left_out
from ..raw import Block, Members, RawMesh, by_number, reused_names, with_names
from .parsing import data_lines, runs, shape_of, table, take

_CODIMENSIONS = {"materials": 0, "bcnames": 1, "cd2names": 2, "cd3names": 3}
_CELLS = {"pointelements": 0, "edgesegments": 1, "surfaceelements": 2, "volumeelements": 3}
# By dimension and number of nodes.
_TO_VTK = {
    (2, 6): [0, 1, 2, 5, 3, 4],
    (2, 8): [0, 1, 2, 3, 4, 7, 5, 6],
    (3, 4): [0, 2, 1, 3],
    (3, 10): [0, 2, 1, 3, 5, 7, 4, 6, 9, 8],
    (3, 5): [0, 3, 2, 1, 4],
    (3, 13): [0, 3, 2, 1, 4, 7, 6, 8, 5, 9, 12, 11, 10],
    (3, 6): [0, 2, 1, 3, 5, 4],
    (3, 15): [0, 2, 1, 3, 5, 4, 7, 8, 6, 13, 14, 12, 9, 11, 10],
    (3, 8): [0, 3, 2, 1, 4, 7, 6, 5],
    (3, 20): [0, 3, 2, 1, 4, 7, 6, 5, 10, 9, 11, 8, 14, 13, 15, 12, 16, 19, 18, 17],
}


def read_netgen(text: str) -> RawMesh:
    """The mesh in the text of a Netgen file, with its materials and boundary names."""
    lines = data_lines(text)
    if next(lines, "") != "mesh3d":
        raise InputError("It is not a Netgen mesh, which starts with 'mesh3d'.")
    dim, points, blocks, notes = 3, None, [], []
    names: dict[tuple[int, int], str] = {}
    lines_each = 1
    # Sections that do not matter here are passed over line by line.
    for line in lines:
        if line == "endmesh":
            break
        if line == "dimension":
            dim = int(next(lines))
        elif line == "points":
            points = table(take(lines, next(lines), "points"), "points", 3)[:, :dim]
        elif line in _CODIMENSIONS:
            for entry in take(lines, next(lines), "names"):
                number, *name = entry.split(maxsplit=1)
                names |= {(dim - _CODIMENSIONS[line], int(number)): each for each in name}
        elif line.split() == ["surf1", "surf2", "p1", "p2"]:
            lines_each = 2
        elif line == "curvedelements":
            notes.append("Netgen's curved elements were left straight: use SecondOrder() instead.")
        elif line.startswith(("identifications", "singular_")) and next(lines) != "0":
            notes += left_out("as sections that are not read", [line])
        elif kind := next(filter(line.startswith, _CELLS), None):
            step = lines_each if line == "edgesegmentsgi2" else 1
            rows = take(lines, step * int(next(lines)), "cells")[::step]
            for run in runs(_cell(line, row.split()) for row in rows):
                blocks.append(netgen_block(_CELLS[kind], run))
    if points is None:
        raise InputError("The file is truncated: it stops before the points.")
    blocks = [replace(each, tags=_tags(each, names, dim)) for each in blocks]
    extra = reused_names(names, blocks) | {name for name in names.values() if " " in name}
    return RawMesh(points, blocks, extra_tags=extra, notes=tuple(notes))


def _tags(block: Block, names: dict[tuple[int, int], str], dim: int) -> dict[str, Members]:
    """Netgen numbers all corners and edges of a shape by itself, so only their names count."""
    tags = with_names(block.tags, names, block.dim)
    automatic = {*block.tags, "default"} if block.dim < dim - 1 else set()
    return {name: rows for name, rows in tags.items() if name not in automatic}


def netgen_block(dim: int, rows: Indices) -> Block:
    """A block from rows that hold a label and then a cell's nodes, counted from 1."""
    nodes = rows[:, 1:] - 1
    shape, order = shape_of(dim, nodes.shape[1]), _TO_VTK.get((dim, nodes.shape[1]))
    return Block(shape, nodes[:, order] if order else nodes, by_number(rows[:, 0]))


def _cell(section: str, words: list[str]) -> list[Any]:
    """The label and the nodes of the cell on one line of a section."""
    if section == "pointelements":
        return [words[1], words[0]]
    if section == "edgesegmentsgi3":
        return [int(words[6]) + 1, *words[:2]]
    if section in ("edgesegments", "edgesegmentsgi", "edgesegmentsgi2"):
        return [words[0], *words[2:4]]
    if section in ("surfaceelements", "surfaceelementsgi", "surfaceelementsuv"):
        return [words[1], *words[5 : 5 + int(words[4])]]
    if section == "volumeelements":
        return [words[0], *words[2 : 2 + int(words[1])]]
    raise InputError(
        f"Netgen's section {section[:40]!r} is not supported. Export the mesh for gmsh."
    )

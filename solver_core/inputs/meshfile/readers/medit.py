"""Medit's .mesh files, as Mmg, FreeFEM and gmsh write them."""

import re

import numpy as np

from ....support.arrays import Floats
from ....support.errors import InputError
from .. import corrections
from ..omissions import left_out
from ..raw import Block, RawMesh, by_number, unsupported_cells
from .parsing import numbers_in, shape_of, truncation_error

_HEADER = {"MeshVersionFormatted", "Dimension", "Vertices"}
# Dimension and number of nodes.
_CELLS = {
    "Edges": (1, 2),
    "EdgesP2": (1, 3),
    "Triangles": (2, 3),
    "TrianglesP2": (2, 6),
    "Quadrilaterals": (2, 4),
    "QuadrilateralsQ2": (2, 9),
    "Tetrahedra": (3, 4),
    "TetrahedraP2": (3, 10),
    "Pyramids": (3, 5),
    "Prisms": (3, 6),
    "Hexahedra": (3, 8),
    "Hexaedra": (3, 8),
    "HexahedraQ2": (3, 27),
}


def read_medit(text: str) -> RawMesh:
    """The mesh in the text of a Medit file. The references of its cells become tags."""
    parts = re.split(r"(?<!\S)([A-Z]\w+)(?!\S)", re.sub(r'#.*|"[^"]*"', "", text))
    sections = list(zip(parts[1::2], parts[2::2], strict=True))
    first = dict(reversed(sections))
    if not first.keys() >= _HEADER:
        raise InputError("It is not a Medit mesh: MeshVersionFormatted or Vertices is missing.")
    dim = int(first["Dimension"])
    vertices = _rows(first["Vertices"], dim + 1, "Vertices")
    points = vertices[:, :dim]
    blocks, skipped = [], []
    for keyword, body in sections:
        if keyword in _CELLS:
            rows = _rows(body, _CELLS[keyword][1] + 1, keyword).astype(np.int64)
            blocks.append(
                Block(shape_of(*_CELLS[keyword]), rows[:, :-1] - 1, by_number(rows[:, -1]))
            )
        elif re.fullmatch(r"[A-Z][a-z]+[PQ]\d|Polygons|Polyhedra", keyword):
            raise unsupported_cells(keyword)
        elif keyword not in (*_HEADER, "End") and body.split() != ["0"]:
            skipped.append(keyword)
    if len({block.dim for block in blocks if len(block.nodes)}) < 2 and np.ptp(vertices[:, dim]):
        skipped.append("references of Vertices")
    # Version 1 declares single precision, but its text may have any number of digits.
    wider = int(first["MeshVersionFormatted"]) < 2 and (points != points.astype("f4")).any()
    return RawMesh(
        points,
        blocks,
        notes=tuple(left_out("as sections that are not read", skipped)),
        corrections=(corrections.DOUBLE_COORDINATES,) if wider else (),
    )


def _rows(body: str, width: int, keyword: str) -> Floats:
    numbers = numbers_in(body, keyword)
    if not len(numbers) or len(numbers) - 1 < numbers[0] * width:
        raise truncation_error(keyword)
    if len(numbers) - 1 > numbers[0] * width:
        raise InputError(
            f"Its {keyword} have more than {width} numbers each, as when gmsh writes cells of a "
            "higher order under this name. Save the mesh as .msh."
        )
    return numbers[1:].reshape(-1, width)

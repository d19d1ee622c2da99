"""The grid points, coordinate systems and cells of Nastran bulk data. Other cards are skipped."""

import re
from collections.abc import Iterator
from itertools import groupby

import numpy as np

from ....support.arrays import Floats
from ....support.errors import InputError, quoted
from .. import corrections
from ..omissions import left_out
from ..raw import Block, RawMesh, by_number
from .parsing import Numbering, shape_of

# Dimension, corners, and nodes with those on the edges, which may be left blank.
_CELLS = {
    **dict.fromkeys(("CBAR", "CBEAM", "CROD", "CTUBE"), (1, 2, 2)),
    **dict.fromkeys(("CTRIA3", "CTRIAR", "CPLSTN3", "CPLSTS3"), (2, 3, 3)),
    **dict.fromkeys(("CTRIA6", "CTRAX6", "CPLSTN6", "CPLSTS6"), (2, 3, 6)),
    **dict.fromkeys(("CQUAD4", "CQUADR", "CSHEAR", "CPLSTN4", "CPLSTS4"), (2, 4, 4)),
    **dict.fromkeys(("CQUAD", "CQUAD8", "CQUAD9", "CPLSTN8", "CPLSTS8"), (2, 4, 8)),
    **dict.fromkeys(("CPYRA", "CPYRAM"), (3, 5, 13)),
    "CTETRA": (3, 4, 10),
    "CPENTA": (3, 6, 15),
    "CHEXA": (3, 8, 20),
}
_TO_VTK = {15: [*range(9), 12, 13, 14, 9, 10, 11], 20: [*range(12), *range(16, 20), *range(12, 16)]}
# Other cards that would add to the domain or move it.
_REFUSED = re.compile(r"C(TRI|TRAX|QUAD|TET|PYR|PEN|HEX)\w*|INCLUDE|EGRID|SPCG|GRIDG|CGEN|=.*")


def read_nastran(text: str) -> RawMesh:
    """The mesh in Nastran bulk data. Property numbers become tags."""
    grids, cells, skipped, systems, default = [], [], [], {}, ""
    for name, fields in _cards(text):
        if name == "GRID":
            grids.append(fields)
        elif name == "GRDSET":
            default = fields[1]
        elif name.startswith("CORD"):
            systems[int(fields[0])] = name, fields
            if name.startswith("CORD1") and fields[4]:
                systems[int(fields[4])] = name, fields
        elif name in _CELLS:
            dim, corners, most = _CELLS[name]
            nodes = [int(field or 0) for field in fields[2 : 2 + most]]
            if any(nodes[corners:]) and not all(nodes[corners:]):
                raise InputError(f"{name} cells with only some mid-side nodes are not supported.")
            nodes = nodes if all(nodes) else nodes[:corners]
            cells.append((dim, [int(fields[1] or 0), *nodes]))
        elif _REFUSED.fullmatch(name):
            raise InputError(
                f"Nastran's {quoted(name)} is not supported. "
                "Export the mesh as one file of GRID points and plain cells."
            )
        elif name:
            skipped.append(name)

    points = np.array([[_real(field) for field in grid[2:5]] for grid in grids]).reshape(-1, 3)
    in_system = by_number(np.array([int(grid[1] or default or 0) for grid in grids]))
    for number, rows in in_system.items():
        points[rows] = _in_basic(points[rows], int(number), systems)
    numbers = Numbering([int(grid[0]) for grid in grids])
    blocks = []
    for (dim, width), run in groupby(cells, lambda cell: (cell[0], len(cell[1]) - 1)):
        table = np.array([row for _, row in run])
        ordered = numbers.rows(table[:, 1:])[:, _TO_VTK.get(width, slice(None))]
        blocks.append(Block(shape_of(dim, width), ordered, by_number(table[:, 0])))
    return RawMesh(
        points,
        blocks,
        notes=tuple(left_out("as cards that are not read", skipped)),
        corrections=(corrections.NASTRAN_SYSTEMS,) if in_system.keys() - {"0"} else (),
    )


def _cards(text: str) -> Iterator[tuple[str, list[str]]]:
    """Each card's name and fields, from small, large or free fields, padded with blank ones."""
    name, fields = "", [""]
    parts = re.split(r"(?m)^ *BEGIN +(BULK|SUPER).*", text.upper())
    if "SUPER" in parts[1::2]:
        raise InputError(
            "Nastran's superelements (BEGIN SUPER) are not supported. Export one part."
        )
    for whole in "\n".join(parts[2::2] or parts).split("\n"):
        line = whole.partition("$")[0].rstrip().expandtabs(8)
        if not line or line.startswith(("#", "//")):
            continue
        if "," in line[:10]:
            head, *more = line.split(",")
            count = 4 if "*" in head else 8
            if len(more) <= count + 1 or more[count].strip().startswith(("+", "*")):
                more = (more + [""] * count)[:count]
        else:
            head, width = line[:8], 16 if "*" in line[:8] else 8
            more = [line[start : start + width] for start in range(8, 72, width)]
        head = head.strip()
        if head and head[0] not in "+*":
            yield name, fields + [""] * 22
            name, fields = head.split()[0].rstrip("*"), []
        if name == "ENDDATA":
            return
        fields += [field.strip() for field in more]
    raise InputError("The file has no ENDDATA line, so it may be truncated. If not, add one.")


def _real(field: str) -> float:
    """Parse a real number, whose exponent Nastran may write without the E, as in 1.5-3."""
    return float(re.sub(r"(?<=[\d.])(?=[-+])|D", "E", field) or 0)


def _in_basic(points: Floats, number: int, systems: dict[int, tuple[str, list[str]]]) -> Floats:
    """Transform points from the coordinate system `number` to the basic system."""
    if number == 0:
        return points
    if number not in systems:
        raise InputError(f"The coordinate system {number} is not defined in the file.")
    name, fields = systems[number]
    if name not in ("CORD2R", "CORD2C", "CORD2S"):
        raise InputError(
            f"Nastran's coordinate system {name} is not supported. "
            "Export the grid points in the basic system, or use CORD2R, CORD2C or CORD2S."
        )
    others = {key: system for key, system in systems.items() if key != number}
    given = np.reshape([_real(field) for field in fields[2:11]], (3, 3))
    origin, on_z, in_xz = _in_basic(given, int(fields[1] or 0), others)
    z = on_z - origin
    y = np.cross(z, in_xz - origin)
    axes = np.array([np.cross(y, z), y, z])
    radius, first, second = points[:, 0], *np.radians(points[:, 1:].T)
    if name == "CORD2C":
        points = np.c_[radius * np.cos(first), radius * np.sin(first), points[:, 2]]
    elif name == "CORD2S":
        across = radius * np.sin(first)
        points = np.c_[across * np.cos(second), across * np.sin(second), radius * np.cos(first)]
    return origin + points @ (axes / np.linalg.norm(axes, axis=1, keepdims=True))

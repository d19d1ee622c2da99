"""SU2's mesh files. A marker goes by its name, and by its place in the file as a number."""

from collections import defaultdict

import numpy as np

from ....support.errors import InputError
from ..omissions import left_out
from ..raw import Block, RawMesh, by_number, unsupported_cells
from .parsing import data_lines, shape_of, take, truncation_error

# Dimension and number of nodes, by VTK's number for the type. gmsh writes those of second order.
_TYPES = {
    **{3: (1, 2), 5: (2, 3), 9: (2, 4), 10: (3, 4), 12: (3, 8), 13: (3, 6), 14: (3, 5)},
    **{21: (1, 3), 22: (2, 6), 23: (2, 8), 28: (2, 9), 24: (3, 10), 25: (3, 20), 29: (3, 27)},
    **{26: (3, 15), 32: (3, 18), 27: (3, 13)},
}


def read_su2(text: str) -> RawMesh:
    """The mesh and the markers in the text of an SU2 file."""
    lines = data_lines(text, "%")
    dim, points, skipped, announced = 0, [], [], 0
    markers: list[tuple[str, int]] = []
    # By type: the place of a cell's marker in `markers`, or −1, and its nodes.
    cells: dict[int, list[list[int]]] = defaultdict(list)
    for line in lines:
        key, _, value = (part.strip() for part in line.partition("="))
        if key == "NZONE" and int(value) > 1:
            raise InputError("SU2 files with several zones are not supported. Save one zone.")
        if key == "NDIME":
            dim = int(value)
        elif key == "NMARK":
            announced = int(value)
        elif key == "NPOIN":
            points = [row.split()[:dim] for row in take(lines, value.split()[0], "points")]
        elif key == "MARKER_TAG":
            following = markers[-1][1] + 1 if markers else 1
            markers.append((value, int(value) if value.isdecimal() else following))
        elif key in ("NELEM", "MARKER_ELEMS"):
            rows = [list(map(int, row.split())) for row in take(lines, value, "cells")]
            for code, *nodes in sorted(rows, key=lambda row: row[0]):
                if code not in _TYPES:
                    raise unsupported_cells(f"{code} in SU2's numbering")
                if len(nodes) < _TYPES[code][1]:
                    raise truncation_error("nodes in a cell")
                marker = -1 if key == "NELEM" else len(markers) - 1
                cells[code].append([marker, *nodes[: _TYPES[code][1]]])
        elif "=" in line and key not in ("NZONE", "IZONE") and value != "0":
            skipped.append(key)
    if len(markers) < announced or not points:
        raise truncation_error("markers" if points else "points")

    labels = {name for name, _ in markers}
    # A marker's place is no tag where another marker has that number as its name.
    numbers = [-1 if name != str(n) and str(n) in labels else n for name, n in markers]
    blocks = []
    for code, listed in cells.items():
        table = np.array(listed)
        tags = by_number(np.array([*numbers, -1])[table[:, 0]])
        tags.pop("-1", None)
        for name in dict.fromkeys(name for name, _ in markers):
            own = [place for place, marker in enumerate(markers) if marker[0] == name]
            tags.setdefault(name, np.flatnonzero(np.isin(table[:, 0], own)))
        blocks.append(Block(shape_of(*_TYPES[code]), table[:, 1:], tags))
    extra = frozenset(labels - set(map(str, numbers)))
    notes = tuple(left_out("as keywords that are not read", skipped))
    return RawMesh(np.array(points, dtype=float), blocks, extra_tags=extra, notes=notes)

"""gmsh's numbers for the types of cells."""

from ....support.arrays import Indices
from ..raw import unsupported_cells

# For each shape, the number of nodes of each type.
_NODES = {
    "vertex": {15: 1},
    "line": {1: 2, 8: 3, 26: 4, 27: 5, 28: 6, 62: 7, 63: 8, 64: 9, 65: 10, 66: 11},
    "triangle": {2: 3, 9: 6, 20: 9, 21: 10, 22: 12, 23: 15, 24: 15, 25: 21, 42: 28, 43: 36,
                 44: 45, 45: 55, 46: 66},
    "quad": {3: 4, 16: 8, 10: 9, 39: 12, 36: 16, 37: 25, 38: 36, 47: 49, 48: 64, 49: 81,
             50: 100, 51: 121},
    "tetra": {4: 4, 11: 10, 29: 20, 30: 35, 31: 56, 71: 84, 72: 120, 73: 165, 74: 220, 75: 286},
    "pyramid": {7: 5, 19: 13, 14: 14, 118: 30, 119: 55},
    "wedge": {6: 6, 18: 15, 13: 18, 90: 40, 91: 75, 106: 126, 107: 196, 108: 288, 109: 405,
              110: 550},
    "hexahedron": {5: 8, 17: 20, 12: 27, 92: 64, 93: 125, 94: 216, 95: 343, 96: 512, 97: 729,
                   98: 1000},
}  # fmt: skip
_TYPES = {code: (shape, nodes) for shape, each in _NODES.items() for code, nodes in each.items()}

# The corners and the nodes on edges in VTK's order, for the types of second order that differ.
_TO_VTK = {
    11: [*range(8), 9, 8],
    **dict.fromkeys((19, 14), (*range(6), 8, 10, 6, 7, 9, 11, 12)),
    **dict.fromkeys((18, 13), (*range(7), 9, 7, 12, 14, 13, 8, 10, 11)),
    **dict.fromkeys((17, 12), (*range(9), 11, 13, 9, 16, 18, 19, 17, 10, 12, 14, 15)),
}


def cell_type(code: int) -> tuple[str, int]:
    """The shape and the number of nodes of a gmsh type of cell."""
    if code not in _TYPES:
        raise unsupported_cells(f"{code} in gmsh's numbering")
    return _TYPES[code]


def in_vtk_order(code: int, nodes: Indices) -> Indices:
    """The nodes of cells of a gmsh type, in VTK's order."""
    return nodes[:, list(_TO_VTK[code])] if code in _TO_VTK else nodes

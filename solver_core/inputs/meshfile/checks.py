"""Refuse simplices on which finite elements would give a wrong answer."""

from itertools import combinations

import numpy as np

from solver_core.inputs.meshfile.contact import first_contact
from solver_core.inputs.meshfile.simplices import determinants, facets_of, place, row_ids
from solver_core.support.arrays import Floats, Indices
from solver_core.support.errors import InputError

_MEND = (
    "In gmsh, join the shapes with BooleanFragments (occ.fragment in Python) before meshing them."
)


def check_cells(points: Floats, cells: Indices) -> None:
    """Raise InputError for a degenerate cell, and for cells that overlap or do not match."""
    dim = points.shape[1]
    size = np.ptp(points, axis=0).max() or 1.0
    unit = (points - points.min(axis=0)) / size
    cells = np.sort(cells, axis=1)
    measures = determinants(unit, cells)

    longest = np.zeros(len(cells))
    for first, second in combinations(cells.T, 2):
        longest = np.maximum(longest, np.linalg.norm(unit[first] - unit[second], axis=1))
    # A height that is lost in the round-off of the coordinates is no height either.
    least_height = 1e-10 * longest + 4 * np.spacing(np.abs(points).max()) / size
    if (flat := np.flatnonzero(np.abs(measures) <= least_height * longest ** (dim - 1))).size:
        raise InputError(
            f"The cell at {place(points[cells[flat[0]]])} is degenerate: "
            f"it has no {('length', 'area', 'volume')[dim - 1]}."
        )

    facets = facets_of(cells)
    _, ids, counts = np.unique(row_ids(facets), return_inverse=True, return_counts=True)
    # With sorted nodes, this sign tells on which side of each facet its cell lies.
    sides = np.outer((-1) ** np.arange(dim + 1), np.sign(measures)).ravel()
    overlapping = (counts > 2) | (np.abs(np.bincount(ids, sides)) > 1)
    if (wrong := np.flatnonzero(overlapping[ids])).size:
        where = place(points[facets[wrong[0]]])
        raise InputError(f"Cells overlap or are tangled at {where}. {_MEND}")

    if (facet := first_contact(unit, cells, ids)) is not None:
        raise InputError(
            f"The mesh is not conforming at {place(points[facets[facet]])}: pieces overlap there, "
            f"or touch without matching nodes, as at a hanging node. {_MEND}"
        )

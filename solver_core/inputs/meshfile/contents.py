"""The regions and data of a file, moved to the clean mesh and named for formulas."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from solver_core import limits
from solver_core.inputs.labels import formula_name
from solver_core.inputs.meshfile.omissions import facet_data, left_out
from solver_core.inputs.meshfile.raw import Block
from solver_core.support.arrays import Floats, Indices, Mask

# How the names of the arrays that are no user's data start.
_BOOKKEEPING = (
    "vtk",
    "gmsh:",
    "skfem:",
    "medit:",
    "obj:",
    "facet_normals",
    "point_tags",
    "cell_tags",
)


class Contents(NamedTuple):
    """Regions and data by their names in formulas, and notes on what was changed or left out."""

    regions: dict[str, Mask]
    point_data: dict[str, Floats]
    cell_data: dict[str, Floats]
    notes: list[str]


def contents_of(
    blocks: list[Block],
    rows: list[Indices],
    owners: Indices,
    point_data: Mapping[str, Any],
    from_nodes: csr_array,
) -> Contents:
    """The regions and data on the clean mesh, with notes on the data that cannot be used.

    For each block of the highest dimension, `rows` numbers its cells among the distinct cells.
    `owners` gives the number of the cell that each simplex was split from.
    """
    dim = max(block.dim for block in blocks)
    body = [block for block in blocks if block.dim == dim]
    notes: list[str] = []
    count = max(int(each.max()) for each in rows) + 1
    labels = dict.fromkeys(label for block in body for label in block.tags)
    if len(labels) > limits.MESH_REGIONS:
        named = [label for label in labels if not label.lstrip("-").isdigit()][
            : limits.MESH_REGIONS
        ]
        notes.append(
            f"Regions left out, past the limit of {limits.MESH_REGIONS:,}: "
            f"{len(labels) - len(named):,}."
        )
        labels = dict.fromkeys(named)
    regions = {label: np.zeros(count, dtype=bool) for label in labels}
    on_cells: dict[str, Floats] = {}
    usable: set[str] = set()
    for block, cells in zip(body, rows, strict=True):
        for label in block.tags.keys() & regions.keys():
            regions[label][cells[block.tags[label]]] = True
        for label, values in _scalars(block.data, len(cells), usable):
            if label not in on_cells:
                on_cells[label] = np.full(count, np.nan)
            on_cells[label][cells] = values
    if "0" in regions and regions["0"].all():
        del regions["0"]

    on_points = {}
    # Each node with its vertex, which comes before any centre that the node has a share in.
    vertices, nodes = from_nodes.nonzero()
    nodes, first = np.unique(nodes, return_index=True)
    vertices = vertices[first]
    for label, values in _scalars(point_data, from_nodes.shape[1], usable):
        known = ~np.isnan(values)
        with np.errstate(all="ignore"):
            on_points[label] = (from_nodes @ np.where(known, values, 0)) / (from_nodes @ known)
            spread = np.abs(on_points[label][vertices] - values[nodes])
        if (spread > 1e-6 * np.abs(values[known]).max(initial=0)).any():
            notes.append(
                f"The data {formula_name(label)} differ at merged nodes: they were averaged."
            )
    if on_points and any(block.nodes.shape != block.corners.shape for block in body):
        notes.append("Point data are linear on each cell: only the values at its corners are used.")

    on_facets = [name for name in facet_data(blocks, dim) if not name.startswith(_BOOKKEEPING)]
    given = (*point_data, *(name for block in body for name in block.data))
    odd = (name for name in given if name not in usable and not name.startswith(_BOOKKEEPING))
    notes += left_out("as data with no values on the domain's own cells", on_facets)
    notes += left_out(
        "as data other than one number or vector for each node or cell",
        (name for name in odd if name not in on_facets),
    )
    taken: set[str] = set()

    def renamed(arrays: Mapping[str, Any], kind: str) -> dict[str, Any]:
        """The arrays under names for formulas. A name that is taken gets `kind` as a suffix."""
        found = {}
        for label, values in arrays.items():
            name = usual = formula_name(label)
            while name in taken:
                name += f"_{kind}"
            if name != usual:
                notes.append(f"The name {usual} is used twice, so the second is {name}.")
            taken.add(name)
            found[name] = values
        return found

    return Contents(
        renamed({label: mask[owners] for label, mask in regions.items() if mask.any()}, "region"),
        renamed(on_points, "points"),
        renamed({label: values[owners] for label, values in on_cells.items()}, "cells"),
        notes,
    )


def _scalars(data: Mapping[str, Any], count: int, usable: set[str]) -> Iterator[tuple[str, Floats]]:
    """The arrays of numbers, with vectors by component. Their labels are added to `usable`."""
    for label, given in data.items():
        values = np.asarray(given)
        own = label.startswith(_BOOKKEEPING)
        if own or values.dtype.kind not in "biuf" or values.shape[:1] != (count,):
            continue
        columns = values.reshape(count, -1).T.astype(float)
        if len(columns) <= 3 and not has_cell_points(values):
            usable.add(label)
            names = [label] if len(columns) == 1 else [f"{label}_{axis}" for axis in "xyz"]
            yield from zip(names, columns, strict=False)


def has_cell_points(values: Any) -> bool:
    """Whether the array has values at several points of each cell, as MED's Gauss points."""
    return np.ndim(values) > 2 and np.shape(values)[1] > 1

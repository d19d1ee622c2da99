"""Functions on a mesh as .vtu and .npz files, for every kind of problem."""

import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ..fem.space import Space
from ..support.arrays import Floats
from ..support.files import check_target, replacing

FORMAT_VERSION = 1
SUFFIXES = (".vtu", ".npz")

_CELL_NAMES = {1: "line", 2: "triangle", 3: "tetra"}


def save(
    path: str | os.PathLike[str],
    space: Space,
    fields: Mapping[str, Floats],
    summary: Mapping[str, Any],
    arrays: Mapping[str, Floats],
    norms: Mapping[str, Floats],
) -> None:
    """Write the nodal `fields` and the mesh to a .vtu or an .npz file.

    A .vtu file also gets the `norms` by cell, and an .npz file the `summary` and the `arrays`.
    """
    with replacing(check_target(path, SUFFIXES)) as draft:
        if draft.suffix == ".vtu":
            write_vtu(draft, space, fields, norms)
            return
        mesh = {"points": space.points, "cells": space.linear_cells()}
        contents: dict[str, Any] = {**mesh, **fields, **arrays}
        np.savez_compressed(
            draft, format_version=FORMAT_VERSION, summary=json.dumps(summary), **contents
        )


def write_vtu(
    path: Path,
    space: Space,
    fields: Mapping[str, Floats],
    norms: Mapping[str, Floats] | None = None,
) -> None:
    """Write the nodal `fields` on the elements cut into linear cells.

    `norms` have one value for each element. Its square is shared evenly among the linear cells.
    """
    import meshio

    pieces = space.k**space.dim
    meshio.write_points_cells(
        path,
        np.pad(space.points, [(0, 0), (0, 3 - space.ambient_dim)]),
        [(_CELL_NAMES[space.dim], space.linear_cells())],
        point_data={name: np.where(np.isfinite(v), v, np.nan) for name, v in fields.items()},
        cell_data={name: [v.repeat(pieces) / pieces**0.5] for name, v in (norms or {}).items()},
    )

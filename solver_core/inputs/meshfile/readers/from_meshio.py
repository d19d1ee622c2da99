"""Meshes of meshio, and the files that it reads."""

import io
import re
from pathlib import Path
from typing import Any

import meshio
import numpy as np

from solver_core.inputs.meshfile.formats import MESHIO
from solver_core.inputs.meshfile.raw import (
    SHAPES,
    Block,
    Members,
    RawMesh,
    numbered_tags,
    unsupported_cells,
    with_names,
)
from solver_core.inputs.meshfile.readers.parsing import cut_short
from solver_core.inputs.meshfile.readers.scikit_fem import with_saved_parts
from solver_core.support.arrays import Indices
from solver_core.support.errors import InputError


def load_with_meshio(path: Path, suffix: str) -> RawMesh:
    promised = _ply_faces(path) if suffix == ".ply" else 0
    # The format's own `read` raises the cause of a failure, where `meshio.read` prints and exits.
    try:
        mesh = getattr(meshio, MESHIO[suffix]).read(
            _renamed_med(path) if suffix == ".med" else str(path)
        )
    except KeyError as error:
        if not re.fullmatch(r"'[A-Za-z]+\d+'", str(error)):
            raise
        raise InputError(
            f"meshio cannot read cells of type {error} from this format. Save it as .msh or .vtu."
        ) from None
    if sum(map(len, mesh.cells)) < promised:
        raise cut_short("faces")
    return from_meshio(mesh)


def from_meshio(mesh: meshio.Mesh) -> RawMesh:
    names = {
        (int(value[1]), int(value[0])): name
        for name, value in mesh.field_data.items()
        if np.shape(value) == (2,) and np.asarray(value).dtype.kind in "iu"
    }
    blocks = []
    extra: set[str] = set()
    for index, cells in enumerate(mesh.cells):
        shape = cells.type.rstrip("0123456789")
        if shape not in SHAPES:
            raise unsupported_cells(shape)
        if not len(cells):
            continue
        data = {name: np.asarray(values[index]) for name, values in mesh.cell_data.items()}
        numbered = numbered_tags(data)
        tags: dict[str, Members] = {}
        for name, members in mesh.cell_sets.items():
            usable = len(members) == len(mesh.cells) and not name.startswith("gmsh:")
            if usable and members[index] is not None:
                tags[name] = np.isin(np.arange(len(cells)), members[index])
        families = _families(getattr(mesh, "cell_tags", {}), data.get("cell_tags"))
        extra |= families.keys()
        # A set is whole where the numbers, one for each cell, miss some of its cells.
        unset = {name: label for name, label in names.items() if label not in tags}
        tags = {**tags, **families, **with_names(numbered, unset, cells.dim)}
        blocks += with_saved_parts(Block(shape, np.array(cells.data, dtype=np.int64), tags, data))
    sets: dict[str, Indices] = {
        name: np.asarray(each, dtype=np.int64) for name, each in mesh.point_sets.items()
    }
    sets |= _families(getattr(mesh, "point_tags", {}), mesh.point_data.get("point_tags"))
    points = np.array(mesh.points, dtype=float)
    points = points[:, None] if points.ndim == 1 else points
    return RawMesh(points, blocks, mesh.point_data, sets, frozenset(extra))


def _families(groups: dict[int, list[str]], numbers: Any) -> dict[str, Indices]:
    """The members of MED's groups. Each cell or node has one number, which stands for several."""
    if numbers is None:
        return {}
    return {
        name: np.flatnonzero(np.isin(numbers, [key for key in groups if name in groups[key]]))
        for name in dict.fromkeys(name for names in groups.values() for name in names)
    }


def _renamed_med(path: Path) -> io.BytesIO:
    """A copy in which 15-node wedges and 13-node pyramids bear the names of the linear ones.

    meshio refuses them by their own names, but takes any number of nodes for a cell.
    """
    import h5py

    copy, names = io.BytesIO(path.read_bytes()), list[str]()
    with h5py.File(copy, "r+") as file:
        file.visit(names.append)
        for name in names:
            if found := re.fullmatch(r"(.*MAI[/.])(P15|P13)", name):
                linear = found[1] + {"P15": "PE6", "P13": "PY5"}[found[2]]
                if linear not in file:
                    file.move(name, linear)
    return copy


def _ply_faces(path: Path) -> int:
    """How many faces the header announces. meshio does not notice if some are missing."""
    header, end, _ = path.read_bytes().partition(b"end_header")
    if not end:
        raise cut_short("lines in its header")
    return sum(map(int, re.findall(rb"element face +(\d+)", header)))

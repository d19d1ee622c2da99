"""Meshes of meshio, and the files that it reads."""

import io
import re
import warnings
from collections.abc import Callable
from contextlib import redirect_stderr
from dataclasses import replace
from pathlib import Path
from typing import Any

import meshio
import numpy as np

from ....support.arrays import Indices
from ....support.errors import InputError
from ..formats import MESHIO
from ..omissions import FIELD_DATA, left_out, reader_warnings, single_precision
from ..raw import SHAPES, Block, Members, RawMesh, numbered_tags, unsupported_cells, with_names
from .parsing import truncation_error
from .scikit_fem import with_saved_parts


def load_with_meshio(path: Path, suffix: str) -> RawMesh:
    """The mesh in a file with a suffix of `formats.MESHIO`."""
    promised = _ply_faces(path) if suffix == ".ply" else 0
    mesh, notes = read_with(getattr(meshio, MESHIO[suffix]).read, str(path))
    if sum(map(len, mesh.cells)) < promised:
        raise truncation_error("faces")
    solids = re.findall(rb"(?m)^solid +(.+)", path.read_bytes()) if suffix == ".stl" else []
    if len(solids) > 1:
        notes += left_out("as names of solids", (each.decode(errors="replace") for each in solids))
    raw = from_meshio(mesh)
    return replace(raw, notes=(*raw.notes, *notes))


def read_with(read: Callable[[Any], meshio.Mesh], source: Any) -> tuple[meshio.Mesh, list[str]]:
    """The mesh from the `read` of one of meshio's formats, and a note on what that skips.

    A format's own `read` raises the cause of a failure, where `meshio.read` prints and exits.
    """
    try:
        with redirect_stderr(io.StringIO()) as printed, warnings.catch_warnings(action="ignore"):
            mesh = read(source)
    except KeyError as error:
        if not re.fullmatch(r"'[A-Za-z]+\d+'", str(error)):
            raise
        raise InputError(
            f"meshio cannot read cells of type {error} from this format. Save it as .msh or .vtu."
        ) from None
    text = " ".join(re.sub(r"\x1b\[[\d;]*m", "", printed.getvalue()).split())
    return mesh, reader_warnings("meshio", text.split("Warning:")[1:])


def from_meshio(mesh: meshio.Mesh) -> RawMesh:
    """The cells, sets, physical groups and data of a mesh of meshio."""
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
        if getattr(mesh, "cell_tags", None) is not None:
            # MED numbers the families of cells from −1 down, and their groups name them.
            numbered = {name: rows for name, rows in numbered.items() if int(name) >= 0}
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
    declared = (*names.values(), *(name for name in mesh.cell_sets if not name.startswith("gmsh:")))
    others = (name for name in mesh.field_data if name not in (*names.values(), "med:nom"))
    notes = (*single_precision(np.asarray(mesh.points)), *left_out(FIELD_DATA, others))
    return RawMesh(points, blocks, mesh.point_data, sets, frozenset(extra), notes, declared)


def _families(groups: dict[int, list[str]], numbers: Any) -> dict[str, Indices]:
    """The members of MED's groups. Each cell or node has one number, which stands for several."""
    if numbers is None:
        return {}
    return {
        name: np.flatnonzero(np.isin(numbers, [key for key in groups if name in groups[key]]))
        for name in dict.fromkeys(name for names in groups.values() for name in names)
    }


def _ply_faces(path: Path) -> int:
    """How many faces the header announces. meshio does not notice if some are missing."""
    header, end, _ = path.read_bytes().partition(b"end_header")
    if not end:
        raise truncation_error("lines in its header")
    return sum(map(int, re.findall(rb"element face +(\d+)", header)))

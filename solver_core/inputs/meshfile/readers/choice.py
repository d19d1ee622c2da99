"""Pick the reader for a file. Several programs share the suffixes .msh and .mesh."""

import gzip
import re
from pathlib import Path

from ....support.errors import InputError
from ...text import decode
from ..formats import OWN, PYVISTA
from ..raw import RawMesh
from .abaqus import read_abaqus
from .gmsh import read_gmsh
from .medit import read_medit
from .nastran import read_nastran
from .netgen import read_netgen
from .su2 import read_su2
from .surfaces import read_obj, read_off
from .tables import read_freefem, read_neutral, read_triangle

_BY_SUFFIX = {
    **dict.fromkeys((".bdf", ".fem", ".nas"), read_nastran),
    **dict.fromkeys((".vol", ".vol.gz"), read_netgen),
    ".obj": read_obj,
    ".off": read_off,
    ".su2": read_su2,
}


def load(path: Path, suffix: str, uploaded: bool, max_cells: int) -> RawMesh:
    """The mesh in a file of any known format. An `uploaded` file may not include others."""
    if suffix in OWN and (mesh := _load_own(path, suffix, uploaded)):
        return mesh
    # Each library takes a while to import, and one is enough.
    if suffix in (".xdmf", ".xmf"):
        from .xdmf import read_xdmf

        return read_xdmf(path, max_cells)
    if suffix == ".med":
        from .med import read_med

        return read_med(path)
    if suffix in PYVISTA:
        from .from_pyvista import load_with_pyvista

        return load_with_pyvista(path, suffix, max_cells)
    from .from_meshio import load_with_meshio

    return load_with_meshio(path, suffix)


def _load_own(path: Path, suffix: str, uploaded: bool) -> RawMesh | None:
    """The mesh in a file with a suffix of `formats.OWN`, or None for Fluent's."""
    if suffix in (".ele", ".node"):
        return read_triangle(path)
    data = path.read_bytes()
    if suffix == ".msh":
        if data.startswith(b"("):
            return None
        if data.startswith(b"$"):
            return read_gmsh(data)
        if re.match(rb"\d+\s+\d+\s+\d+\n", data):
            return read_freefem(decode(data))
        raise InputError("It is not a .msh file of gmsh, FreeFEM or Fluent.")
    text = decode(gzip.decompress(data) if suffix == ".vol.gz" else data)
    if suffix == ".inp":
        return read_abaqus(text, None if uploaded else path.parent)
    if suffix == ".mesh":
        return read_neutral(text) if re.match(r"\s*\d", text) else read_medit(text)
    return _BY_SUFFIX[suffix](text)

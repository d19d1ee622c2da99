"""The formats of domain files, by suffix."""

import re

from solver_core.support.errors import InputError, quoted

VERTICES = {".csv", ".dat", ".tsv", ".txt", ".xy", ".xyz"}

MESHIO = {
    ".avs": "avsucd",
    ".bdf": "nastran",
    ".dat": "tecplot",
    ".dato": "permas",
    ".ele": "tetgen",
    ".f3grid": "flac3d",
    ".fem": "nastran",
    ".h5m": "h5m",
    ".hmf": "hmf",
    ".inp": "abaqus",
    ".mdpa": "mdpa",
    ".med": "med",
    ".mesh": "medit",
    ".meshb": "medit",
    ".msh": "gmsh",
    ".nas": "nastran",
    ".node": "tetgen",
    ".obj": "obj",
    ".off": "off",
    ".ply": "ply",
    ".post": "permas",
    ".stl": "stl",
    ".su2": "su2",
    ".tec": "tecplot",
    ".ugrid": "ugrid",
    ".vol": "netgen",
    ".vol.gz": "netgen",
    ".wkt": "wkt",
    ".xml": "dolfin-xml",
}

# meshio reads some of these too, but drops the kinds of cell that it does not know.
_PYVISTA_ALONE = {".facet", ".neu", ".tri", ".vti", ".vtk", ".vtp", ".vtr", ".vts", ".vtu"}
_PYVISTA_LINKED = {
    *(".3ds", ".cas", ".case", ".cgns", ".e", ".ex2", ".exii", ".exo", ".foam", ".g", ".glb"),
    *(".gltf", ".grdecl", ".hdf", ".p3d", ".pvd", ".pvti", ".pvtk", ".pvtr", ".pvtu", ".vrml"),
    *(".vtkhdf", ".vtm", ".vtmb", ".vtpd", ".wrl", ".xdmf", ".xmf"),
}
PYVISTA = _PYVISTA_ALONE | _PYVISTA_LINKED

# TetGen's files come in pairs, and any HDF5 file may hold links to others.
_MESHIO_LINKED = {".ele", ".node", ".h5m", ".hmf", ".med"}
SELF_CONTAINED = VERTICES | _PYVISTA_ALONE | (MESHIO.keys() - _MESHIO_LINKED)


def suffix_of(name: str) -> str:
    """The known suffix that a file's name ends with, in lower case."""
    for suffix in (*VERTICES, *MESHIO, *PYVISTA):
        if name.lower().endswith(suffix):
            return suffix
    _, dot, ending = name.rpartition(".")
    problem = f"Unknown file type {quoted(dot + ending)}" if dot else "The name has no suffix"
    raise InputError(
        f"{problem}. Give a mesh (.msh, .vtk, .vtu, .stl, …) or a list of vertices (.csv, .txt)."
    )


def holds_vertices(suffix: str, head: bytes) -> bool:
    """Whether a file that starts with `head` lists vertices. A .dat file may be Tecplot's."""
    return suffix in VERTICES and not (suffix == ".dat" and re.search(rb"(?im)^ *ZONE\b", head))

"""The formats of domain files, by suffix."""

import re

from solver_core.support.errors import InputError, quoted

VERTICES = {".csv", ".dat", ".tsv", ".txt", ".xy", ".xyz"}
GEOMETRIES = {".geojson", ".json", ".wkt"}
SHAPEFILES = {".shp", ".zip"}
OUTLINES = VERTICES | GEOMETRIES | SHAPEFILES

# Read by the modules of `readers`, as meshio misreads or refuses what these programs write.
OWN = {
    *(".bdf", ".ele", ".fem", ".inp", ".mesh", ".msh", ".nas"),
    *(".node", ".obj", ".off", ".su2", ".vol", ".vol.gz"),
}

# meshio's module for each suffix. A .msh file may be Fluent's, and a .wkt file a TIN.
MESHIO = {
    ".avs": "avsucd",
    ".dat": "tecplot",
    ".dato": "permas",
    ".f3grid": "flac3d",
    ".h5m": "h5m",
    ".hmf": "hmf",
    ".mdpa": "mdpa",
    ".med": "med",
    ".meshb": "medit",
    ".msh": "ansys",
    ".ply": "ply",
    ".post": "permas",
    ".stl": "stl",
    ".tec": "tecplot",
    ".ugrid": "ugrid",
    ".wkt": "wkt",
    ".xml": "dolfin",
}

# meshio reads some of these too, but drops the kinds of cell that it does not know.
_PYVISTA_ALONE = {".facet", ".neu", ".tri", ".vti", ".vtk", ".vtp", ".vtr", ".vts", ".vtu"}
_PYVISTA_LINKED = {
    *(".3ds", ".cas", ".case", ".cgns", ".e", ".ex2", ".exii", ".exo", ".foam", ".g", ".glb"),
    *(".gltf", ".grdecl", ".hdf", ".p3d", ".pvd", ".pvti", ".pvtk", ".pvtr", ".pvtu", ".vrml"),
    *(".vtkhdf", ".vtm", ".vtmb", ".vtpd", ".wrl", ".xdmf", ".xmf"),
}
PYVISTA = _PYVISTA_ALONE | _PYVISTA_LINKED

# Triangle's and TetGen's files come in pairs, and any HDF5 file may hold links to others.
_LINKED = {".ele", ".node", ".h5m", ".hmf", ".med"}
SELF_CONTAINED = OUTLINES | _PYVISTA_ALONE | ((OWN | MESHIO.keys()) - _LINKED)

# The mesh formats that the tests cover, and that the manual lists.
TESTED = OWN | {
    *(".cgns", ".med", ".meshb", ".ply", ".stl", ".vti", ".vtk", ".vtm", ".vtp", ".vtr", ".vts"),
    *(".vtu", ".xdmf", ".xmf", ".xml"),
}


def suffix_of(name: str) -> str:
    """The known suffix that a file's name ends with, in lower case."""
    for suffix in (*OUTLINES, *OWN, *MESHIO, *PYVISTA):
        if name.lower().endswith(suffix):
            return suffix
    _, dot, ending = name.rpartition(".")
    problem = f"Unknown file type {quoted(dot + ending)}" if dot else "The name has no suffix"
    raise InputError(
        f"{problem}. Give a mesh (.msh, .vtk, .vtu, .stl, …) or an outline (.csv, .geojson, .wkt, "
        ".shp)."
    )


def holds_outline(suffix: str, head: bytes) -> bool:
    """Whether a file that starts with `head` is an outline, and not a Tecplot or TIN mesh."""
    if suffix == ".dat":
        return not re.search(rb"(?im)^ *ZONE\b", head)
    if suffix == ".wkt":
        return not re.match(rb"\s*TIN\b", head)
    return suffix in OUTLINES

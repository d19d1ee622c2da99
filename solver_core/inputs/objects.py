"""Read a domain from a mesh object of scikit-fem, meshio or PyVista."""

from solver_core import limits
from solver_core.inputs.arrays import is_a
from solver_core.inputs.meshdata import MeshData
from solver_core.inputs.meshfile.clean import clean

_KINDS = (("skfem", "Mesh"), ("meshio", "Mesh"), ("pyvista", "DataSet"), ("pyvista", "MultiBlock"))


def read_object(given: object, keep_cracks: bool = False) -> MeshData | None:
    """The mesh with its tags, regions and data, or None if the object is not a known mesh."""
    if not is_mesh_object(given):
        return None
    if is_a(given, "skfem", "Mesh"):
        from solver_core.inputs.meshfile.readers.scikit_fem import from_scikit_fem

        raw = from_scikit_fem(given)
    elif is_a(given, "meshio", "Mesh"):
        from solver_core.inputs.meshfile.readers.from_meshio import from_meshio

        raw = from_meshio(given)
    else:
        from solver_core.inputs.meshfile.readers.from_pyvista import from_pyvista

        raw = from_pyvista(given, limits.MESH_CELLS)
    return clean(raw, limits.MESH_CELLS, keep_cracks)


def is_mesh_object(given: object) -> bool:
    """Whether the object is a mesh of scikit-fem, meshio or PyVista, even an iterable one."""
    return any(is_a(given, *kind) for kind in _KINDS)

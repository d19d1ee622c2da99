"""XDMF files, which VTK reads once their namespace and precision are put right."""

from contextlib import chdir
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pyvista as pv
from vtkmodules.vtkIOXdmf2 import vtkXdmfReader

from ....support.errors import InputError, quoted
from .. import corrections
from ..omissions import left_out
from ..raw import RawMesh
from .from_pyvista import from_pyvista, vtk_errors_raised


def read_xdmf(path: Path, max_cells: int) -> RawMesh:
    """The mesh in an XDMF file, with its data at the first time step."""
    root = ElementTree.parse(path).getroot()
    rounded = {item for item in root.iter("DataItem") if _is_rounded(item)}
    for item in rounded:
        item.set("Precision", "8")
    for item in root.iter("DataItem"):
        _check_heavy_data(item, path.parent)
    for element in root.iter():
        # DOLFINx writes the namespace with https, which libxml2 does not take for XInclude's.
        element.tag = element.tag.replace("{https://www.w3.org/", "{http://www.w3.org/")
    # PyVista's own reader fails on a file with no time steps, and meshio's on several grids.
    reader = vtkXdmfReader()
    reader.SetReadFromInputString(True)
    reader.SetInputString(ElementTree.tostring(root, encoding="unicode"))
    with chdir(path.parent), vtk_errors_raised() as notes:
        reader.Update()
    mesh = from_pyvista(pv.wrap(reader.GetOutputDataObject(0)), max_cells)

    arrays = [*mesh.point_data.items(), *(item for b in mesh.blocks for item in b.data.items())]
    declared = (each.get("Name", "") for tag in ("Attribute", "Set") for each in root.iter(tag))
    read = {name for name, _ in arrays} | {name for block in mesh.blocks for name in block.tags}
    notes += left_out("as XDMF's reader gives no values", (n for n in declared if n not in read))
    if len({ElementTree.tostring(time).strip() for time in root.iter("Time")}) > 1 or any(
        time.get("TimeType", "Single") != "Single" for time in root.iter("Time")
    ):
        notes.append("The file has several time steps: the first is taken.")
    corrected = [
        correction
        for correction, tag, found in (
            (corrections.DOUBLE_COORDINATES, "Geometry", [mesh.points]),
            (corrections.DOUBLE_DATA, "Attribute", [values for _, values in arrays]),
        )
        if any(item in rounded for each in root.iter(tag) for item in each.iter())
        and any((np.abs(each - each.astype("f4")) > 0).any() for each in found)
    ]
    return replace(mesh, notes=(*mesh.notes, *notes), corrections=tuple(corrected))


def _is_rounded(item: ElementTree.Element) -> bool:
    """Whether VTK would round the item's numbers to XDMF's default, which is single precision.

    HDF5 knows the type of its own data, and text has as many digits as it shows.
    """
    is_real = item.get("NumberType", item.get("DataType", "Float")).lower() == "float"
    if not is_real or len(item) or "Reference" in item.attrib:
        return False
    storage, precision = item.get("Format", "XML").upper(), item.get("Precision")
    return (storage == "XML" and precision is None) or (storage == "HDF" and precision != "8")


def _check_heavy_data(item: ElementTree.Element, folder: Path) -> None:
    name = (item.text or "").strip().rpartition(":")[0]
    if item.get("Format", "").upper() == "HDF" and name and not (folder / name).is_file():
        raise InputError(f"It needs the file {quoted(name)} beside it.")

"""Salome's MED files. meshio reads the cells and fields of a copy that is adapted to it."""

import io
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import h5py
import meshio
import numpy as np

from ..raw import RawMesh
from .from_meshio import from_meshio, read_with

# meshio refuses these second-order cells by name, but takes any number of nodes for a cell.
_LINEAR_NAMES = {"P15": "PE6", "P13": "PY5"}


def read_med(path: Path) -> RawMesh:
    """The mesh in a MED file. Its groups become tags, and so do the families that are in none."""
    copy, paths = io.BytesIO(path.read_bytes()), list[str]()
    families: dict[str, dict[int, list[str]]] = {"ELEME": {}, "NOEUD": {}}
    with h5py.File(copy, "r+") as file:
        file.visit(paths.append)
        for name in paths:
            parent, _, last = name.rpartition("/")
            if last in families and "FAS" in parent.split("/"):
                families[last] = dict(map(_family, file.pop(name).values()))
            elif last == "NOD" and "FAM" not in file[parent]:
                # meshio needs families for every type of cell, or for none.
                file[parent]["FAM"] = np.zeros(file[name].attrs["NBR"], dtype=int)
        for name in paths:
            found = re.fullmatch(r"(.*MAI[/.])(P15|P13)", name)
            if found and (linear := found[1] + _LINEAR_NAMES[found[2]]) not in file:
                file.move(name, linear)
    mesh, notes = read_with(meshio.med.read, copy)
    mesh.cell_tags, mesh.point_tags = families["ELEME"], families["NOEUD"]
    raw = from_meshio(mesh)
    return replace(raw, notes=(*raw.notes, *notes))


def _family(family: Any) -> tuple[int, list[str]]:
    """A family's number, and the names of its groups. With no group, its number is its name."""
    number = int(family.attrs["NUM"])
    rows = family["GRO/NOM"][()] if "GRO/NOM" in family else []
    names = [row.astype("u1").tobytes().decode(errors="replace").strip(" \0") for row in rows]
    return number, names or [str(number)]

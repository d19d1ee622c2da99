"""OBJ and OFF, the formats of polygons that modelling programs write."""

import re
from itertools import groupby

import numpy as np

from ....support.arrays import Indices
from ....support.errors import InputError
from ..omissions import left_out
from ..raw import Block, RawMesh
from .parsing import data_lines, runs, take, truncation_error, unread


def read_obj(text: str) -> RawMesh:
    """The faces of an OBJ file. Its objects, groups and materials become regions."""
    points, faces, skipped = [], [], []
    names: dict[str, list[str]] = {}
    for line in data_lines(text.replace("\\\n", " ")):
        key, *words = line.split()
        if key == "v":
            points.append(words[:3])
            skipped += ["vertex colours"] * (len(words) > 4)
        elif key == "f":
            numbers = [int(word.partition("/")[0]) for word in words]
            faces.append((names, [n - 1 if n >= 0 else len(points) + n for n in numbers]))
        elif key in ("o", "g", "usemtl"):
            names = {**names, key: words if key == "g" else [" ".join(words)]}
        elif key not in ("vn", "vt", "s", "mtllib"):  # which only say how to draw the faces
            skipped.append(key)
    blocks = [
        _polygons(nodes, [name for each in held.values() for name in each if name])
        for held, run in groupby(faces, lambda face: face[0])
        for nodes in runs(face for _, face in run)
    ]
    notes = left_out("as statements that are not read", skipped)
    return RawMesh(np.array(points, dtype=float), blocks, notes=tuple(notes))


def read_off(text: str) -> RawMesh:
    """The faces in the text of an OFF file."""
    if not (header := re.match(r"\s*(ST)?C?N?OFF\s*", text := "\n".join(data_lines(text)))):
        raise InputError("It is not an OFF file, which starts with 'OFF'.")
    lines = data_lines(text[header.end() :])
    vertices, count = take(lines, 1, "counts")[0].split()[:2]
    points = [line.split()[:3] for line in take(lines, vertices, "vertices")]
    rows = [line.split() for line in take(lines, count, "faces")]
    if any(len(row) <= int(row[0]) for row in rows):
        raise truncation_error("corners in a face")
    blocks = [_polygons(nodes, []) for nodes in runs(row[1 : 1 + int(row[0])] for row in rows)]
    coloured = "C" in header[0] or any(len(row) > 1 + int(row[0]) for row in rows)
    notes = [*["The file's colours were left out."] * coloured, *unread(lines)]
    return RawMesh(np.array(points, dtype=float), blocks, notes=tuple(notes))


def _polygons(nodes: Indices, names: list[str]) -> Block:
    shape = {3: "triangle", 4: "quad"}.get(nodes.shape[1], "polygon")
    return Block(shape, nodes, dict.fromkeys(names, np.arange(len(nodes))))

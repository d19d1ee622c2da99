"""The unit interval, square and cube."""

from functools import partial

import numpy as np
from skfem import Mesh, MeshLine, MeshTet, MeshTri

from ..exact.box import Box
from ..support.arrays import Floats, Mask
from .domain import Domain

_SIDES = {
    1: [("left", "right")],
    2: [("left", "right"), ("bottom", "top")],
    3: [("left", "right"), ("front", "back"), ("bottom", "top")],
}


def _bubble(x: Floats) -> Floats:
    return (x * (1 - x)).prod(axis=0)


def _on_side(axis: int, end: int, x: Floats) -> Mask:
    return x[axis] == end


def _box(name: str, mesh: Mesh, default_level: int) -> Domain:
    dim = len(mesh.p)
    cells = mesh.t.T
    if dim == 3:
        # Corners in order along the diagonal, so that refinement repeats the same six shapes.
        cells = np.take_along_axis(cells, mesh.p.sum(axis=0)[cells].argsort(axis=1), axis=1)
    tags = {
        label: partial(_on_side, axis, end)
        for axis, labels in enumerate(_SIDES[dim])
        for end, label in enumerate(labels)
    }
    product = r"\,".join(f"{x}(1-{x})" for x in "xyz"[:dim])
    return Domain.of(
        name,
        mesh.p.T,
        cells,
        tags,
        title=f"Unit {name}",
        default_level=default_level,
        bubble=_bubble,
        source_latex=f"[{product}]^{{r-1/2}}",
        exact=Box(dim),
    )


INTERVAL = _box("interval", MeshLine(), 7)
SQUARE = _box("square", MeshTri(), 5)
CUBE = _box("cube", MeshTet.init_tensor(*[np.array([0.0, 1.0])] * 3), 4)

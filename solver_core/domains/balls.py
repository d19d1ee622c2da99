"""The unit disc and ball."""

import numpy as np
from skfem import MeshTet, MeshTri

from ..exact.ball import Ball
from ..support.arrays import Floats, Mask
from .domain import Domain


def _snap(points: Floats) -> Floats:
    return points / np.linalg.norm(points, axis=1, keepdims=True)


def _contains(points: Floats) -> Mask:
    return np.linalg.norm(points, axis=1) <= 1 + 1e-9


def _bubble(x: Floats) -> Floats:
    return 1 - (x * x).sum(axis=0)


def _ball(name: str, mesh: MeshTri | MeshTet, default_level: int) -> Domain:
    # Each cell's corners are sorted by axis, the centre first, so every octant is refined alike.
    axis = np.abs(mesh.p).T @ np.arange(1, len(mesh.p) + 1)
    cells = np.take_along_axis(mesh.t.T, axis[mesh.t.T].argsort(axis=1), axis=1)
    return Domain.of(
        name,
        mesh.p.T,
        cells,
        {"boundary": lambda x: np.ones(x.shape[1], dtype=bool)},
        title=f"Unit {name}",
        default_level=default_level,
        snap=_snap,
        contains=_contains,
        bubble=_bubble,
        source_latex=r"(1-|\mathbf{x}|^2)^{r-1/2}",
        exact=Ball(len(mesh.p)),
    )


DISC = _ball("disc", MeshTri.init_circle(0), 5)
BALL = _ball("ball", MeshTet.init_ball(0), 4)

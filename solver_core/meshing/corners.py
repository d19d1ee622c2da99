"""The corners of a domain, or in 3D its edges, and how singular solutions are there."""

from dataclasses import dataclass

import numpy as np

from ..fem import lagrange
from ..fem.geometry import inverse
from ..fem.mesh import edge_keys
from ..fem.space import Space
from ..support.arrays import Floats, Indices


@dataclass(frozen=True, eq=False)
class Corners:
    """Near each of `vertices`, solutions of −Δu = f can behave like distance^exponent.

    The `strengths` are 1 where the boundary turns by a right angle or more, and fall to 0 as it
    becomes straight.
    """

    vertices: Indices
    exponents: Floats
    strengths: Floats


def find_corners(space: Space, walls: Indices) -> Corners:
    """The corners of the domain, with angles that follow any curved sides.

    `walls` are the Dirichlet sides, as indices into `Mesh.sides`.
    """
    mesh, dim, count = space.mesh, space.dim, len(space.mesh.points)
    if dim == 1 or not (len(mesh.facets) or len(walls)):
        return Corners(np.empty(0, dtype=int), np.empty(0), np.empty(0))

    def ridges(simplices: Indices) -> Indices:
        return simplices if dim == 2 else edge_keys(simplices, count)

    # A wall inside the domain bounds it on both of its sides.
    sides = mesh.sides()
    outer = np.arange(len(sides)) < len(mesh.facets)
    held = np.zeros(len(sides))
    held[walls] = 2 - outer[walls]
    bounding = np.flatnonzero(outer | (held > 0))
    keys, index = np.unique(ridges(sides[bounding]).ravel(), return_inverse=True)
    meeting, fixed = (
        np.bincount(index, each[bounding].repeat(dim)) for each in (np.maximum(held, 1), held)
    )

    on_side = np.zeros(count, dtype=np.int8)
    on_side[sides[bounding]] = 1
    cells = mesh.cells[sum(on_side[corner] for corner in mesh.cells.T) >= dim - 1]
    angles = np.zeros(len(keys))
    for pair in lagrange.edges(dim):
        others = np.delete(np.arange(dim + 1), pair)
        own = ridges(cells[:, others])[:, 0]
        found = np.searchsorted(keys, own).clip(max=len(keys) - 1)
        there = keys[found] == own
        at = np.eye(dim + 1)[others].mean(axis=0)[None]
        jacobian = space.geometry.map(cells[there], at, space.geometry.is_curved)[1]
        slopes = inverse(jacobian)[..., 0]
        normals = np.concatenate([-slopes.sum(axis=0, keepdims=True), slopes])[list(pair)]
        normals /= np.linalg.norm(normals, axis=1, keepdims=True)
        cosines = -(normals[0] * normals[1]).sum(axis=0)
        angles += np.bincount(found[there], np.arccos(cosines.clip(-1, 1)), len(keys))

    opening = angles / (meeting / 2) / np.pi
    mixed = (fixed > 0) & (fixed < meeting)
    opening[mixed] *= 2
    strengths = np.minimum(1, 2 * np.abs(opening - 1)) ** 2
    sharp = strengths > 0.01
    vertices = keys[sharp] if dim == 2 else np.concatenate(np.divmod(keys[sharp], count))
    exponents, strengths = (np.tile(each[sharp], dim - 1) for each in (1 / opening, strengths))
    order = np.lexsort([exponents, vertices])
    worst = order[np.unique(vertices[order], return_index=True)[1]]
    return Corners(vertices[worst], exponents[worst], strengths[worst])

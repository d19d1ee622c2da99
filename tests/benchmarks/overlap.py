"""The check for overlapping and touching pieces, for each cell, on a small and a large mesh."""

import numpy as np
import skfem

from solver_core.inputs.meshfile.checks import check_cells
from tests.benchmarks.measure import Figure, seconds


def graded(count):
    """A square whose cells shrink towards two sides, where they are stretched by 10⁴ and more."""
    axis = np.linspace(0, 1, count + 1) ** 3
    mesh = skfem.MeshTri.init_tensor(axis, axis)
    return mesh.p.T, mesh.t.T


def scattered(count):
    """Separate triangles, so that every facet is on the boundary."""
    origins = np.indices((count, count)).reshape(2, -1).T
    points = (origins[:, None] + [(0, 0), (0.9, 0), (0, 0.9)]).reshape(-1, 2)
    return points, np.arange(len(points)).reshape(-1, 3)


def cube(count):
    mesh = skfem.MeshTet.init_tensor(*[np.linspace(0, 1, count + 1)] * 3)
    return mesh.p.T, mesh.t.T


def run(sizes=((graded, 125, 500), (scattered, 100, 400), (cube, 18, 45))):
    for build, *counts in sizes:
        meshes = [build(count) for count in counts]
        small, large = (seconds(lambda m=mesh: check_cells(*m)) / len(mesh[1]) for mesh in meshes)
        detail = f"{large * 1e6:.1f} / {small * 1e6:.1f} µs, {len(meshes[1][1]):,} cells"
        what = f"{build.__name__}: time for each cell, 16× the cells"
        yield Figure(what, large / small, detail, at_most=2)

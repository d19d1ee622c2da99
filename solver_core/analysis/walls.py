"""Places at which to look into a solution's boundary layer."""

import numpy as np
from scipy.spatial import KDTree

from ..fem.discretisation import Discretisation
from ..fem.space import Space
from ..meshing.corners import find_corners
from ..problems.poisson.problem import Problem
from ..support.arrays import Floats, Indices
from ..support.cache import cached


def wall_vertices(matrices: Discretisation) -> Indices:
    """The vertices of the Dirichlet facets, which are called walls here."""
    mesh = matrices.space.mesh
    walls = matrices.boundary.facets(matrices.space, "dirichlet")
    return np.unique(np.vstack([mesh.facets, mesh.inner])[walls])


def steepest_place(matrices: Discretisation) -> Floats:
    """The most singular corner, or else the lower left vertex of the walls or the boundary.

    In 3D, vertices at about half the height of the domain are preferred.
    """

    def find() -> Floats:
        space, mesh = matrices.space, matrices.space.mesh
        vertices = wall_vertices(matrices)
        if not len(vertices):
            vertices = np.unique(mesh.cells if space.domain.is_closed else mesh.facets)
        unit = (mesh.points - mesh.points.min(axis=0)) / np.ptp(mesh.points, axis=0).max()
        walls = matrices.boundary.facets(space, "dirichlet")
        corners = find_corners(Space(space.domain, space.level, 2), walls)
        exponents = np.ones(len(unit))
        exponents[corners.vertices] = corners.exponents.clip(max=1)
        off_centre = np.abs(unit[:, 2:] - unit[:, 2:].max(axis=0) / 2).sum(axis=1)
        ranks = unit[:, :2].sum(axis=1), off_centre.round(2), exponents.round(2)
        return mesh.points[vertices[np.lexsort([each[vertices] for each in ranks])[0]]]

    return cached(("steepest place", matrices.key), find)


def way_in(problem: Problem) -> tuple[Floats, Floats] | None:
    """The ends of a segment from a wall to the point furthest from all walls, or None.

    The segment is the same for every mesh family. It is None if there is no Dirichlet boundary.
    """
    uniform = problem.uniform_matrices()

    def find() -> tuple[Floats, Floats] | None:
        points = uniform.space.mesh.points
        if not len(walls := points[wall_vertices(uniform)]):
            return None
        depths = KDTree(walls).query(points)[0]
        if not depths.any():
            points = points[uniform.space.mesh.cells].mean(axis=1)
            depths = KDTree(walls).query(points)[0]
        deep = points[depths >= 0.999 * depths.max()]
        end = deep[np.linalg.norm(deep - deep.mean(axis=0), axis=1).argmin()]
        if problem.domain.curved:
            # Only the coarse mesh's vertices are sure to be on the boundary of every family's.
            coarse = problem.domain.mesh.points[wall_vertices(uniform.at_level(0))]
            walls = coarse if len(coarse) else walls
        distances = np.linalg.norm(walls - end, axis=1) / depths.max()
        return walls[np.lexsort([*walls.T[::-1], distances.round(6)])[0]], end

    return cached(("way in", uniform.key), find)

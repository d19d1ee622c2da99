"""Merge duplicate nodes, and drop the coordinates that a flat mesh does not need."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from solver_core.support.arrays import Floats, Indices
from solver_core.support.errors import InputError

# Shares of the mesh's size, wide enough for files in single precision or with six digits.
_SAME_PLACE = 1e-6
_FLAT = 1e-5


def first_twins(points: Floats, shortest_edge: float) -> Indices:
    """For each point, the first one at the same place. The ends of an edge are never merged."""
    size = np.ptp(points, axis=0).max()
    places, place_of = np.unique(points, axis=0, return_inverse=True)
    reach = min(_SAME_PLACE * size, shortest_edge / 1000)
    pairs = KDTree(places).query_pairs(reach, output_type="ndarray")
    links = coo_array((np.ones(len(pairs)), tuple(pairs.T)), shape=(len(places),) * 2)
    cluster = connected_components(links, directed=False)[1][place_of.ravel()]
    return np.unique(cluster, return_index=True)[1][cluster]


def flattened(points: Floats, dim: int) -> tuple[Floats, list[str]]:
    """`dim` coordinates for each point with all lengths kept, and a note if they are new."""
    if points.shape[1] == dim:
        return points, []
    extent = np.ptp(points, axis=0)
    axes = np.sort(np.argsort(-extent, kind="stable")[:dim])
    names = " and ".join("xyz"[:dim])
    if np.delete(extent, axes).max() <= _SAME_PLACE * extent.max():
        old_names = " and ".join("xyz"[axis] for axis in axes)
        note = f"The file's {old_names} became {names}."
        return points[:, axes], [note] if old_names != names else []

    centred = (points - points.mean(axis=0)) / extent.max()
    directions = np.linalg.svd(centred, full_matrices=False)[2][:dim]
    projection = directions.T @ directions
    if np.abs(centred - centred @ projection).max() > _FLAT:
        raise InputError(
            f"The mesh is a {'curved surface' if dim == 2 else 'curved or bent line'}; only flat "
            f"domains and solids are supported. Mesh the {'volume' if dim == 2 else 'area'} "
            "inside, and in gmsh give it a physical group."
        )
    # The file's own axes, projected, give a frame that round-off cannot turn or flip.
    frame: list[Floats] = []
    for axis in projection:
        axis = axis - sum((axis @ known) * known for known in frame)
        if len(frame) < dim and np.linalg.norm(axis) > 0.3:
            frame.append(axis / np.linalg.norm(axis))
    where = "in a tilted plane" if dim == 2 else "on a tilted line"
    return points @ np.transpose(frame), [f"The mesh lies {where}, with {names} measured along it."]

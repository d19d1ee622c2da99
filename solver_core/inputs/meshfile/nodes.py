"""Merge duplicate nodes, and drop the coordinates that a flat mesh does not need."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from solver_core.inputs.meshfile.raw import Block
from solver_core.inputs.meshfile.simplices import components
from solver_core.support.arrays import Floats, Indices
from solver_core.support.errors import InputError

# Shares of the mesh's size, wide enough for files in single precision or with six digits.
_SAME_PLACE = 1e-6
_FLAT = 1e-5


class Nodes(NamedTuple):
    """The corner nodes of a file's cells.

    `numbers` gives the row in `points` of each node of the file, or −1. `first_coincident` gives
    for each point the first point at its place, and `tolerance` is the distance within which two
    points coincide.
    """

    points: Floats
    numbers: Indices
    first_coincident: Indices
    tolerance: float


def merged_nodes(
    all_points: Floats, body: list[Block], keep_cracks: bool, short_edges: bool = False
) -> tuple[Nodes, list[str]]:
    """The cells' corner nodes, with coincident ones merged unless `keep_cracks`, and a note.

    With `short_edges`, the two ends of a very short edge count as coincident too.
    """
    used = np.unique(np.concatenate([block.corners.ravel() for block in body]))
    if not (np.abs(all_points[used]) < 1e100).all():
        raise InputError("A node has a coordinate that is not finite.")
    shortest = np.inf
    for block in () if short_edges else body:
        for start, end in zip(block.corners.T, np.roll(block.corners.T, 1, axis=0), strict=True):
            lengths = np.linalg.norm(all_points[start] - all_points[end], axis=1)
            shortest = lengths.min(where=lengths > 0, initial=shortest)
    tolerance = min(_SAME_PLACE * float(np.ptp(all_points[used], axis=0).max()), shortest / 1000)
    first = _first_coincident(all_points[used], tolerance)
    kept, places = np.unique(first, return_inverse=True)
    numbers = np.full(len(all_points), -1, dtype=np.int64)
    doubled = len(used) - len(kept)
    if keep_cracks:
        # Coincident nodes get consecutive numbers, so a crack's two sides are split alike.
        order = np.argsort(first, kind="stable")
        numbers[used[order]] = np.arange(len(used))
        first = first[order]
        nodes = Nodes(all_points[used[first]], numbers, np.searchsorted(first, first), tolerance)
        note = f"Coincident nodes left apart, as the sides of a crack: {doubled:,}."
    else:
        numbers[used] = places
        nodes = Nodes(all_points[used[kept]], numbers, np.arange(len(kept)), tolerance)
        note = (
            f"Duplicate nodes merged: {doubled:,}. If they are the sides of a crack, "
            "--keep-cracks (keep_cracks=True in Python) leaves them apart."
        )
    return nodes, [note] if doubled else []


def _first_coincident(points: Floats, tolerance: float) -> Indices:
    """For each point, the index of the first point that lies within `tolerance` of it."""
    places, place_of = np.unique(points, axis=0, return_inverse=True)
    pairs = KDTree(places).query_pairs(tolerance, output_type="ndarray")
    cluster = components(pairs, len(places))[place_of.ravel()]
    return np.unique(cluster, return_index=True)[1][cluster]


def frame_of(points: Floats, dim: int) -> tuple[Floats, list[str]]:
    """The isometry from the points to `dim` coordinates, and a note if it changes the axes.

    A surface that lies in no plane keeps its three coordinates.
    """
    if points.shape[1] == dim:
        return np.eye(dim), []
    extent = np.ptp(points, axis=0)
    axes = np.sort(np.argsort(-extent, kind="stable")[:dim])
    names = " and ".join("xyz"[:dim])
    if np.delete(extent, axes).max() <= _SAME_PLACE * extent.max():
        old_names = " and ".join("xyz"[axis] for axis in axes)
        note = f"The file's {old_names} became {names}."
        return np.eye(len(extent))[:, axes], [note] if old_names != names else []

    centred = (points - points.mean(axis=0)) / extent.max()
    directions = np.linalg.svd(centred, full_matrices=False)[2][:dim]
    projection = directions.T @ directions
    if np.abs(centred - centred @ projection).max() > _FLAT:
        if dim == 2:
            return np.eye(3), []
        raise InputError(
            "The mesh is a curved or bent line; only straight lines, surfaces and solids are "
            "supported. Mesh the area inside, and in gmsh give it a physical group."
        )
    # The file's own axes, projected, give a frame that round-off cannot turn or flip.
    frame: list[Floats] = []
    for axis in projection:
        axis = axis - sum((axis @ known) * known for known in frame)
        if len(frame) < dim and np.linalg.norm(axis) > 0.3:
            frame.append(axis / np.linalg.norm(axis))
    where = "in a tilted plane" if dim == 2 else "on a tilted line"
    return np.transpose(frame), [f"The mesh lies {where}, with {names} measured along it."]


def in_frame(points: Floats, frame: Floats) -> Floats:
    """The points in the frame's coordinates. Coordinates that are only selected keep every bit."""
    if np.isin(frame, (0, 1)).all():
        return points[:, frame.argmax(axis=0)]
    return points @ frame

"""The peak of a field, through which cuts pass unless the user moves them."""

import numpy as np

from fracviz.scene.region import Region
from solver_core.support import Floats

# A place this close to the peak in value will do, if it is on a plane of symmetry.
_NEARLY = 0.99
_ROUND_OFF = 1e-4


def peak_node(region: Region, points: Floats, values: Floats) -> int:
    """The index of the point where the values are largest in size. `points` are not scaled.

    Ties go to positive values and then by position, so that the choice stands still while s moves.
    """
    values = np.nan_to_num(values, posinf=0, neginf=0)
    size = values if values.max() >= -_NEARLY * values.min() else -values
    near = np.flatnonzero(size >= _NEARLY * size.max())
    offsets = (region.scaled(points[near]) - region.centroid).round(9)
    for axis in reversed(range(region.dim)):
        if (central := offsets[:, axis] == 0).any():
            near, offsets = near[central], offsets[central]
    tied = size[near] >= (1 - _ROUND_OFF) * size[near].max()
    order = np.lexsort((*offsets[tied].T, np.linalg.norm(offsets[tied], axis=1).round(9)))
    return int(near[tied][order[0]])

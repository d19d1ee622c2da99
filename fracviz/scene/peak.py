"""Where cuts pass unless the user moves them."""

import numpy as np

from fracviz.scene.region import Region
from solver_core.support.arrays import Floats

# A place this close to the peak in value will do, if it is on a plane of symmetry.
_NEARLY = 0.99
_ROUND_OFF = 1e-4


def peak_point(region: Region, points: Floats, values: Floats) -> Floats:
    """The one of `points`, in the unit box, where the values are largest in size.

    Ties go to positive values and then by position, so that the choice stands still while s moves.
    """
    values = np.nan_to_num(values, posinf=0, neginf=0)
    size = values if values.max() >= -_NEARLY * values.min() else -values
    near = np.flatnonzero(size >= _NEARLY * size.max())
    for axis in reversed(range(region.dim)):
        central = np.abs(points[near, axis] - region.centroid[axis]) < 1e-9
        near = near[central] if central.any() else near
    tied = points[near[size[near] >= (1 - _ROUND_OFF) * size[near].max()]]
    distances = np.linalg.norm(tied - region.centroid, axis=1).round(9)
    return tied[np.lexsort((*tied.T.round(9), distances))[0]].clip(5e-4, 1 - 5e-4)

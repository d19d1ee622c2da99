"""What periodic sides do to the short part: it continues across them, and its samples repeat."""

from itertools import product

import numpy as np

from solver_core.fem.discretisation import Discretisation
from solver_core.fem.periodic import active_links
from solver_core.support.arrays import Floats
from solver_core.support.errors import InputError


def periods(matrices: Discretisation) -> Floats:
    """Independent translations (count, d) that carry the periodic sides onto their partners."""
    space = matrices.space
    found = np.empty((0, space.ambient_dim))
    for link in active_links(space, matrices.boundary.facets(space, "periodic")):
        if not np.allclose(link.matrix, np.eye(space.ambient_dim), atol=1e-6):
            raise InputError(
                "Kriging needs periodic sides that are translations of one another, but this "
                "mesh's links turn them. Use another boundary condition."
            )
        if np.linalg.matrix_rank(more := np.vstack([found, link.offset]), rtol=1e-5) > len(found):
            found = more
    return found


def image_shifts(steps: Floats, reach: float) -> Floats:
    """The sums of whole periods `steps` that may bring a point within `reach` of another."""
    counts = np.ceil(reach / np.linalg.norm(steps, axis=1)).astype(int)
    return np.array(list(product(*(range(-count, count + 1) for count in counts)))) @ steps


def repeating(turns: Floats, steps: Floats) -> Floats:
    """The nearest frequencies (d, waves) that fit a whole number of waves into each period."""
    if not len(steps):
        return turns
    waves = steps @ turns
    return turns + np.linalg.pinv(steps) @ (np.rint(waves) - waves)

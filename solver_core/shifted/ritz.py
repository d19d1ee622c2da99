"""The Rayleigh-Ritz projection of S and M on the span of a few vectors."""

import numpy as np

from ..support.arrays import Floats


def ritz_pairs(
    mass: Floats, stiffness: Floats | None = None, least: float = 1e-12
) -> tuple[Floats, Floats]:
    """The Ritz values in falling order, and S-orthonormal Ritz vectors in terms of the basis.

    The arguments are the Gram matrices of the basis. With no `stiffness` the basis must be
    S-orthonormal. Otherwise a combination of the vectors whose energy is below `least` of theirs is
    dropped as round-off. Solving for the reciprocals keeps every digit of the lowest values.
    """
    frame = np.eye(len(mass))
    if stiffness is not None:
        lengths = np.sqrt(np.diag(stiffness))
        sizes, directions = np.linalg.eigh(stiffness / np.outer(lengths, lengths))
        frame = directions[:, sizes > least] / np.sqrt(sizes[sizes > least]) / lengths[:, None]
    inverses, vectors = np.linalg.eigh(frame.T @ mass @ frame)
    return 1 / np.maximum(inverses, 1e-17 * np.abs(inverses).max(initial=1e-290)), frame @ vectors

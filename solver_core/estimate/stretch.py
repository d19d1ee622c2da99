"""The aspect ratio of the cells, in the metric of the coefficient a."""

import numpy as np

from ..fem.coefficients import Tensor, values_at
from ..fem.discretisation import Discretisation
from ..fem.geometry import inverse

_SAMPLES = 5_000
# This share of the cells may be more stretched. So few cannot form a stack that slows CG down.
_FEW = 0.02


def aspect(matrices: Discretisation) -> float:
    """The ratio of length to width that all but a few cells stay below.

    Boundary layers do not count: each is much thinner than the next, so they do not slow CG down.
    """
    space, a = matrices.space, matrices.a
    layers = space.mesh.layers
    mesh = space.mesh if layers is None else layers.base
    cells = np.random.default_rng(0).permutation(len(mesh.cells))[:_SAMPLES]
    corners = mesh.points[mesh.cells[cells]]
    slopes = inverse((corners[:, 1:] - corners[:, :1]).T).transpose(2, 0, 1)
    slopes = np.concatenate([-slopes.sum(axis=1, keepdims=True), slopes], axis=1)
    if isinstance(a, Tensor):
        within = cells if layers is None else layers.starts[cells + 1] - 1
        centres = space.mesh.points[space.mesh.cells[within]].mean(axis=1).T[..., None]
        tensor = a.definite(centres, values_at(a, space, within, centres))
        slopes = slopes @ np.linalg.cholesky(tensor[..., 0].transpose(2, 0, 1))
    extents = np.linalg.svd(slopes, compute_uv=False)
    return float(np.quantile(extents[:, 0] / extents[:, -1], 1 - _FEW))

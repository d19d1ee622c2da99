"""The aspect ratio of the cells, in the metric of the coefficient a."""

import numpy as np

from ..fem.discretisation import Discretisation
from ..fem.geometry import inverse
from ..fem.mesh import chunks
from ..fem.sampling import values_at
from ..inputs.fields import Field
from ..inputs.tensors import Tensor
from ..support.arrays import Floats

_SAMPLES = 5_000
# This share of the cells may be more stretched. So few cannot form a stack that slows CG down.
_FEW = 0.02
# The step of a difference quotient, as a share of the cell.
_STEP = 1e-3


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
    return float(np.quantile(extents[:, 0] / extents[:, mesh.dim - 1], 1 - _FEW))


def along_gradient(matrices: Discretisation, f: Field) -> Floats:
    """For each cell, a/h² in the directions in which f varies, or infinity where f is flat.

    On a stretched cell, a variation of f along the cell is damped far less than one across it. The
    gradient of f is sampled near each corner, with the cell taken as straight.
    """
    space, a, dim = matrices.space, matrices.a, matrices.space.dim
    samples = (np.eye(dim + 1) + 1 / (dim + 1)) / 2
    steps = np.vstack([np.zeros(dim + 1), np.eye(dim + 1)[1:] - np.eye(dim + 1)[0]])
    at = (samples[:, None] + _STEP * steps).reshape(-1, dim + 1)
    units = np.empty(len(space.mesh.cells))
    for part in chunks(len(units), 10 * len(at)):
        cells = np.arange(part.start, min(part.stop, len(units)))
        points, jacobian = space.geometry.map(space.mesh.cells[cells], at, False)
        values = np.nan_to_num(values_at(f, space, cells, points, finite=False), posinf=0, neginf=0)
        values = values.reshape(len(cells), dim + 1, dim + 1)
        rises = values - values[..., :1]
        rises /= np.abs(rises).max(axis=(1, 2), keepdims=True) + np.finfo(float).tiny
        gradients = np.einsum("cqi,ijc->cqj", rises[..., 1:], inverse(jacobian)[..., 0])
        diffusion = values_at(a, space, cells, points[..., :1]) if isinstance(a, Field) else a
        if isinstance(a, Tensor):
            resisted = gradients @ np.linalg.inv(np.transpose(diffusion, (3, 2, 0, 1))[0])
        else:
            resisted = gradients / np.reshape(diffusion, (-1, 1, 1))
        # The cell's extent along a gradient is the rise of f over the length of the gradient.
        extents = (np.ptp(rises, axis=2) ** 2).sum(axis=1) * (resisted * gradients).sum(axis=(1, 2))
        lengths = (gradients**2).sum(axis=(1, 2)) ** 2
        units[part] = np.divide(
            lengths, extents, out=np.full(len(cells), np.inf), where=extents > 0
        )
    return units

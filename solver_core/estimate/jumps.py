"""Finding data that jump within a cell, whose quadrature error no order of element reveals.

This concerns the data that are only sampled: a, κ, and an f that is not a typed formula.
"""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from ..fem import quadrature
from ..fem.assembly import is_cellwise
from ..fem.discretisation import Discretisation
from ..fem.sampling import Nodal, values_at
from ..fem.space import Space
from ..inputs.fields import Field
from ..inputs.tensors import Tensor
from ..support.arrays import Floats, Indices

# The share of a cell that a rule puts on the wrong side. Along a line or surface, much cancels.
_MISPLACED = {1: 0.15, 2: 0.03, 3: 0.03}
# Polynomials cannot follow the kink that a jump of a gives u, which costs about this share.
_KINK = 0.2
_HALVINGS = 8
# Corners are sampled this far inside, so that a jump along the cell's side is not found.
_INSIDE = 1e-4


@dataclass(frozen=True, eq=False)
class Jumps:
    """The `cells` in which data jump.

    The quadrature error in such a cell is about `of_energy` times the cell's energy, plus
    `of_value` times the mean of |u| there.
    """

    cells: Indices
    of_energy: Floats
    of_value: Floats
    # The name of the field that jumps most often, if any.
    role: str | None


def find_jumps(matrices: Discretisation, source: object) -> Jumps:
    space, counts = matrices.space, Counter[str]()
    of_energy, of_value = np.zeros((2, len(space.mesh.cells)))
    is_typed = isinstance(source, Field) and source.formula is not None
    for field in (matrices.a, matrices.kappa, None if is_typed else source):
        if not isinstance(field, Field) or isinstance(field.function, Nodal):
            continue
        if is_cellwise(field, space):
            continue
        at, weights = quadrature.gauss(space.dim, 2 * space.k + 2)
        for part, bent in space.batches(space.mesh.cells, 40, 400):
            cells, low, high = _jumping(field, space, part, bent)
            if not len(cells):
                continue
            counts[field.role] += len(cells)
            if field is matrices.a:
                mean = _sample(field, space, cells, at, bent) @ weights
                of_energy[cells] += _KINK * mean / low * (1 - low / high)
            elif field is matrices.kappa:
                of_energy[cells] += _MISPLACED[space.dim] * (1 - (low / high) ** 2)
            else:
                sizes = space.geometry.sizes(space.mesh.cells[cells])
                of_value[cells] += 2 * _MISPLACED[space.dim] * (high - low) * sizes
    cells = np.flatnonzero(of_energy + of_value)
    role = max(counts, key=lambda name: counts[name], default=None)
    return Jumps(cells, of_energy[cells], of_value[cells], role)


def _jumping(
    field: Field, space: Space, cells: Indices, bent: bool
) -> tuple[Indices, Floats, Floats]:
    """The cells in which the field jumps, and its lower and higher value at each jump.

    The segment between the corners with the least and the greatest value is bisected several times,
    keeping the half with the larger change. A change that persists is a jump.
    """
    corners = (1 - _INSIDE) * np.eye(space.dim + 1) + _INSIDE / (space.dim + 1)
    values = _sample(field, space, cells, corners, bent)
    ends = corners[np.column_stack([values.argmin(axis=1), values.argmax(axis=1)])]
    values = np.column_stack([values.min(axis=1), values.max(axis=1)])
    least = np.maximum(np.ptp(values, axis=1) / 3, 1e-9 * np.abs(values).max(axis=1))
    for halving in range(_HALVINGS + 1):
        steep = np.ptp(values, axis=1) > least
        cells, ends, values, least = cells[steep], ends[steep], values[steep], least[steep]
        if halving == _HALVINGS or not len(cells):
            break
        middles = ends.mean(axis=1)
        found = _sample(field, space, cells, middles[:, None], bent)
        nearer = np.arange(len(cells)), np.abs(values - found).argmin(axis=1)
        ends[nearer], values[nearer] = middles, found[:, 0]
    return cells, values.min(axis=1), values.max(axis=1)


def _sample(field: Field, space: Space, cells: Indices, at: Floats, bent: bool) -> Floats:
    """The field at barycentric points of the cells, or the trace of a tensor.

    A value that is not finite becomes NaN, and so does not count as a jump.
    """
    points = space.geometry.map(space.mesh.cells[cells], at, bent)[0]
    values = values_at(field, space, cells, points, finite=False)
    values = np.trace(values) if isinstance(field, Tensor) else values
    return np.where(np.isfinite(values), values, np.nan)

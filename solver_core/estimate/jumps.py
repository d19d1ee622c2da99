"""Data that jump within a cell, where quadrature errs by more than any order of element shows.

That concerns whatever is only sampled: a, κ, and an f that is no typed formula.
"""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from ..fem import quadrature
from ..fem.assembly import is_cellwise
from ..fem.coefficients import Tensor, values_at
from ..fem.discretisation import Discretisation
from ..fem.geometry import volume
from ..fem.sampling import Nodal
from ..fem.space import Space
from ..inputs.fields import Field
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
    """The energy of each of `cells` is in doubt by `of_energy` times itself, and `of_value` |u|."""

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
                sizes = volume(space.geometry.jacobian(space.mesh.cells[cells]))[:, 0]
                of_value[cells] += 2 * _MISPLACED[space.dim] * (high - low) * sizes
    cells = np.flatnonzero(of_energy + of_value)
    role = max(counts, key=lambda name: counts[name], default=None)
    return Jumps(cells, of_energy[cells], of_value[cells], role)


def _jumping(
    field: Field, space: Space, cells: Indices, bent: bool
) -> tuple[Indices, Floats, Floats]:
    """Those in which the field jumps, with its values on both sides.

    The way from its least corner to its greatest is halved towards the larger change. A smooth
    field's change soon falls away.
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
    """A tensor counts by its trace. Near a corner the field may be undefined, which is no jump."""
    points = space.geometry.map(space.mesh.cells[cells], at, bent)[0]
    values = values_at(field, space, cells, points, finite=False)
    values = np.trace(values) if isinstance(field, Tensor) else values
    return np.where(np.isfinite(values), values, np.nan)

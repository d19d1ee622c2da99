"""The error of a Riesz solve, from what elements of order k + 1 add to ⟨f, u_h⟩."""

from dataclasses import dataclass

import numpy as np

from ..fem.load import Source, cell_moments
from ..support.arrays import Floats
from .operator import RieszOperator
from .whole import WholeSpace

# The tolerance of the rational function, over s (1 − s). It may be so rough because both orders
# share the function, whose error then cancels.
_TOL = 0.01
# Order k + 1 misses a little even of a smooth error.
_MARGIN = 1.15


@dataclass(frozen=True, eq=False)
class RieszDefects:
    """Each cell's part of ⟨f, u − u_h⟩, and ⟨f, u_h⟩ to two digits."""

    cells: Floats
    energy: float


def measure_defects(
    whole: WholeSpace, s: float, source: Source | Floats, load: Floats
) -> RieszDefects:
    """Solve with both orders. `source` is f, or its values at the unknowns, and `load` its load."""
    # This loads the compiled kernels.
    from ..estimate.enriched import Enriched

    inside, mesh, k = whole.inside, whole.inside.space.mesh, whole.inside.space.k
    richer = Enriched(inside)
    if isinstance(source, np.ndarray):
        moments = richer.mass_times(richer.prolongation @ source)[0]
    else:
        by_cell = cell_moments(richer.space, richer.lift(source), k)[0]
        moments = np.bincount(richer.space.numbering.cells.ravel(), by_cell.ravel()).astype(float)
    if not richer.outline_sign:
        # On one geometry, the error of the quadrature cancels too.
        load = moments @ richer.prolongation

    tol = _TOL * max(s * (1 - s), 1e-4)
    within = 1e-13 if mesh.layers or mesh.dim == 1 else 1e-9
    finer = RieszOperator(WholeSpace(richer.matrices, whole.order), s, tol)
    after = finer.solve(moments[richer.matrices.free], within)
    before = RieszOperator(whole, s, tol, finer.spectrum[1]).solve(load, within)
    gain = after.energy - before.energy
    if richer.outline_sign < 0:
        # The enriched ball falls short by as much again, and ⟨f, u⟩ goes like length^(d + 2s).
        lost = 1 - richer.space.measure / inside.space.measure
        gain += 2 * lost * (1 + 2 * s / 3) * before.energy
    if not before.energy or not (gain := abs(gain)):
        return RieszDefects(np.zeros(len(mesh.cells)), before.energy)

    # The gain is shared out by the change's H^s norm on each cell, between those of L² and H¹.
    change = richer.matrices.spread(after.unknowns) - richer.prolongation @ before.unknowns
    change /= np.abs(change).max() or 1.0
    shares = richer.mass_times(change)[1] ** (1 - s) * richer.energies(0.0, change) ** s
    # Where u is like dist^s, the squared error of order k goes like (k + 1 − s)^(−2).
    at_wall = np.isin(mesh.cells, mesh.facets).any(axis=1)
    factors = np.where(at_wall, 1 / (1 - ((k + 1 - s) / (k + 2 - s)) ** 2), _MARGIN)
    return RieszDefects(gain * factors * shares / (shares.sum() or 1.0), before.energy)

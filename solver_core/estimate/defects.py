"""The errors of the shifted problems, from which the defect follows for any s."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ..fem.discretisation import Discretisation
from ..fem.load import Source, cell_moments
from ..inputs.fields import Field
from ..meshing.bulges import bulges
from ..operators.operator import Operator
from ..operators.resolvents import each_resolvent
from ..shifted.ritz import ritz_pairs
from ..shifted.solves import TOLERANCE
from ..support.arrays import Floats, Indices
from ..support.simd import WIDTH
from ..support.threads import on_threads, serial_blas, side_by_side, threads_for
from .fluxes import Fluxes
from .grid import Grid
from .jumps import Jumps, find_jumps
from .oscillation import Oscillation
from .saturation import Saturation, corner_cells
from .stretch import along_gradient

if TYPE_CHECKING:
    from .enriched import Enriched, Improvement

# CG stops early, and order k + 1 misses a little even of a smooth error.
_MARGIN = 1.15
# Above this aspect ratio, the direction in which f oscillates matters.
_STRETCHED = 3


@dataclass(frozen=True, eq=False)
class Defects:
    """All that the estimate needs of one mesh and load, for every s.

    The load is scaled to size 1, so every squared quantity is to be multiplied by `unit`. `errors`
    are ‖u_z − u_z,h‖²_z, as one array of cells by shifts for each group of shifts. `gaps` are the
    changes of each shift's energy if the mesh followed the curved boundary exactly, and `mean_gap`
    is the change for the mean of f. `eigenvalues` are Ritz values of L, and `shares` are the
    squares of the load's components along their Ritz vectors.
    """

    grid: Grid
    unit: float
    errors: tuple[Floats, ...]
    saturation: Saturation
    oscillation: Oscillation | None
    # The cells at Neumann and Robin sides, and their unseen errors on the continued grid.
    layered: Indices
    layers: Floats
    gaps: Floats
    mean_gap: float
    # The curved cells, and the proportions in which they share each shift's gap.
    curved: Indices
    gap_places: Floats
    # The cells in which data jump, and the quadrature error that each may cause for each shift.
    jumps: Jumps
    doubts: Floats
    offset: float
    eigenvalues: Floats
    shares: Floats
    # False if stretched cells need a factorisation that is too large, so that `errors` are too low.
    sound: bool

    def of_mesh(self, s: float) -> Floats:
        """Each cell's part of ⟨f, u − u_h⟩, if λ^(−s) were applied exactly."""
        weights = self.grid.weights(s)
        groups = zip(self.errors, np.split(weights, len(self.errors)), strict=True)
        found = _MARGIN * np.sum([each @ own for each, own in groups], axis=0)
        unseen = np.zeros(len(found)) if self.oscillation is None else self.oscillation.unseen(s)
        np.add.at(unseen, self.layered, self.layers @ self.grid.continued.weights(s)[:-1])
        cells = np.maximum(found * self.saturation.factors(s), found + unseen)
        gap = self.gaps @ weights + (self.mean_gap * self.offset**-s if self.offset else 0.0)
        if gap:
            # The gap is negative at a hole. It must not cancel the error of the elements.
            total = max(abs(cells.sum() + gap), cells.sum() / 2)
            places = self.gap_places @ weights + np.finfo(float).tiny
            cells[self.curved] += abs(gap) * (places / places.sum())
            cells *= total / cells.sum()
        return self.unit * cells

    def hidden(self, s: float) -> Floats:
        """The most that each cell may add to the defect because it does not resolve f."""
        return self.unit * self.saturation.hidden(s)

    def in_doubt(self, s: float) -> Floats:
        """By how much each cell's part of the defect may be off because data jump within it."""
        doubts = np.zeros(len(self.errors[0]))
        doubts[self.jumps.cells] = self.unit * (self.doubts @ self.grid.weights(s))
        return doubts

    def energy(self, function: Callable[[Floats], Floats]) -> float:
        """An approximation of ⟨f, function(L) f⟩ from the Ritz values, for f less its mean."""
        return float(self.unit * (self.shares @ function(self.eigenvalues)))


@serial_blas
def measure_defects(
    operator: Operator, source: Source | Floats, load: Floats, mean: Floats | None
) -> Defects:
    """Solve the shifted problems, and estimate their errors.

    `source` is f, or its values at the unknowns. Its load vector is `load` + M `mean`, where `mean`
    is the part of f in the null space of S, or None.
    """
    # This loads the compiled kernels.
    from .enriched import Enriched

    matrices, offset = operator.matrices, operator.offset
    assert isinstance(matrices, Discretisation)
    grid = Grid.over(operator.lowest, operator.highest)
    shifts, size = grid.shifts + offset, float(np.abs(load).max()) or 1.0
    # Linear elements leave far more error than CG does at the looser tolerance.
    tolerance = 100 * TOLERANCE if matrices.space.k == 1 < matrices.dim else TOLERANCE
    level = np.zeros(matrices.n) if mean is None else mean / size
    threads = threads_for(matrices.n)
    # The jobs that call a user's functions stay on this thread.
    richer, solved = side_by_side(
        lambda: Enriched(matrices),
        lambda: each_resolvent(matrices, shifts, load / size, tolerance),
        threads,
    )
    data, geometry = side_by_side(
        lambda: _Data(richer, source, size, level),
        lambda: (bulges(richer.space), corner_cells(richer.matrices)),
        threads,
    )
    (curved, heights), at_corners = geometry
    sign = richer.outline_sign
    corners = matrices.space.mesh.points[matrices.space.mesh.cells[curved]]
    curvatures = heights / np.linalg.norm(np.ptp(corners, axis=1), axis=1)
    jumps = find_jumps(matrices, source)

    def improve(columns: slice) -> "Improvement":
        watched = np.r_[curved, jumps.cells]
        return richer.improve(shifts[columns], solved[:, columns], data.load, watched)

    columns = [slice(first, first + WIDTH) for first in range(0, len(shifts), WIDTH)]
    groups = list(on_threads(improve, columns, threads))
    gaps = np.concatenate([each.energies for each in groups]) - load @ solved / size
    on_curved, on_jumps = np.split(np.hstack([each.densities for each in groups]), [len(curved)])
    nodes = matrices.space.numbering.cells[jumps.cells]
    values = np.column_stack(
        [np.abs(matrices.spread(each)[nodes]).mean(axis=1) for each in solved.T]
    )
    found, left = shifts[-1] * groups[-1].errors[:, -1], data.left_by(shifts[-1] * groups[-1].last)
    reactions = richer.reactions + offset
    oscillation = None
    if isinstance(source, Field) and not source.is_constant and data.moments is not None:
        oscillation = Oscillation.of(richer.space, data.moments, left, richer.scales, reactions)
        if richer.stretch > _STRETCHED:
            units = along_gradient(matrices, source)
            oscillation = oscillation.slowed(units, operator.lowest - offset)
    return Defects(
        grid,
        size**2,
        tuple(each.errors for each in groups),
        Saturation.of(richer.matrices, at_corners, found, left, richer.scales, reactions),
        oscillation,
        *_unseen_layers(matrices, grid, solved, offset, richer.reactions),
        sign * gaps,
        sign and sign * (data.mean_energy - level @ (matrices.pencil.mass @ level)),
        curved,
        on_curved * curvatures[:, None],
        jumps,
        jumps.of_energy[:, None] * on_jumps + jumps.of_value[:, None] * values / size,
        offset,
        *_spectral_shares(operator, solved, load / size),
        richer.sound,
    )


def _unseen_layers(
    matrices: Discretisation,
    grid: Grid,
    solved: Floats,
    offset: float,
    reactions: Floats,
) -> tuple[Indices, Floats]:
    """The cells at Neumann and Robin sides, and the errors of their layers for each shift."""
    shifts = grid.continued.shifts[:-1] + offset
    if (fluxes := Fluxes.of(matrices)) is None:
        return np.empty(0, dtype=int), np.empty((0, len(shifts)))
    reactions = reactions[fluxes.cells]
    errors = np.empty((len(reactions), len(shifts)))
    # Above the grid, the solution away from the layer is the projection of f over the shift.
    far = fluxes.residuals(matrices.spread(solved[:, -1] * (grid.shifts[-1] + offset)))
    for index, shift in enumerate(shifts):
        total = shift + reactions
        if index < grid.count:
            drives = fluxes.drives(fluxes.residuals(matrices.spread(solved[:, index])), total)
        else:
            drives = far / total**2
        errors[:, index] = fluxes.unseen_energy(drives, total)
    return fluxes.cells, errors


class _Data:
    """f divided by `size`, on the enriched space. `load` is the load vector of f less its mean."""

    def __init__(
        self, richer: "Enriched", source: Source | Floats, size: float, mean: Floats
    ) -> None:
        self._richer, self._mean = richer, richer.prolongation @ mean
        self.moments: Floats | None = None
        nodes, count = richer.nodes, richer.space.numbering.count
        if isinstance(source, np.ndarray):
            self.load = richer.mass_times(richer.prolongation @ source / size)[0]
        else:
            moments, squares = cell_moments(richer.space, richer.lift(source), richer.space.k - 1)
            self.moments, self._squares = moments / size, squares / size**2
            self.load = np.bincount(nodes.ravel(), self.moments.ravel(), count).astype(float)
        self.mean_energy = 0.0
        if mean.any():
            taken = richer.mass_times(self._mean)[0]
            self.mean_energy = float(self._mean @ (2 * self.load - taken))
            self.load -= taken

    def left_by(self, fit: Floats) -> Floats:
        """‖f − mean − fit‖² on each cell, or 0 where that is round-off."""
        if self.moments is None:
            return np.zeros(len(self._richer.scales))
        fit = fit + self._mean
        shared = np.einsum("ci,ci->c", self.moments, fit[self._richer.nodes])
        left = self._squares - 2 * shared + self._richer.mass_times(fit)[1]
        return np.where(left > 1e-11 * self._squares, left, 0.0)


def _spectral_shares(operator: Operator, solved: Floats, load: Floats) -> tuple[Floats, Floats]:
    """The Ritz values on the span of the shifted solves, and the load's squared components."""
    if not load.any():
        return np.empty(0), np.empty(0)
    pencil = operator.matrices.pencil
    stiffness, mass = (
        solved.T @ (each @ solved) for each in (pencil.shifted(operator.offset), pencil.mass)
    )
    values, vectors = ritz_pairs(mass, stiffness, 1e-9)
    known, values = values < 1e13 * values.min(), values.clip(max=operator.highest)
    return values, (load @ solved @ vectors) ** 2 * values * known

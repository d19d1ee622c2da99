"""An estimate of the error of the lifting v in L², cell by cell.

L² is the norm in which v is finite for all data, those that jump included. The reference is the
lifting with elements of order k + 1, solved in full since errors in L² reach far from their cause.
"""

from dataclasses import dataclass
from math import pi

import numpy as np

from ...estimate.boundary_data import SampledData
from ...estimate.fluxes import Fluxes
from ...estimate.jumps import find_jumps
from ...estimate.saturation import corner_cells, corner_shares
from ...fem.boundary import BoundaryData
from ...fem.discretisation import Discretisation
from ...fem.sides import holders
from ...operators.operator import Operator
from ...support.arrays import Floats, Indices
from ...support.threads import serial_blas
from .lifting import Lifter, lifting

# If a Dirichlet layer is far too thin for the mesh, order k + 1 still has about this share of the
# squared error of order k.
_LEFT_IN_LAYER = 0.55
# This factor allows for the reference solution's own error where v is smooth.
_MARGIN = 1.1
# A squared error below this share of ‖v_h‖² is noise from the linear solves.
_ROUND_OFF = 1e-21
# The weight of the dual solution in a cell where a jumps, fitted to bars of two materials.
_DUAL = 0.35


@dataclass(frozen=True, eq=False)
class LiftingError:
    """The lifting's squared error by cell, and its squared norm `square` = ‖v_h‖².

    `cells` add up to ‖v − v_h‖², and are largest where the error arises. `doubts` are the further
    squared errors that a jump of a or κ within a cell may cause.
    """

    cells: Floats
    doubts: Floats
    square: float

    def times(self, factor: float) -> "LiftingError":
        return LiftingError(factor * self.cells, factor * self.doubts, factor * self.square)


@serial_blas
def lifting_error(operator: Operator, g: BoundaryData) -> LiftingError:
    # This loads the compiled kernels.
    from ...estimate.enriched import Enriched

    matrices, offset = operator.matrices, operator.offset
    assert isinstance(matrices, Discretisation)
    richer, own = Enriched(matrices), lifting(matrices, offset, g).values
    space, boundary = richer.space, matrices.boundary
    data = SampledData(space, [richer.lift(each) for each in g.values], g.winners(space))
    fixed = boundary.facets(space, "dirichlet")
    natural = boundary.facets(space, "neumann", "robin")
    projected, left = data.projection(fixed)
    raised = richer.raised(own)
    change = Lifter(richer.matrices, offset).lift(projected, data.load(natural)).values - raised

    reactions = richer.reactions + offset
    found, square = (float(richer.mass_times(each)[1].sum()) for each in (change, raised))
    # By duality, a cell's energy error counts in L² with the weight h^(2α), where α is the exponent
    # of the corner that the cell touches, or else 1.
    exponents, strengths = corner_cells(richer.matrices)
    frequencies = (richer.scales + reactions) / operator.lowest
    causes = richer.energies(offset, change) * frequencies ** -np.minimum(exponents, 1)
    cells = _MARGIN * found * causes / (causes.sum() or 1.0)
    # A corner's local error would take the power 1, and the error that it spreads the power 2.
    slow = corner_shares(space.k, exponents, strengths, richer.scales, reactions)
    factors = (1 - slow) ** -1.5 / (1 - _LEFT_IN_LAYER * reactions / (reactions + richer.scales))

    unseen = _left_by_projection(richer.matrices, fixed, left)
    if (fluxes := Fluxes.of(matrices)) is not None and reactions.any():
        there = reactions[fluxes.cells].clip(min=1e-20 * operator.lowest)
        residuals = fluxes.residuals(own, data.at(fluxes.sides, fluxes.points))
        np.add.at(
            unseen, fluxes.cells, fluxes.unseen_square(fluxes.drives(residuals, there), there)
        )
    doubts = _doubts(matrices, richer.energies(offset, raised)) / operator.lowest
    cells = np.maximum(cells * factors, cells + unseen)
    return LiftingError(cells * (cells.sum() > _ROUND_OFF * square), doubts, square)


def _doubts(matrices: Discretisation, energies: Floats) -> Floats:
    """By cell, the lowest eigenvalue times the squared error that jumps of a or κ may cause.

    By duality, each such cell adds the root of its energy error times that of the dual solution's
    energy in the cell. The dual solution is taken to have its energy evenly spread.
    """
    jumps, space = find_jumps(matrices, None), matrices.space
    sizes = space.geometry.sizes(space.mesh.cells[jumps.cells])
    errors = np.zeros(len(energies))
    errors[jumps.cells] = np.sqrt(jumps.of_energy * energies[jumps.cells] * sizes / space.measure)
    return _DUAL * errors * float(errors.sum())


def _left_by_projection(richer: Discretisation, sides: Indices, left: Floats) -> Floats:
    """By cell, the squared error from the part of g that is too fine for the Dirichlet `sides`.

    A wave of frequency ω on the boundary decays like exp(−ω·depth), so its square counts over 2ω.
    """
    mesh = richer.space.mesh
    corners = mesh.sides()[sides]
    side, cells = holders(mesh, corners)
    lengths = np.linalg.norm(np.ptp(mesh.points[corners], axis=1), axis=1)
    errors = np.zeros(len(mesh.cells))
    np.add.at(errors, cells, (left * lengths / (2 * pi * (richer.space.k + 1)))[side])
    return errors

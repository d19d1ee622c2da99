"""The estimate of the relative error √(1 − ⟨f, u_h⟩/⟨f, u⟩), and where it applies."""

from dataclasses import dataclass
from math import comb, sqrt

import numpy as np

from ... import limits
from ...approximation.power import Power
from ...estimate.elements import shares_matrices
from ...fem.discretisation import Discretisation
from ...inputs.fields import Field
from ...support.arrays import Floats
from .system import System

# Beyond this share of the defect, the nodes' part is taken from the reduced basis.
_ROUGH = 0.3
# An estimate above this is right within 1.5 however much more is hidden.
_SATURATED = 0.7


@dataclass(frozen=True, eq=False)
class Estimate:
    """Either a `value` with each cell's `indicators`, or the `reason` why there is none.

    The squares of the indicators add up to that of the value, less what the nodes λ̃ leave.
    """

    value: float | None
    indicators: Floats | None = None
    reason: str | None = None


def obstacle(s: float, f: object, g: object) -> str | None:
    """Why no mesh has an estimate for these data, or None."""
    if s > 1:
        return "s is above 1, where ⟨f, u − u_h⟩ is no measure of the error"
    if g is not None:
        return "with boundary data g, ⟨f, u − u_h⟩ is no measure of the error"
    if isinstance(f, Field) and f.has_deltas:
        return "f has a point source, whose energy is infinite or nearly so"
    return None


def estimate_error(system: System, s: float, power: Power, energy: float) -> Estimate:
    """For the solution that `power` gives, whose ⟨f, u_h⟩ is `energy`."""
    space = system.matrices.space
    if reason := obstacle(s, system.source, system.g) or _too_large(system.matrices):
        return Estimate(None, reason=reason)
    defects = system.defects
    if not defects.sound:
        return Estimate(None, reason="the stretched cells are too many to factorise")

    def missed(eigenvalues: Floats) -> Floats:
        return eigenvalues**-s - power(eigenvalues)

    cells, nodes = defects.of_mesh(s), defects.energy(missed)
    if nodes > max(_ROUGH * cells.sum(), 1e-12 * energy):
        nodes = system.reduced(lambda eigenvalues: eigenvalues**-s).energy
        nodes -= system.reduced(power).energy
    defect = float(cells.sum()) + max(nodes, 0.0)
    if not defect:
        return Estimate(0.0, cells)
    value, hidden = sqrt(defect / (energy + defect)), system.hidden_defects(s)
    if hidden.sum() > defect and value < _SATURATED:
        centre = space.mesh.points[space.mesh.cells[hidden.argmax()]].mean(axis=0)
        place = ", ".join(f"{x:.4g}" for x in centre)
        reason = f"the mesh does not resolve f near ({place}). Raise the level, or give an accuracy"
        return Estimate(None, reason=reason)
    return Estimate(value, np.sqrt(cells / (energy + defect)))


def _too_large(matrices: Discretisation) -> str | None:
    space = matrices.space
    local = comb(space.k + 1 + space.dim, space.dim)
    each = 40 * local + (0 if shares_matrices(matrices) else 8 * local * (local + 1))
    if each * len(space.mesh.cells) <= limits.ESTIMATE_BYTES:
        return None
    return f"on this mesh it would pass the limit of {limits.ESTIMATE_BYTES:,} bytes"

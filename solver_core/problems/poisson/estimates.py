"""The estimate of the relative error √(1 − ⟨f, u_h⟩/⟨f, u⟩), and where it applies.

With boundary data, u = u_0 + v. The squared error is then D/(E + D), with the defect
D = ⟨f, u_0 − u_0,h⟩ + λ^s ‖v − v_h‖² and the energy E = ⟨f, u_0,h⟩ + λ^s ‖v_h‖², where λ is the
lowest eigenvalue and the norm is that of L².
"""

from dataclasses import dataclass
from math import comb, sqrt

import numpy as np

from ... import limits
from ...approximation.power import Power
from ...estimate.elements import shares_matrices
from ...inputs.fields import Field
from ...operators.reduced import Function
from ...riesz import RieszOperator
from ...support.arrays import Floats
from .riesz import solve_riesz
from .system import System

# If the nodes λ̃ seem to cause more than this share of the defect, the reduced basis measures their
# part accurately.
_NODE_SHARE = 0.3
# Unresolved data may add this share of the defect.
_HIDDEN = 0.6
# An estimate above this is right within a factor of 1.5, whatever the mesh leaves unresolved.
_SATURATED = 0.7


@dataclass(frozen=True, eq=False)
class Estimate:
    """Either a `value` with each cell's `indicators`, or the `reason` why there is none.

    The squared indicators add up to the squared value, less the error due to the nodes λ̃.
    """

    value: float | None
    indicators: Floats | None = None
    reason: str | None = None


def obstacle(s: float, f: object) -> str | None:
    """The reason why no mesh can give an estimate for this s and f, or None."""
    if s > 1:
        return "s is above 1, where ⟨f, u − u_h⟩ is no measure of the error"
    if isinstance(f, Field) and f.has_deltas:
        return "f has a point source, whose energy is infinite or nearly so"
    return None


def estimate_error(
    system: System,
    s: float,
    power: Function,
    energy: float | None = None,
    *,
    cautious: bool = False,
) -> Estimate:
    """Estimate the error of the solution computed with `power` in place of λ^(−s).

    `energy` is that solution's ⟨f, u_h⟩, if it is known. There is no estimate where the mesh does
    not resolve the data, unless `cautious` is set: then the most that they may add is counted.
    """
    if reason := obstacle(s, system.source) or _too_large(system):
        return Estimate(None, reason=reason)
    defects = system.defects
    if not defects.sound:
        return Estimate(None, reason="the stretched cells are too many to factorise")

    energy = system.rough_energy(s) if energy is None else energy - system.load.lifted_energy
    cells = system.mesh_defects(s)
    nodes = _node_defect(system, s, power, energy, max(_NODE_SHARE * cells.sum(), 1e-12 * energy))
    lifted = system.lifted_defects(s)
    cells, energy = cells + lifted.cells, max(energy, 0.0) + lifted.square
    defect = float(cells.sum()) + max(nodes, 0.0)
    hidden = system.hidden_defects(s)
    if cautious:
        cells, defect = cells + hidden, defect + float(hidden.sum())
    value = sqrt(defect / (energy + defect)) if defect else 0.0
    # In a cell where the data jump, the estimated error is itself in doubt.
    hidden[defects.jumps.cells] += cells[defects.jumps.cells]
    saturated = value > _SATURATED and not len(defects.jumps.cells)
    if hidden.sum() > _HIDDEN * defect and not (cautious or saturated):
        return Estimate(None, reason=_unresolved(system, int(hidden.argmax())))
    return Estimate(value, np.sqrt(cells / (energy + defect or 1.0)))


def _node_defect(system: System, s: float, power: Function, energy: float, small: float) -> float:
    """The part of ⟨f, u − u_h⟩ that the nodes cause. Below `small` it need not be accurate."""
    if system.is_riesz:
        if not (isinstance(power, Power) and power.rational and 0 < small < energy):
            return 0.0
        tight = RieszOperator(system.whole_space, s, small / energy)
        is_tighter = len(tight.rational.nodes) > len(power.rational.nodes)
        return solve_riesz(system, tight).energy - energy if is_tighter else 0.0
    rough = system.defects.energy(lambda eigenvalues: eigenvalues**-s - power(eigenvalues))
    if rough <= small:
        return rough
    return system.reduced(lambda eigenvalues: eigenvalues**-s).energy - system.reduced(power).energy


def _unresolved(system: System, cell: int) -> str:
    mesh, defects = system.matrices.space.mesh, system.defects
    place = ", ".join(f"{x:.4g}" for x in mesh.points[mesh.cells[cell]].mean(axis=0))
    if cell not in defects.jumps.cells:
        return f"the mesh does not resolve f near ({place}). Raise the level"
    role = defects.jumps.role
    way = "Type it as a formula" if role == "f" else "Use a mesh that has sides along the jump"
    return f"{role} jumps within cells, as near ({place}), where it is only sampled. {way}"


def _too_large(system: System) -> str | None:
    matrices, space = system.matrices, system.matrices.space
    local = comb(space.k + 1 + space.dim, space.dim)
    each = 40 * local + (0 if shares_matrices(matrices) else 8 * local * (local + 1))
    if system.g is not None:
        # The lifting's reference solution needs assembled matrices of order k + 1.
        each += 50 * local**2
    if system.is_riesz:
        # It is solved for with order k + 1, here and on an exterior that is larger in 3D.
        each += 250 * local**2 * (8 if space.dim == 3 else 1)
    if each * len(space.mesh.cells) <= limits.ESTIMATE_BYTES:
        return None
    return f"on this mesh it would pass the limit of {limits.ESTIMATE_BYTES:,} bytes"

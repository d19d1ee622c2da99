"""The operator itself, M⁻¹S, applied to a vector, and the norm that goes with it."""

import numpy as np
from scipy.sparse.linalg import LinearOperator, cg

from ..fem.matrices import Matrices
from ..shifted.engines import engine
from ..support.arrays import Floats
from ..support.cancel import checkpoint
from ..support.errors import ConvergenceError


def norm(matrices: Matrices, vector: Floats) -> float:
    """√(vᵀMv), which is the L² norm of a finite element function."""
    scale = np.abs(vector).max()
    if not 0 < scale < np.inf:
        return float(scale)
    return float(scale * np.sqrt((vector / scale) @ (matrices.pencil.mass @ (vector / scale))))


def solve_mass(matrices: Matrices, load: Floats) -> Floats:
    """M⁻¹ load to round-off. Scaled by its diagonal, M is well conditioned on any mesh."""
    root, size = matrices.pencil.diagonals[1] ** -0.5, np.abs(load).max()
    if not 0 < size < np.inf:
        return load.copy()
    mass = matrices.pencil.mass
    scaled = LinearOperator(mass.shape, lambda x: root * (mass @ (root * x)), dtype=float)
    solution, failed = cg(scaled, root * load / size, rtol=1e-15, callback=lambda _: checkpoint())
    if failed:
        raise ConvergenceError("CG did not converge for the mass matrix.")
    return size * root * solution


def forward(matrices: Matrices, offset: float, vector: Floats) -> Floats:
    """(M⁻¹S + offset) vector."""
    image = engine("fused")[1].stiffness_times(matrices, vector[:, None])[:, 0]
    return solve_mass(matrices, image) + offset * vector

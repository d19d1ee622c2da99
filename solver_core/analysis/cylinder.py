"""The solution U(x, y) of the extended problem (Section 3)."""

from math import gamma

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import kv

from ..problems.poisson.solution import Solution
from ..problems.poisson.system import System
from ..support.arrays import Floats, Indices
from ..support.errors import InputError


def profile(s: float, eigenvalue: ArrayLike, heights: ArrayLike) -> Floats:
    """ψ(y) = c_s (√λ y)^s K_s(√λ y), which falls from ψ(0) = 1. The arguments broadcast."""
    z = np.sqrt(eigenvalue) * np.asarray(heights, dtype=float)
    inner = np.clip(z, 1e-300, 690)
    return np.where(z > 0, 2 ** (1 - s) / gamma(s) * inner**s * kv(s, inner), 1.0)


def extension(solution: Solution, heights: ArrayLike, nodes: Indices | None = None) -> Floats:
    """U at each of the heights (rows) and each of the solution's points, or only at `nodes`.

    Each mode of u_h is multiplied by its own profile ψ(y), by way of the reduced basis. The lifting
    of the boundary data solves L v = 0, so it does not change with the height.
    """
    problem, y = solution.problem, np.reshape(heights, (-1, 1))
    if problem.powers[0]:
        raise InputError(f"The extension needs s below 1, not s = {problem.s:g}.")
    system = System.of(problem)
    n = system.matrices.n
    wanted = np.arange(len(solution.values)) if nodes is None else np.asarray(nodes)
    numbers = system.matrices.unknown[wanted]
    unknown = numbers.clip(max=n - 1)

    combination = system.reduced(
        lambda eigenvalues: profile(problem.s, eigenvalues, y) * solution.power(eigenvalues)
    )
    values = combination.coefficients @ combination.rows[:, unknown]
    if (constant := system.constant_part(problem.s)) is not None:
        values += profile(problem.s, system.offset, y) * constant[0][unknown]
    values *= numbers < n
    return values + lifted.values[wanted] if (lifted := system.lifting) else values

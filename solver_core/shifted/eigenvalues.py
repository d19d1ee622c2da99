"""The lower end of the discrete spectrum. Constants in the null space are left out."""

from dataclasses import replace

import numpy as np
from scipy.linalg import eigh
from scipy.sparse.linalg import LinearOperator, eigsh, splu

from ..fem.operator import Operator
from ..fem.space import Space
from ..inputs.fields import Field
from ..support.arrays import Floats
from ..support.cache import cached
from ..support.cancel import checkpoint
from ..support.errors import ConvergenceError
from .pyamg_path import preconditioner

_DENSE = 600
# The most unknowns, by dimension, for which many eigenvalues take a few seconds at most.
AFFORDABLE = {1: 20_000, 2: 20_000, 3: 6_000}


def at_level(operator: Operator, level: int) -> Operator:
    space = operator.space
    if level == space.level:
        return operator
    return replace(operator, space=Space(space.domain, level, space.k))


def lower_spectrum(operator: Operator, count: int) -> Floats:
    """Up to `count` eigenvalues. A mesh too large for that gives those of a multigrid level."""

    def compute() -> Floats:
        pencil, zeros = operator.pencil, operator.constants[0].shape[1]
        if pencil.n > AFFORDABLE[operator.space.dim]:
            affordable = AFFORDABLE[operator.space.dim]
            pencil = next(each for each in operator.hierarchy.coarse if each.n <= affordable)
        wanted = count + zeros
        if pencil.n <= max(_DENSE, 3 * wanted):
            values = eigh(pencil.stiffness.toarray(), pencil.mass.toarray(), eigvals_only=True)
            return values[zeros:wanted]
        shift = lowest_eigenvalue(operator)
        factors = splu(pencil.shifted(shift).tocsc(), permc_spec="MMD_AT_PLUS_A")

        def solve(load: Floats) -> Floats:
            checkpoint()
            return factors.solve(load)

        values = eigsh(
            pencil.stiffness,
            wanted,
            pencil.mass,
            sigma=-shift,
            OPinv=LinearOperator(pencil.pair.shape, solve, dtype=float),
            v0=np.random.default_rng(0).random(pencil.n),
            return_eigenvectors=False,
        )
        return np.sort(values)[zeros:]

    return cached(("lower spectrum", operator.key, count), compute)


def lowest_eigenvalue(operator: Operator) -> float:
    """λ_0, from above. With uniform data, some hundred unknowns give it to a few per cent."""
    if not (isinstance(operator.a, Field) or operator.boundary.parts):
        levels = (at_level(operator, level) for level in range(operator.space.level))
        operator = next((coarse for coarse in levels if coarse.n >= 300), operator)
    return lowest_pair(operator)[0]


def lowest_pair(operator: Operator, tolerance: float = 1e-4) -> tuple[float, Floats]:
    """The lowest eigenvalue, and its eigenvector with largest entry 1, by LOBPCG."""

    def compute() -> tuple[float, Floats]:
        stiffness, mass = operator.pencil.stiffness, operator.pencil.mass
        precondition = preconditioner(operator, 0.0)
        start = np.random.default_rng(0).random(operator.n)
        search = [operator.without_constants(start)]
        for _ in range(1_000):
            checkpoint()
            basis = np.column_stack(search)
            basis /= np.sqrt((basis * (mass @ basis)).sum(axis=0))
            sizes, directions = np.linalg.eigh(basis.T @ (mass @ basis))
            frame = directions[:, sizes > 1e-12] / np.sqrt(sizes[sizes > 1e-12])
            values, vectors = np.linalg.eigh(frame.T @ (basis.T @ (stiffness @ basis)) @ frame)
            mix = frame @ vectors[:, 0]
            vector = operator.without_constants(basis @ mix)
            residual = stiffness @ vector - values[0] * (mass @ vector)
            correction = operator.without_constants(precondition @ residual)
            if abs(residual @ correction) <= tolerance**2 * values[0]:
                return float(values[0]), vector / vector[np.abs(vector).argmax()]
            search = [vector, correction] + ([basis[:, 1:] @ mix[1:]] if len(mix) > 1 else [])
        raise ConvergenceError("The lowest eigenvalue did not converge in 1,000 iterations.")

    return cached(("lowest pair", operator.key, tolerance), compute)

"""The lower end of the discrete spectrum. Constants in the null space are left out."""

import numpy as np
from scipy.linalg import eigh

from ..fem.discretisation import Discretisation
from ..fem.matrices import Matrices
from ..support.arrays import Floats
from ..support.cache import cached
from ..support.cancel import checkpoint
from ..support.errors import ConvergenceError
from .engines import Prepared, engine
from .lanczos import block_values, restarted_pairs
from .pyamg_path import preconditioner, superlu
from .solves import trial_vector

_DENSE = 600
# The most unknowns, by dimension, for which many eigenvalues take a few seconds at most.
AFFORDABLE = {1: 20_000, 2: 20_000, 3: 6_000}


def lower_spectrum(matrices: Discretisation, count: int) -> Floats:
    """Up to `count` eigenvalues. A mesh too large for that gives those of a multigrid level."""

    def compute() -> Floats:
        affordable = AFFORDABLE[matrices.space.dim]
        pencil, wanted = matrices.pencil, count + matrices.nullity
        if pencil.n > affordable:
            pencil = next(each for each in matrices.hierarchy.coarse if each.n <= affordable)
        if pencil.n <= max(_DENSE, 3 * wanted):
            values = eigh(pencil.stiffness.toarray(), pencil.mass.toarray(), eigvals_only=True)
            return values[matrices.nullity : wanted]
        shift = lowest_eigenvalue(matrices)
        solve = superlu(pencil, shift)
        if (values := block_values(pencil, shift, solve, wanted)) is None:
            values = restarted_pairs(pencil, shift, solve, wanted)[0]
        return values[matrices.nullity :]

    return cached(("lower spectrum", matrices.key, count), compute)


def lowest_eigenpairs(matrices: Matrices, count: int) -> tuple[Floats, Floats]:
    """So many eigenvalues in rising order, and their M-orthonormal eigenvectors as columns."""
    pencil, zeros = matrices.pencil, matrices.nullity
    if not count:
        return np.empty(0), np.empty((pencil.n, 0))
    shift = lowest_eigenvalue(matrices)
    if pencil.n <= max(_DENSE, 4 * count + zeros):
        return _dense_pairs(matrices, shift, count)

    systems = Prepared(matrices, np.array([shift]))

    def solve(load: Floats) -> Floats:
        solves = systems.solve(matrices.split_load(load)[0], 1e-11)
        return matrices.without_constants(next(solves).vectors[:, 0])

    return restarted_pairs(pencil, shift, solve, count)


def lowest_eigenvalue(matrices: Matrices) -> float:
    """λ_0 from above, to a few per cent."""
    return cached(("lowest", matrices.key), lambda: lowest_pair(matrices.stand_in)[0])


def _dense_pairs(matrices: Matrices, shift: float, count: int) -> tuple[Floats, Floats]:
    stiffness, mass = matrices.pencil.stiffness.toarray(), matrices.pencil.mass.toarray()
    wanted = slice(matrices.nullity, matrices.nullity + count)
    if matrices.highest < 1e8 * shift:
        values, vectors = eigh(stiffness, mass)
        return values[wanted], vectors[:, wanted]
    # Round-off is relative to the largest eigenvalue: the inverse problem keeps the low ones.
    inverses, vectors = eigh(mass, stiffness + shift * mass)
    inverses = np.maximum(inverses[::-1][wanted], 1 / (matrices.highest + shift))
    return 1 / inverses - shift, vectors[:, ::-1][:, wanted] / np.sqrt(inverses)


def lowest_pair(matrices: Matrices, tolerance: float | None = None) -> tuple[float, Floats]:
    """The lowest eigenvalue, and its eigenvector with largest entry 1, by LOBPCG.

    It stops on the relative residual in the preconditioner's norm, which no scaling changes.
    SciPy's `lobpcg` knows only an absolute Euclidean one. On the square at level 7 it stopped 1,000
    times too high, with no warning, for a = 1e-9 (1 + x), and never met its test for 1e9 (1 + x).
    """

    def compute() -> tuple[float, Floats]:
        stiffness, mass = matrices.pencil.stiffness, matrices.pencil.mass
        precondition, wanted = None, tolerance or 1e-4
        # Multigrid is judged once it has had its chance, or at once where the scales are wild.
        scales = np.divide(*matrices.pencil.diagonals)
        trial = 0 if scales.max() > 1e4 * scales.min() > 0 else 8
        search = [matrices.without_constants(trial_vector(matrices))]
        for iteration in range(5_000):
            checkpoint()
            if iteration == trial and (factor := engine("fused")[1].factor_if_slow(matrices, 0.0)):
                # With an exact inverse the residual bounds the error, and needs no margin.
                precondition, wanted = factor, tolerance or 1e-2
            precondition = precondition or preconditioner(matrices, 0.0)
            basis = np.column_stack(search)
            basis /= np.sqrt((basis * (mass @ basis)).sum(axis=0))
            sizes, directions = np.linalg.eigh(basis.T @ (mass @ basis))
            frame = directions[:, sizes > 1e-12] / np.sqrt(sizes[sizes > 1e-12])
            values, vectors = np.linalg.eigh(frame.T @ (basis.T @ (stiffness @ basis)) @ frame)
            mix = frame @ vectors[:, 0]
            vector = matrices.without_constants(basis @ mix)
            residual = stiffness @ vector - values[0] * (mass @ vector)
            correction = matrices.without_constants(precondition(residual))
            if abs(residual @ correction) <= wanted**2 * values[0] or values[0] <= 0:
                return float(values[0]), vector / vector[np.abs(vector).argmax()]
            search = [vector, correction] + ([basis[:, 1:] @ mix[1:]] if len(mix) > 1 else [])
        raise ConvergenceError("The lowest eigenvalue did not converge in 5,000 iterations.")

    return cached(("lowest pair", matrices.key, tolerance), compute)

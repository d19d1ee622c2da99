"""The lower end of the discrete spectrum. Constants in the null space are left out.

Each of four eigensolvers has a case that the others serve badly. LOBPCG finds one pair on any mesh
with no factorisation, and LAPACK all pairs of a small one. ARPACK finds many pairs in bounded
memory. Block Lanczos finds values alone in 0.4 of ARPACK's time, which the sliders need.
"""

from functools import partial

import numpy as np
from scipy.linalg import eigh

from ..domains import BUILT_IN
from ..fem.boundary import Boundary
from ..fem.discretisation import Discretisation
from ..fem.matrices import Matrices
from ..support.arrays import Floats
from ..support.cache import cached, stored
from ..support.cancel import checkpoint
from ..support.errors import ConvergenceError
from .engines import Prepared, engine
from .lanczos import arpack_pairs, block_lanczos_values
from .pyamg_path import preconditioner, stiffness_times, superlu
from .ritz import ritz_pairs
from .solves import is_ill_conditioned, lost_in_round_off, trial_vector

_DENSE = 600
# Rounding a vector adds 1e-32 of the terms of vᵀSv to their sum, which must stay far above that.
_MOST_CANCELLATION = 1e24
# Assembly adds the round-off of a cell's stiff direction to its soft one.
_MOST_ANISOTROPY = 1e12
# The widest spectrum whose low end survives a dense eigendecomposition.
_WIDEST = 1e23
# The most unknowns, by dimension, for which many eigenvalues take a few seconds at most.
AFFORDABLE = {1: 20_000, 2: 20_000, 3: 6_000}


def lower_spectrum(matrices: Discretisation, count: int) -> Floats:
    """Up to `count` eigenvalues. A mesh too large for that gives those of a multigrid level."""

    def compute() -> Floats:
        affordable = AFFORDABLE[matrices.space.dim]
        if is_ill_conditioned(matrices):
            return lowest_eigenpairs(matrices, min(count, matrices.n - matrices.nullity))[0]
        pencil, wanted = matrices.pencil, count + matrices.nullity
        if pencil.n > affordable:
            pencil = next(each for each in matrices.hierarchy.coarse if each.n <= affordable)
        if pencil.n <= max(_DENSE, 3 * wanted):
            values = eigh(pencil.stiffness.toarray(), pencil.mass.toarray(), eigvals_only=True)
            return values[matrices.nullity : wanted]
        shift = lowest_eigenvalue(matrices)
        solve = superlu(pencil, shift)
        if (values := block_lanczos_values(pencil, shift, solve, wanted)) is None:
            values = arpack_pairs(pencil, shift, solve, wanted)[0]
        return values[matrices.nullity :]

    space = matrices.space
    # Nothing of a user's own problem is written to disk.
    if space.domain in BUILT_IN.values() and matrices == Discretisation(space, Boundary()):
        return stored(f"lower spectrum {space.domain.key} {space.level} {space.k} {count}", compute)
    return cached(("lower spectrum", matrices.key, count), compute)


def lowest_eigenpairs(matrices: Matrices, count: int) -> tuple[Floats, Floats]:
    """The lowest `count` eigenvalues in rising order, and M-orthonormal eigenvectors as columns."""
    pencil, zeros = matrices.pencil, matrices.nullity
    if not count:
        return np.empty(0), np.empty((pencil.n, 0))
    shift = lowest_eigenvalue(matrices)
    if pencil.n <= max(_DENSE, 4 * count + zeros):
        if matrices.highest > _WIDEST * shift:
            raise lost_in_round_off(matrices, "in a dense eigendecomposition")
        values, vectors = eigh(pencil.stiffness.toarray(), pencil.mass.toarray())
        values, vectors = _refined(matrices, values, vectors, zeros)
        return values[zeros:][:count], vectors[:, zeros:][:, :count]

    while True:
        solve = partial(_solve, Prepared(matrices, np.array([shift])))
        values, vectors = arpack_pairs(pencil, shift, solve, count)
        # Round-off is relative to 1/shift, so it spoils the eigenvalues that lie far above it.
        if (-shift < values[0] and values[-1] < 1e5 * shift) or shift > matrices.highest:
            return _refined(matrices, values, vectors, 0, shift)
        shift *= 1e4


def _solve(system: Prepared, load: Floats) -> Floats:
    solves = system.solve(system.matrices.split_load(load)[0], 1e-11)
    return system.matrices.without_constants(next(solves).vectors[:, 0])


def lowest_eigenvalue(matrices: Matrices) -> float:
    """The lowest eigenvalue λ_0, or a few per cent more. It is refused if round-off hides it."""

    def compute() -> float:
        small = matrices.stand_in
        value, vector = lowest_pair(small)
        energy = value * (vector @ (small.pencil.mass @ vector))
        if (cancellation := small.cancellation(vector, energy)) > _MOST_ANISOTROPY and (
            cancellation * max(matrices.highest / small.highest, 1) > _MOST_CANCELLATION
            or _anisotropy(small, vector) > _MOST_ANISOTROPY * energy
        ):
            raise lost_in_round_off(matrices, "beside the largest")
        return value

    return cached(("lowest", matrices.key), compute)


def _anisotropy(matrices: Matrices, vector: Floats) -> float:
    """What vᵀSv would be if a mesh were as stiff in every direction as in its stiffest."""
    if matrices.dim is None or matrices.contrast > 1e6:
        return 0.0
    entries, diagonal = matrices.pencil.stiffness.tocoo(), matrices.pencil.diagonals[0]
    i, j = entries.row, entries.col
    return float(np.minimum(diagonal[i], diagonal[j]) @ (vector[i] - vector[j]) ** 2) / 10


def _refined(
    matrices: Matrices, values: Floats, vectors: Floats, zeros: int, shift: float = 0.0
) -> tuple[Floats, Floats]:
    """Recompute in their own span the eigenpairs that lie far below the largest or the `shift`.

    An eigensolver's round-off is relative to those two. The first `zeros` pairs are the null space.
    """
    top = max(values[-1], shift)
    while values[zeros] < 1e-8 * top:
        count = int(np.count_nonzero(values < 1e-5 * top))
        low = vectors[:, :count]
        image = np.column_stack([stiffness_times(matrices, x[:, None]) for x in low.T])
        values[:count], rotation = np.linalg.eigh(low.T @ image)
        vectors[:, :count], top = low @ rotation, values[count - 1]
        if top <= 0:
            raise lost_in_round_off(matrices, "beside the higher ones")
    return values, vectors


def lowest_pair(matrices: Matrices, tolerance: float | None = None) -> tuple[float, Floats]:
    """The lowest eigenvalue, and its eigenvector with largest entry 1, by LOBPCG.

    It stops on the relative residual in the preconditioner's norm, which no scaling changes.
    SciPy's `lobpcg` knows only an absolute Euclidean one. On the square at level 7 it stopped 1,000
    times too high, with no warning, for a = 1e-9 (1 + x), and never met its test for 1e9 (1 + x).
    """

    def compute() -> tuple[float, Floats]:
        stiffness, mass = matrices.pencil.stiffness, matrices.pencil.mass
        precondition, wanted, ill = None, tolerance or 1e-4, is_ill_conditioned(matrices)
        multiply = partial(stiffness_times, matrices) if ill else stiffness.dot
        # Multigrid is judged once it has had its chance, or at once where the scales are wild.
        diagonal, scales = stiffness.diagonal(), np.divide(*matrices.pencil.diagonals)
        trial = 0 if ill or scales.max() > 1e4 * scales.min() > 0 else 8
        search = [matrices.without_constants(trial_vector(matrices))]
        for iteration in range(5_000):
            checkpoint()
            if iteration == trial and (factor := engine("fused")[1].factor_if_slow(matrices, 0.0)):
                # With an exact inverse the residual bounds the error, and needs no margin.
                precondition, wanted = factor, tolerance or 1e-2
                # Inverse iteration takes out the high modes, whose round-off would hide the lowest.
                for _ in range(3 * ill):
                    smooth = matrices.without_constants(factor(mass @ search[0]))
                    search = [smooth / np.abs(smooth).max()]
            precondition = precondition or preconditioner(matrices, 0.0)
            basis = np.column_stack(search)
            basis /= np.sqrt((basis * (mass @ basis)).sum(axis=0))
            mix = _lowest_mix(basis.T @ (mass @ basis), basis.T @ multiply(basis), ill)
            vector = matrices.without_constants(basis @ mix)
            image, dual = multiply(vector[:, None])[:, 0], mass @ vector
            value = float(vector @ image / (vector @ dual))
            residual = image - value * dual
            correction = matrices.without_constants(precondition(residual))
            # Rounding the vector's entries leaves a residual, too.
            noise = 1e-30 * (vector**2 @ diagonal)
            if abs(residual @ correction) <= wanted**2 * value + noise or value <= 0:
                return value, vector / vector[np.abs(vector).argmax()]
            search = [vector, correction] + ([basis[:, 1:] @ mix[1:]] if len(mix) > 1 else [])
        raise ConvergenceError("The lowest eigenvalue did not converge in 5,000 iterations.")

    return cached(("lowest pair", matrices.key, tolerance), compute)


def _lowest_mix(mass: Floats, stiffness: Floats, ill_conditioned: bool) -> Floats:
    """The lowest Ritz vector of two Gram matrices, of mass 1. Given matrices may be indefinite."""
    if ill_conditioned and np.diag(stiffness).min() > 0:
        mix = ritz_pairs(mass, stiffness)[1][:, -1]
        return mix / np.sqrt(mix @ mass @ mix)
    # With the roles exchanged, the first vector is the lowest whatever its value's sign.
    return ritz_pairs(stiffness, mass)[1][:, 0]

"""The lowest eigenvalues of a pencil, with every copy, by shift-and-invert Lanczos."""

from collections.abc import Callable

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.linalg import LinearOperator, eigsh

from ..fem.pencil import Pencil
from ..support.arrays import Floats
from ..support.cancel import checkpoint

# Inverts S + shift·M.
Solve = Callable[[Floats], Floats]

_WIDTH = 8
# Of the residuals, relative to the values. Their errors go like its square.
_TOLERANCE = 1e-6
_VECTOR_TOLERANCE = 1e-11


def restarted_pairs(
    pencil: Pencil, shift: float, solve: Solve, count: int
) -> tuple[Floats, Floats]:
    """So many values in rising order, and their vectors, by SciPy's ARPACK.

    It finds the copies of a multiple value by round-off alone, and may miss some. So it searches
    again, beside the vectors that it has, until it finds nothing lower.
    """
    stiffness, mass, random = pencil.stiffness, pencil.mass, np.random.default_rng(0)

    def search(known: Floats, wanted: int, tol: float) -> tuple[Floats, Floats]:
        def invert(load: Floats) -> Floats:
            checkpoint()
            x = solve(load - mass @ (known @ (known.T @ load)) if known.size else load)
            return x - known @ (known.T @ (mass @ x)) if known.size else x

        inverse = LinearOperator(mass.shape, invert, dtype=float)
        start = random.random(pencil.n)
        values, vectors = eigsh(stiffness, wanted, mass, -shift, v0=start, tol=tol, OPinv=inverse)
        return values, vectors

    values, vectors = search(np.empty((pencil.n, 0)), count, _VECTOR_TOLERANCE)
    while True:
        order = np.argsort(values)[:count]
        values, vectors = values[order], vectors[:, order]
        missed = search(vectors, 1, _TOLERANCE)[0][0]
        above = np.count_nonzero(values > missed + 1e-8 * (missed + shift))
        if not above:
            return values, vectors
        more = search(vectors, int(above), _VECTOR_TOLERANCE)
        values, vectors = np.r_[values, more[0]], np.hstack([vectors, more[1]])


def block_values(pencil: Pencil, shift: float, solve: Solve, count: int) -> Floats | None:
    """The values alone, by blocks of columns and with no restart, which suits a small pencil.

    For 200 of them this takes 0.4 of the time of ARPACK, and leaves the interpreter to other
    threads. None if some may have been missed: a block finds at most its width in copies.
    """
    n, mass = pencil.n, pencil.mass
    most = min(n - _WIDTH, 4 * count + 30 * _WIDTH) // _WIDTH * _WIDTH
    basis, projected = np.empty((most, n)), np.zeros((most + _WIDTH, most))
    rows, _ = _orthonormal(np.random.default_rng(0).standard_normal((_WIDTH, n)), mass)
    next_check = 2 * count + 8 * _WIDTH
    for start in range(0, most, _WIDTH):
        checkpoint()
        end = start + _WIDTH
        basis[start:end], recent = rows, basis[max(start - _WIDTH, 0) : end]
        rows = solve(mass @ rows.T).T
        overlap = (mass @ rows.T).T @ recent.T
        try:
            rows, first = _orthonormal(rows - overlap @ recent, mass)
            rows -= (mass @ rows.T).T @ basis[:end].T @ basis[:end]
            rows, second = _orthonormal(rows, mass)
        except np.linalg.LinAlgError:  # The basis spans an invariant subspace.
            return None
        coupling = (first @ second).T
        projected[start : end + _WIDTH, start:end] = np.vstack([overlap[:, -_WIDTH:], coupling])
        if end >= min(next_check, most):
            values, vectors = (each[..., ::-1] for each in np.linalg.eigh(projected[:end, :end]))
            values = values[:count]
            residuals = np.linalg.norm(coupling @ vectors[start:, :count], axis=0)
            if (residuals <= _TOLERANCE * values).all():
                copies = values[_WIDTH - 1 :] > (1 - 100 * _TOLERANCE) * values[: 1 - _WIDTH]
                return None if copies.any() else 1 / values - shift
            next_check = end + end // 10
    return None


def _orthonormal(rows: Floats, mass: csr_array) -> tuple[Floats, Floats]:
    """Rows that are so in the inner product of `mass`, and the factor that gives the old ones."""
    factor = np.linalg.cholesky(rows @ (mass @ rows.T))
    if factor.diagonal().min() < 1e-6 * factor.diagonal().max():
        raise np.linalg.LinAlgError
    return np.linalg.inv(factor) @ rows, factor

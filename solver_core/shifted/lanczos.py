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

_BLOCK = 8
# The residuals allowed, relative to the eigenvalues. An eigenvalue's error is about the square.
_TOLERANCE = 1e-6
_VECTOR_TOLERANCE = 1e-11


def arpack_pairs(pencil: Pencil, shift: float, solve: Solve, count: int) -> tuple[Floats, Floats]:
    """The lowest `count` eigenvalues in rising order, and their eigenvectors, by SciPy's ARPACK.

    ARPACK finds the copies of a multiple eigenvalue by round-off alone, and may miss some. So the
    known vectors are deflated and the search is repeated, until it finds no lower eigenvalue.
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


def block_lanczos_values(pencil: Pencil, shift: float, solve: Solve, count: int) -> Floats | None:
    """The lowest `count` eigenvalues by block Lanczos with no restart, which suits a small pencil.

    Unlike ARPACK, it leaves the interpreter to other threads. The result is None if some values may
    have been missed, since a block finds no more copies of a multiple value than it has columns.
    """
    n, mass = pencil.n, pencil.mass
    most = min(n - _BLOCK, 4 * count + 30 * _BLOCK) // _BLOCK * _BLOCK
    basis, projected = np.empty((most, n)), np.zeros((most + _BLOCK, most))
    rows, _ = _orthonormal(np.random.default_rng(0).standard_normal((_BLOCK, n)), mass)
    next_check = 2 * count + 8 * _BLOCK
    for start in range(0, most, _BLOCK):
        checkpoint()
        end = start + _BLOCK
        basis[start:end], recent = rows, basis[max(start - _BLOCK, 0) : end]
        rows = solve(mass @ rows.T).T
        overlap = (mass @ rows.T).T @ recent.T
        try:
            rows, first = _orthonormal(rows - overlap @ recent, mass)
            rows -= (mass @ rows.T).T @ basis[:end].T @ basis[:end]
            rows, second = _orthonormal(rows, mass)
        except np.linalg.LinAlgError:  # The basis spans an invariant subspace.
            return None
        coupling = (first @ second).T
        projected[start : end + _BLOCK, start:end] = np.vstack([overlap[:, -_BLOCK:], coupling])
        if end >= min(next_check, most):
            values, vectors = (each[..., ::-1] for each in np.linalg.eigh(projected[:end, :end]))
            values = values[:count]
            residuals = np.linalg.norm(coupling @ vectors[start:, :count], axis=0)
            if (residuals <= _TOLERANCE * values).all():
                copies = values[_BLOCK - 1 :] > (1 - 100 * _TOLERANCE) * values[: 1 - _BLOCK]
                return None if copies.any() else 1 / values - shift
            next_check = end + end // 10
    return None


def _orthonormal(rows: Floats, mass: csr_array) -> tuple[Floats, Floats]:
    """Cholesky QR: M-orthonormal rows, and the triangular factor that gives back the old rows."""
    factor = np.linalg.cholesky(rows @ (mass @ rows.T))
    if factor.diagonal().min() < 1e-6 * factor.diagonal().max():
        raise np.linalg.LinAlgError
    return np.linalg.inv(factor) @ rows, factor

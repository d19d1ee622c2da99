"""Matrices that the user gives, checked."""

from collections.abc import Hashable
from hashlib import sha256
from typing import Any

import numpy as np
from scipy.sparse import csr_array, diags_array, eye_array, issparse
from scipy.sparse.linalg import ArpackNoConvergence, eigsh

from ..fem.matrices import Matrices
from ..fem.pencil import Pencil
from ..shifted.eigenvalues import lowest_pair
from ..support.arrays import Floats
from ..support.errors import ConvergenceError, InputError, quoted

# An eigenvalue this far below the largest cannot be told from zero.
_SINGULAR = 1e-14
_LEAST_MASS = 1e-8


class GivenMatrices(Matrices):
    """Copies of S and M, which is the identity if there is none. Multigrid on them is algebraic."""

    def __init__(self, stiffness: Any, mass: Any) -> None:
        stiffness, round_off = _symmetric("stiffness", stiffness)
        size = stiffness.shape[0]
        mass = eye_array(size, format="csr") if mass is None else _symmetric("mass", mass)[0]
        if mass.shape != stiffness.shape:
            raise InputError(
                f"stiffness is {size:,} × {size:,}, but mass is {mass.shape[0]:,} × "
                f"{mass.shape[0]:,}: they must have the same size."
            )
        self._least_mass = _least_mass(mass)
        self._pencil = pencil = Pencil.of(stiffness, mass)
        sums = stiffness.sum(axis=1)
        self._row_sums = np.where(np.abs(sums) > round_off * pencil.absolute_row_sums, sums, 0.0)
        digest = sha256()
        for array in (pencil.starts, pencil.columns, pencil.entries, self._row_sums):
            digest.update(np.ascontiguousarray(array).data)
        self._key = digest.hexdigest()
        self._check_definite()

    @property
    def key(self) -> Hashable:
        return self._key

    @property
    def n(self) -> int:
        return self._pencil.n

    @property
    def pencil(self) -> Pencil:
        return self._pencil

    @property
    def row_sums(self) -> Floats:
        return self._row_sums

    @property
    def least_mass(self) -> float:
        return self._least_mass

    @property
    def sweeps(self) -> int:
        return 1 if len(self._pencil.columns) < 10 * self.n else 2

    def _check_definite(self) -> None:
        diagonal, reach = self._pencil.diagonals[0], self._pencil.absolute_row_sums
        if not reach.any():
            raise InputError("stiffness is zero.")
        if (wrong := np.flatnonzero((diagonal <= 0) & (reach > 0))).size:
            raise InputError(
                f"stiffness is not positive semidefinite: its diagonal entry {wrong[0]} is "
                f"{diagonal[wrong[0]]:.3g}. It must have the sign of −Δ."
            )
        try:
            lowest, vector = lowest_pair(self)
        except ConvergenceError:
            raise InputError(
                "stiffness is not definite enough: its lowest eigenvalue cannot be found. Add a "
                "multiple of mass to it."
            ) from None
        # What round-off in the entries does to this eigenvalue.
        blur = _SINGULAR * (vector**2 @ reach) / (vector @ (self._pencil.mass @ vector))
        if lowest < -blur:
            raise InputError(
                f"stiffness is not positive semidefinite: it has an eigenvalue of {lowest:.3g} or "
                "less."
            )
        if lowest <= blur:
            raise InputError(
                "stiffness is not definite enough: it is singular for a vector that is not "
                "constant. Add a multiple of mass to it or, for a normalised graph Laplacian, give "
                "the plain one with the degrees as mass."
            )


def _symmetric(name: str, given: Any) -> tuple[csr_array, float]:
    """The matrix in double precision, and the relative round-off that its own type allows."""
    if not (issparse(given) or isinstance(given, np.ndarray)) or given.dtype.kind not in "biuf":
        kind = f"of {given.dtype}" if hasattr(given, "dtype") else f"a {type(given).__name__}"
        raise InputError(f"{name} must be a real SciPy sparse matrix or NumPy array, not {kind}.")
    if given.ndim != 2 or given.shape[0] != given.shape[1] or not given.shape[0]:
        raise InputError(f"{name} has the shape {quoted(given.shape)}: it must be a square matrix.")
    round_off = 32 * float(np.finfo(np.float32 if given.dtype == np.float32 else float).eps)
    matrix = csr_array(given, dtype=float, copy=True)
    if not (np.abs(matrix.data) < 1e150).all():
        raise InputError(f"{name} has an entry that is NaN, infinite or above 1e150.")
    skew, sizes = (matrix - matrix.T).tocoo(), np.sqrt(np.abs(matrix.diagonal()))
    excess = np.abs(skew.data) - max(round_off, 1e-11) * sizes[skew.row] * sizes[skew.col]
    if (excess > 0).any():
        i, j = skew.row[excess.argmax()], skew.col[excess.argmax()]
        raise InputError(
            f"{name} is not symmetric: its entry ({i}, {j}) is {matrix[i, j]:.6g}, but ({j}, {i}) "
            f"is {matrix[j, i]:.6g}. For Dirichlet nodes, leave out both rows and columns."
        )
    return (matrix + matrix.T) / 2, round_off


def _least_mass(mass: csr_array) -> float:
    diagonal = mass.diagonal()
    if diagonal.min() <= 0:
        raise InputError(
            f"mass is not positive definite: its diagonal entry {diagonal.argmin()} is "
            f"{diagonal.min():.3g}."
        )
    if mass.count_nonzero() == len(diagonal):
        return 1.0
    scale = diags_array(diagonal**-0.5)
    scaled = scale @ mass @ scale
    if len(diagonal) < 200:
        least = np.linalg.eigvalsh(scaled.toarray())[0]
    else:
        start = np.random.default_rng(0).standard_normal(len(diagonal))
        try:
            least = eigsh(scaled, 1, which="SA", tol=0.05, v0=start, maxiter=200)[0][0]
        except ArpackNoConvergence:
            least = 0.0
    if least < _LEAST_MASS:
        raise InputError("mass is not positive definite, or too near to a singular matrix.")
    # Lanczos's value lies above the true one.
    return float(least / 1.5)

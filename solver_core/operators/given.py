"""The operator of matrices that the user gives, as other programs make them."""

from typing import Any

import numpy as np
from scipy.sparse import csr_array, diags_array, eye_array, issparse
from scipy.sparse.linalg import ArpackNoConvergence, eigsh

from ..shifted.eigenvalues import lowest_pair
from ..support.arrays import Indices
from ..support.errors import ConvergenceError, InputError, quoted
from .dirichlet import fixed_rows
from .embedding import Embedding
from .graphs import laplacian_form, unnormalised
from .operator import Operator
from .plain import PlainMatrices

# The relative change of the entries that may make a matrix singular before it counts as singular.
_SINGULAR = 1e-14
_LEAST_MASS = 1e-8


def operator_of(stiffness: Any, mass: Any, fixed: Any, offset: float) -> Operator:
    """M⁻¹S + offset, with the value 0 at the `fixed` unknowns, which are found if that is None."""
    stiffness, round_off = _square("stiffness", stiffness)
    size = stiffness.shape[0]
    mass, mass_round_off = _square("mass", eye_array(size) if mass is None else mass)
    if mass.shape != stiffness.shape:
        raise InputError(
            f"stiffness is {size:,} × {size:,}, but mass is {mass.shape[0]:,} × "
            f"{mass.shape[0]:,}: they must have the same size."
        )
    free = np.flatnonzero(~fixed_rows(stiffness, mass, fixed, round_off))
    S = _symmetric("stiffness", stiffness, free, round_off)
    M = _symmetric("mass", mass, free, mass_round_off)
    least_mass = _least_mass(M, free)
    S = _with_positive_diagonal(S, free, round_off)

    S, M, scales = unnormalised(S, M, round_off)
    S, row_sums = laplacian_form(S, M, round_off)
    matrices = PlainMatrices(S, M, row_sums, least_mass)
    _check_definite(matrices)
    if len(free) == size and (scales == 1).all():
        return Operator(matrices, offset)
    return Operator(matrices, offset, Embedding(stiffness, mass, free, scales))


def _square(name: str, given: Any) -> tuple[csr_array, float]:
    """A copy in double precision, and the relative round-off that the given type allows."""
    if not (issparse(given) or isinstance(given, np.ndarray)) or given.dtype.kind not in "biuf":
        kind = f"of {given.dtype}" if hasattr(given, "dtype") else f"a {type(given).__name__}"
        raise InputError(f"{name} must be a real SciPy sparse matrix or NumPy array, not {kind}.")
    if given.ndim != 2 or given.shape[0] != given.shape[1] or not given.shape[0]:
        raise InputError(f"{name} has the shape {quoted(given.shape)}: it must be a square matrix.")
    round_off = 32 * float(np.finfo(np.float32 if given.dtype == np.float32 else float).eps)
    matrix = csr_array(given, dtype=float, copy=True)
    if not (np.abs(matrix.data) < 1e150).all():
        raise InputError(f"{name} has an entry that is NaN, infinite or above 1e150.")
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    return matrix, round_off


def _symmetric(name: str, given: csr_array, free: Indices, round_off: float) -> csr_array:
    """The `free` rows and columns, which must be symmetric."""
    matrix = given if len(free) == given.shape[0] else given[free][:, free]
    skew, sizes = (matrix - matrix.T).tocoo(), np.sqrt(np.abs(matrix.diagonal()))
    excess = np.abs(skew.data) - max(round_off, 1e-11) * sizes[skew.row] * sizes[skew.col]
    if (excess > 0).any():
        i, j = free[skew.row[excess.argmax()]], free[skew.col[excess.argmax()]]
        raise InputError(
            f"{name} is not symmetric: its entry ({i}, {j}) is {given[i, j]:.6g}, but ({j}, {i}) "
            f"is {given[j, i]:.6g}. Name any Dirichlet nodes in fixed. For a random-walk "
            "Laplacian, give the plain one with the degrees as mass."
        )
    return (matrix + matrix.T) / 2


def _with_positive_diagonal(stiffness: csr_array, free: Indices, round_off: float) -> csr_array:
    """S, less the rows and columns of a graph's outliers whose degree was lost in round-off."""
    diagonal, reach = stiffness.diagonal(), abs(stiffness).sum(axis=1)
    if not reach.any():
        raise InputError("stiffness is zero.")
    is_large = reach > round_off * np.median(reach)
    if (wrong := np.flatnonzero((diagonal <= 0) & is_large)).size:
        raise InputError(
            f"stiffness is not positive semidefinite: its diagonal entry {free[wrong[0]]} is "
            f"{diagonal[wrong[0]]:.3g}. It must have the sign of −Δ."
        )
    kept = diags_array(1.0 * (diagonal > 0), format="csr")
    return stiffness if diagonal.min() > 0 else kept @ stiffness @ kept


def _check_definite(matrices: PlainMatrices) -> None:
    # Multigrid's coarsest level may show at no cost that there is a negative eigenvalue.
    if (lowest := matrices.hierarchy.eigenvalues.min(initial=0)) < -1e-9 * matrices.highest:
        raise _indefinite(lowest)
    try:
        lowest, vector = lowest_pair(matrices)
    except ConvergenceError:
        raise InputError(
            "stiffness is not definite enough: its lowest eigenvalue cannot be found. Add a "
            "multiple of mass to it."
        ) from None
    # What round-off in the entries does to this eigenvalue. A row sum of 0 is taken as exact.
    pencil, entries = matrices.pencil, matrices.pencil.stiffness.tocoo()
    terms = np.abs(entries.data) @ (vector[entries.row] - vector[entries.col]) ** 2
    terms += vector**2 @ (pencil.absolute_row_sums * (matrices.row_sums != 0))
    blur = _SINGULAR * terms / (vector @ (pencil.mass @ vector))
    if lowest < -blur:
        raise _indefinite(lowest)
    if lowest <= blur:
        raise InputError(
            "stiffness is not definite enough: it is singular, and neither for constants nor as a "
            "normalised graph Laplacian is. Add a multiple of mass to it."
        )


def _indefinite(lowest: float) -> InputError:
    return InputError(
        f"stiffness is not positive semidefinite: it has an eigenvalue of {lowest:.3g} or less."
    )


def _least_mass(mass: csr_array, free: Indices) -> float:
    diagonal = mass.diagonal()
    if diagonal.min() <= 0:
        raise InputError(
            f"mass is not positive definite: its diagonal entry {free[diagonal.argmin()]} is "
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

"""The covariances of neighbouring nodes, and the marginal variance among them."""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.sparse import csr_array

from solver_core import limits
from solver_core.approximation.fractions import simple_fractions
from solver_core.shifted.blocks import grouped
from solver_core.shifted.eigenvalues import lowest_eigenvalue
from solver_core.support.arrays import Floats, Indices
from solver_core.support.progress import counted
from solver_core.support.threads import on_threads, threads_for

from .model import Model
from .results import Spread

# What one factorisation may cost, in iterations of multigrid-CG. Samples then cost about as much.
_ITERATIONS = 1_500
SAMPLES = 400


def can_invert(model: Model) -> bool:
    """Whether the mesh is small enough for `inverse_entries`."""
    # This loads kernels that most uses of the library never need.
    from solver_core.shifted.cholesky import affordable

    return affordable(model.matrices, limits.FACTOR_BYTES, _ITERATIONS)


def lowest_bound(model: Model) -> float:
    """A lower bound of the spectrum of L."""
    matrices = model.matrices
    return model.offset + (0 if matrices.nullity else 0.7 * lowest_eigenvalue(matrices))


def exact_variance(model: Model, tol: float) -> Spread:
    """The variance to the relative error `tol`, on a mesh for which `can_invert` holds.

    (L/κ²)^(−2s) M⁻¹ is approximated by a weighted sum of matrices (S + shift·M)⁻¹.
    """
    low, power = lowest_bound(model), 2 * model.s
    high = max((model.matrices.highest + model.offset) / low, 2)
    fractions = simple_fractions(power, high, model.space.dim, tol)
    shifts = low * fractions.shifts + model.offset
    entries, first = inverse_entries(model, shifts, fractions.weights)
    unit = low * (model.kappa**2 / low) ** power
    errors = fractions.error * (np.abs(_diagonal(model, entries)) + first)
    return _spread(model, unit * entries, unit * errors)


def inverse_entries(model: Model, shifts: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """Σ weight (S + shift·M)⁻¹ on the pattern of S, and the diagonal of the first inverse.

    Selected inversion finds these entries for little more than the cost of the factors.
    """
    from solver_core.shifted.cholesky import affordable
    from solver_core.shifted.cholesky.inverse import selected_inverse

    matrices, groups = model.matrices, grouped(shifts)
    threads = (
        threads_for(matrices.n) if affordable(matrices, limits.FACTOR_BYTES / 8, np.inf) else 1
    )
    inverses = on_threads(partial(selected_inverse, matrices), groups, threads)
    entries = np.zeros(len(matrices.pencil.columns))
    for group in counted(len(groups), "variance"):
        inverse = next(inverses)
        entries += np.einsum("ij,j->i", inverse, grouped(weights)[group])
        if group == 0:
            first = _diagonal(model, inverse[:, 0])
    return entries, first


def on_pattern(model: Model, entries: Floats) -> csr_array:
    """The matrix that has these entries where S has its own."""
    pencil = model.matrices.pencil
    return csr_array((entries, pencil.columns, pencil.starts), shape=(pencil.n, pencil.n))


def sampled_variance(model: Model, draw: Callable[[int], Floats], count: int) -> Spread:
    """The variance as estimated from `count` samples of the unknowns, whose mean is 0."""
    rows, columns = _pairs(model)
    entries = np.zeros(len(rows))
    for index in counted(count, "variance"):
        values = draw(index)
        entries += values[rows] * values[columns]
    entries /= count
    return _spread(model, entries, np.sqrt(2 / count) * _diagonal(model, entries), count)


def _spread(model: Model, entries: Floats, errors: Floats, samples: int = 0) -> Spread:
    """The variance as a function, from the unscaled covariances of unknowns that share a cell.

    `errors` bound the errors of the variances, or are standard errors if there are `samples`.
    """
    (rows, columns), scale, plain = _pairs(model), model.scale, model.mesh_matrices
    neighbours = on_pattern(model, entries * scale[rows] * scale[columns])
    values = plain.spread(neighbours.diagonal().clip(min=0))
    error = float((errors * scale**2).max())
    return Spread(model.domain, model.space, values, error, samples, neighbours, plain)


def _diagonal(model: Model, entries: Floats) -> Floats:
    return entries[np.equal(*_pairs(model))]


def _pairs(model: Model) -> tuple[Indices, Indices]:
    """The row and the column of each entry of S."""
    pencil = model.matrices.pencil
    return np.repeat(np.arange(pencil.n), np.diff(pencil.starts)), pencil.columns

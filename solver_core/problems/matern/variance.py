"""The covariances of neighbouring nodes, and the marginal variance among them."""

from collections.abc import Callable
from dataclasses import dataclass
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


@dataclass(frozen=True, eq=False)
class Moments:
    """The covariances of unknowns that share a cell, before `Model.scale` is applied.

    `errors` bound the errors of the variances, or are standard errors if there are `samples`.
    """

    entries: Floats
    errors: Floats
    samples: int = 0

    def spread(self, model: Model) -> Spread:
        """The marginal variance, as a function on the mesh."""
        (rows, columns), scale, plain = _pairs(model), model.scale, model.mesh_matrices
        neighbours = on_pattern(model, self.entries * scale[rows] * scale[columns])
        values = plain.spread(neighbours.diagonal().clip(min=0))
        error = float((self.errors * scale**2).max())
        return Spread(model.domain, model.space, values, error, self.samples, neighbours, plain)


def can_invert(model: Model) -> bool:
    """Whether the mesh is small enough for `inverse_entries`."""
    # This loads kernels that most uses of the library never need.
    from solver_core.shifted.cholesky import affordable

    return affordable(model.matrices, limits.FACTOR_BYTES, _ITERATIONS)


def lowest_bound(model: Model) -> float:
    """A lower bound of the spectrum of L."""
    matrices = model.matrices
    return model.offset + (0 if matrices.nullity else 0.7 * lowest_eigenvalue(matrices))


def exact_moments(model: Model, tol: float) -> Moments:
    """The covariances to the relative error `tol`, on a mesh for which `can_invert` holds.

    (L/κ²)^(−2s) M⁻¹ is approximated by a weighted sum of matrices (S + shift·M)⁻¹.
    """
    low, power = lowest_bound(model), 2 * model.s
    high = max((model.matrices.highest + model.offset) / low, 2)
    fractions = simple_fractions(power, high, model.space.dim, tol)
    shifts = low * fractions.shifts + model.offset
    entries, first = inverse_entries(model, shifts, fractions.weights)
    unit = low * (model.kappa**2 / low) ** power
    errors = fractions.error * (np.abs(diagonal(model, entries)) + first)
    return Moments(unit * entries, unit * errors)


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
            first = diagonal(model, inverse[:, 0])
    return entries, first


def on_pattern(model: Model, entries: Floats) -> csr_array:
    """The matrix that has these entries where S has its own."""
    pencil = model.matrices.pencil
    return csr_array((entries, pencil.columns, pencil.starts), shape=(pencil.n, pencil.n))


def sampled_moments(model: Model, draw: Callable[[int], Floats], count: int) -> Moments:
    """The covariances as estimated from `count` samples of the unknowns, whose mean is 0."""
    rows, columns = _pairs(model)
    entries = np.zeros(len(rows))
    for index in counted(count, "variance"):
        values = draw(index)
        entries += values[rows] * values[columns]
    entries /= count
    return Moments(entries, np.sqrt(2 / count) * diagonal(model, entries), count)


def diagonal(model: Model, entries: Floats) -> Floats:
    return entries[np.equal(*_pairs(model))]


def _pairs(model: Model) -> tuple[Indices, Indices]:
    pencil = model.matrices.pencil
    return np.repeat(np.arange(pencil.n), np.diff(pencil.starts)), pencil.columns

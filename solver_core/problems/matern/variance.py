"""The covariances of neighbouring nodes, and the marginal variance among them."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.sparse import csr_array

from solver_core import limits
from solver_core.approximation.fractions import simple_fractions
from solver_core.shifted.eigenvalues import lowest_eigenvalue
from solver_core.support.arrays import Floats, Indices

from .model import Model
from .progress import counted
from .results import Spread

# What one factorisation may cost, in iterations of multigrid-CG. Samples then cost about as much.
_ITERATIONS = 1_500
SAMPLES = 400


@dataclass(frozen=True, eq=False)
class Moments:
    """Covariances before `Model.scale`, one for each entry of the pencil.

    `errors` are those of the variances: bounds, or standard errors if there are `samples`.
    """

    entries: Floats
    errors: Floats
    samples: int = 0

    def spread(self, model: Model, exponent: float) -> Spread:
        """The variance to the power `exponent`."""
        (rows, columns), pencil, scale = _pairs(model), model.matrices.pencil, model.scale
        entries = self.entries * scale[rows] * scale[columns]
        neighbours = csr_array((entries, columns, pencil.starts), shape=(pencil.n, pencil.n))
        variances, errors = neighbours.diagonal().clip(min=0), self.errors * scale**2
        low, middle, high = (
            (variances + way * errors).clip(min=0) ** exponent for way in (-1, 0, 1)
        )
        error = float(np.maximum(high - middle, middle - low).max())
        plain = model.mesh_matrices
        return Spread(
            model.domain,
            model.space,
            plain.spread(middle),
            error,
            self.samples,
            neighbours,
            plain.free,
            exponent,
        )


def exact_moments(model: Model, tol: float) -> Moments | None:
    """From selected inverses, or None if the mesh is too large for a factorisation.

    (L/κ²)^(−2s) M⁻¹ is a weighted sum of matrices (S + shift·M)⁻¹, of which the entries on the
    pattern of S cost little more than the factor.
    """
    # These load kernels that most uses of the library never need.
    from solver_core.shifted.blocks import grouped
    from solver_core.shifted.cholesky import affordable
    from solver_core.shifted.cholesky.inverse import selected_inverse
    from solver_core.support.threads import on_threads, threads_for

    matrices, power = model.matrices, 2 * model.s
    if not affordable(matrices, limits.FACTOR_BYTES, _ITERATIONS):
        return None
    low = model.offset + (0 if matrices.nullity else 0.7 * lowest_eigenvalue(matrices))
    high = max((matrices.highest + model.offset) / low, 2)
    fractions = simple_fractions(power, high, model.space.dim, tol)

    groups, weights = grouped(low * fractions.shifts + model.offset), grouped(fractions.weights)
    threads = (
        threads_for(matrices.n) if affordable(matrices, limits.FACTOR_BYTES / 8, np.inf) else 1
    )
    inverses = on_threads(partial(selected_inverse, matrices), groups, threads)
    entries = np.zeros(len(matrices.pencil.columns))
    for group in counted(len(groups), "variance"):
        inverse = next(inverses)
        entries += np.einsum("ij,j->i", inverse, weights[group])
        if group == 0:
            first = diagonal(model, inverse[:, 0])
    unit = low * (model.kappa**2 / low) ** power
    errors = fractions.error * (np.abs(diagonal(model, entries)) + first)
    return Moments(unit * entries, unit * errors)


def sampled_moments(model: Model, draw: Callable[[int], Floats], count: int) -> Moments:
    """From so many draws of the unknowns, which have the mean 0."""
    entries = products(model, draw, count, "variance") / count
    return Moments(entries, np.sqrt(2 / count) * diagonal(model, entries), count)


def products(model: Model, vector: Callable[[int], Floats], count: int, what: str) -> Floats:
    """Σ v vᵀ over so many vectors, at the entries of the pencil."""
    rows, columns = _pairs(model)
    total = np.zeros(len(rows))
    for index in counted(count, what):
        values = vector(index)
        total += values[rows] * values[columns]
    return total


def diagonal(model: Model, entries: Floats) -> Floats:
    return entries[np.equal(*_pairs(model))]


def _pairs(model: Model) -> tuple[Indices, Indices]:
    pencil = model.matrices.pencil
    return np.repeat(np.arange(pencil.n), np.diff(pencil.starts)), pencil.columns

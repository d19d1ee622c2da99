"""Reduced bases that turn one white noise into a sample for any ν and range, with no solve."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from math import ceil, log

import numpy as np
from scipy.linalg import eigh
from scipy.sparse import csr_array

from solver_core.operators.operator import Operator
from solver_core.shifted.engines import engine
from solver_core.support.arrays import Floats
from solver_core.support.cache import cached
from solver_core.support.cancel import checkpoint
from solver_core.support.errors import ConvergenceError

from .absorbing import Absorbing
from .model import Model
from .noise import stream, white_noise

# The greatest ratio of neighbouring Robin coefficients, their least number, and solves for each.
_RATIO, _FEWEST, _SOLVES = 3.0, 5, 12
_SOLVE_TOLERANCE = 1e-6
# Directions that the solves hold to less than this share are dropped.
_SMALLEST = 1e-5
# The most that a quarter of the solves may change a result, relative to it in L².
_TOLERANCE = 3e-3
_GOLDEN = (5**0.5 - 1) / 2


def reshaped(model: Model, seed: int, index: int) -> Floats | None:
    """The unknowns of one sample, or None if the basis does not reach this ν and range."""
    matrices, key = model.matrices, ("white noise", seed, index)

    def noise() -> Floats:
        return model.mesh_matrices.gather(white_noise(model.space, stream(seed, index)))

    if isinstance(matrices, Absorbing) and model.offset:
        name: Hashable = "robin basis", matrices.base.key, key
        basis = cached(name, lambda: _Basis.of(model, matrices, noise()))
        return basis.apply(matrices.gamma, model.offset, model.s)

    load, constants = cached((matrices.key, key), lambda: matrices.split_load(noise()))
    try:
        found = Operator(matrices).reduced(
            lambda values: ((values + model.offset) / model.kappa**2) ** -model.s, load, key
        )
    except ConvergenceError:
        return None
    return found.coefficients @ found.rows + constants


@dataclass(frozen=True, eq=False)
class _Projection:
    """The stiffness, boundary and mass matrices and the load, projected on a basis."""

    stiffness: Floats
    boundary: Floats
    mass: Floats
    load: Floats

    def within(self, columns: Floats) -> "_Projection":
        matrices = self.stiffness, self.boundary, self.mass
        stiffness, boundary, mass = (columns.T @ each @ columns for each in matrices)
        return _Projection(stiffness, boundary, mass, self.load @ columns)

    def apply(self, gamma: float, offset: float, s: float) -> Floats:
        # The inverse problem keeps every digit of the low eigenvalues. The basis is independent
        # already, so one generalised problem does the work of the two in `ritz_pairs`.
        operator = self.stiffness + gamma * self.boundary + offset * self.mass
        inverses, modes = eigh(offset * self.mass, operator, check_finite=False)
        inverses = np.maximum(inverses, 1e-16 * inverses[-1])
        return offset * modes @ (inverses ** (s - 1) * (self.load @ modes))


@dataclass(frozen=True, eq=False)
class _Basis:
    """The span of (S + γB + zM)⁻¹ b over the γ and z that the ranges of a mesh call for.

    `whole` is the projection on all `rows`. `check` is the projection on the smaller basis `fewer`,
    which spans three quarters of the solves: the difference of their results estimates the error.
    """

    rows: Floats
    gammas: Floats
    whole: _Projection
    fewer: Floats
    check: _Projection

    @classmethod
    def of(cls, model: Model, matrices: Absorbing, load: Floats) -> "_Basis":
        # For ranges from twice the domain's width down to two spacings of the nodes.
        low = 0.8 * model.stretch.mean / model.domain.mesh.width
        high = max(model.stretch.mean / model.spacing, _RATIO * low)
        gammas = np.geomspace(low, high, max(ceil(log(high / low) / log(_RATIO)) + 1, _FEWEST))
        solves = _solves(matrices, gammas, load)

        stiffness, mass = matrices.base.pencil.stiffness, matrices.base.pencil.mass
        boundary = matrices.boundary_mass
        gram = _project(solves, stiffness + low * boundary + low**2 * mass)
        sizes = np.sqrt(np.diag(gram))
        squares, directions = eigh(gram / sizes / sizes[:, None])
        kept = squares > _SMALLEST**2
        roots, directions = np.sqrt(squares[kept]), directions[:, kept]
        rows = (directions / roots / sizes[:, None]).T @ solves
        del solves

        whole = _Projection(
            _project(rows, stiffness), _project(rows, boundary), _project(rows, mass), rows @ load
        )
        most = (directions * roots)[np.arange(len(gram)) % 4 != 2]
        fewer, shares, _ = np.linalg.svd(most.T, full_matrices=False)
        fewer = fewer[:, shares > 3 * _SMALLEST]
        # Combining the rows is all that a new range costs, and single precision halves it.
        return cls(rows.astype(np.float32), gammas, whole, fewer, whole.within(fewer))

    def apply(self, gamma: float, offset: float, s: float) -> Floats | None:
        if not self.gammas[0] / _RATIO <= gamma <= self.gammas[-1] * _RATIO:
            return None
        coefficients = self.whole.apply(gamma, offset, s)
        change = coefficients - self.fewer @ self.check.apply(gamma, offset, s)
        changed, size = (each @ self.whole.mass @ each for each in (change, coefficients))
        if not changed <= _TOLERANCE**2 * size:
            return None
        peak = np.abs(coefficients).max()
        return peak * ((coefficients / peak).astype(np.float32) @ self.rows).astype(float)


def _solves(matrices: Absorbing, gammas: Floats, load: Floats) -> Floats:
    """The solutions for each γ and shift, as rows. The shifts crowd near γ², where γ matters."""
    rows, count = np.empty((len(gammas) * _SOLVES, matrices.n)), 0
    for rung, gamma in enumerate(gammas):
        here, low = replace(matrices, gamma=gamma), gamma**2 / 20
        places = (np.arange(_SOLVES) + (0.5 + rung * _GOLDEN) % 1) / _SOLVES
        shifts = low * (max(8 * matrices.base.highest / low, 1e4)) ** places**1.3
        for group in engine("fused")[1].solve_shifted(here, shifts, load, _SOLVE_TOLERANCE):
            rows[count : count + group.vectors.shape[1]] = group.vectors.T
            count += group.vectors.shape[1]
    return rows


def _project(rows: Floats, matrix: csr_array) -> Floats:
    blocks = []
    for start in range(0, len(rows), 16):
        checkpoint()
        blocks.append(rows @ (matrix @ rows[start : start + 16].T))
    product = np.hstack(blocks)
    return (product + product.T) / 2

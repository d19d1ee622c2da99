"""The reduced basis, which applies any function of the operator to one load with no new solve."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass
from math import ceil, log
from threading import Lock

import numpy as np
from scipy.linalg.lapack import dgejsv
from scipy.sparse import csr_array

from ..approximation.zolotarev import spread_shifts
from ..fem.matrices import Matrices
from ..fem.mesh import chunks
from ..shifted.eigenvalues import lowest_eigenvalue
from ..shifted.engines import Engine, engine
from ..shifted.ritz import ritz_pairs
from ..shifted.solves import Solves
from ..support.arrays import Floats
from ..support.cache import cached
from ..support.cancel import holding
from ..support.errors import ConvergenceError
from ..support.simd import WIDTH

Function = Callable[[Floats], Floats]

_FIRST_SOLVES = 24
_MOST_SOLVES = 160
# The most that leaving out the last WIDTH solves may change a result. Its error is about a tenth.
_TOLERANCE = 1e-6
# Combining the solves magnifies their errors, so they are tighter than usual.
_SOLVE_TOLERANCE = 1e-9
# Beyond this ratio of Ritz values, which thin boundary layers reach, `eigh` loses the high values.
_WIDE = 1e10


@dataclass(frozen=True, eq=False)
class Combination:
    """The vector `coefficients @ rows`, not yet formed. `loads` are the rows times the load b."""

    coefficients: Floats
    rows: Floats
    loads: Floats

    @property
    def energy(self) -> float:
        return float(self.coefficients @ self.loads)


@dataclass(frozen=True, eq=False)
class _RitzPairs:
    """The Ritz pairs on a basis, and the product of the load with each Ritz vector."""

    values: Floats
    vectors: Floats
    shares: Floats

    @classmethod
    def of(cls, mass: Floats, load: Floats) -> "_RitzPairs":
        values, vectors = ritz_pairs(mass)
        return cls(values, vectors, vectors.T @ load)

    def refined(self, rows: Floats, mass: csr_array, load: Floats) -> "_RitzPairs":
        """Recompute the pairs of a wide spectrum, in which round-off has spoilt the high values.

        The mass matrix of the Ritz vectors is graded, and Jacobi's method keeps all its digits.
        """
        if not len(rows) or self.values.max() < _WIDE * self.values.min():
            return self
        ritz = self.vectors.T @ rows
        factor = np.linalg.cholesky(ritz @ (mass @ ritz.T)).T
        roots, _, rotation, scales, *_ = dgejsv(factor, joba=0, jobu=3, jobv=0, jobr=0, jobp=0)
        values = (roots * scales[0] / scales[1]) ** -2
        return _RitzPairs(values, self.vectors @ rotation, ritz @ load @ rotation)

    def coefficients(self, function: Function) -> Floats:
        return (function(self.values) * self.values * self.shares) @ self.vectors.T


@dataclass(frozen=True, eq=False)
class _Basis:
    """An S-orthonormal basis `rows` of the span of a number `snapshots` of shifted solves.

    `mass` and `load` are M and b in this basis. `whole` has the Ritz pairs of all the rows, and
    `check` those of the rows before the last batch of solves.
    """

    rows: Floats
    mass: Floats
    load: Floats
    max_norms: Floats
    snapshots: int
    whole: _RitzPairs
    check: _RitzPairs

    def suffices(self, function: Function, enough: float) -> bool:
        """Whether the error is within the relative tolerance, or the absolute one `enough`."""
        if enough == np.inf:
            return True
        whole = self.whole.coefficients(function)
        change = whole.copy()
        change[..., : len(self.check.values)] -= self.check.coefficients(function)
        # The rows' maximum norms bound the change at no cost, but several times too high.
        size = float((np.abs(whole) * self.max_norms).max(initial=0))
        if np.max(np.abs(change) @ self.max_norms) <= max(_TOLERANCE * size, enough):
            return True
        if change.ndim > 1:
            return False
        # If the last batch missed the worst of the error, that is up to 1.5 times the change.
        size, changed = np.abs(np.stack([whole, change]) @ self.rows).max(axis=1)
        return bool(1.6 * changed <= max(_TOLERANCE * size, enough))


class ReducedBasis:
    """The span of shifted solves over the spectrum, enriched whenever it falls short.

    It is handed its matrices and load at each use, so that the cache does not hold them twice.
    """

    def __init__(self, n: int, lowest: float, highest: float) -> None:
        self._range = lowest, 2 * highest
        # Over a wide spectrum one batch checks too little of it, so the basis starts larger.
        is_wide = highest > _WIDE * lowest
        self._first = (
            WIDTH * ceil(1.5 * log(highest / lowest) / WIDTH) if is_wide else _FIRST_SOLVES
        )
        self._lock = Lock()
        nothing = _RitzPairs.of(np.empty((0, 0)), np.empty(0))
        empty = np.empty(0)
        self._state = _Basis(np.empty((0, n)), np.empty((0, 0)), empty, empty, 0, nothing, nothing)
        # Each `_Basis` views only its own rows, so new rows can be added while it is in use.
        self._storage = np.empty((self._first + 2 * WIDTH, n))
        self.nbytes = self._storage.nbytes

    def apply(
        self, matrices: Matrices, load: Floats, function: Function, enough: float
    ) -> Combination:
        """function(M⁻¹S) M⁻¹ load. A function with several rows of values gives as many."""
        while not ((state := self._state).snapshots and state.suffices(function, enough)):
            with holding(self._lock):
                if state is self._state:
                    self._state = self._enriched(state, matrices, load)
        return Combination(state.whole.coefficients(function), state.rows, state.load)

    def _enriched(self, state: _Basis, matrices: Matrices, load: Floats) -> _Basis:
        total = state.snapshots + WIDTH if state.snapshots else self._first
        if total > _MOST_SOLVES:
            raise ConvergenceError(
                f"The reduced basis still falls short after {_MOST_SOLVES} solves."
            )
        shifts = spread_shifts(*self._range, state.snapshots, total)

        path, mass_matrix = engine("fused")[1], matrices.pencil.mass
        count = len(state.rows)
        if count + len(shifts) > len(self._storage):
            self._storage = np.empty((count + 2 * len(shifts), matrices.n))
            self._storage[:count] = state.rows
        rows, mass = self._storage, np.pad(state.mass, (0, len(shifts)))
        loads, max_norms = (
            np.pad(each, (0, len(shifts))) for each in (state.load, state.max_norms)
        )
        # The next batches are being solved on other threads meanwhile.
        for solved in _batches(path.solve_shifted(matrices, shifts, load, _SOLVE_TOLERANCE)):
            before = count
            new = _orthonormal(solved, rows[:before], matrices, path)
            count += new.shape[1]
            rows[before:count] = new.T
            mass[:count, before:count] = rows[:count] @ (mass_matrix @ new)
            mass[before:count, :count] = mass[:count, before:count].T
            for i in range(before, count):
                loads[i], max_norms[i] = (rows[i] * load).sum(), np.abs(rows[i]).max()

        mass, loads = mass[:count, :count], loads[:count]
        whole, check = (
            _RitzPairs.of(mass[:m, :m], loads[:m]).refined(rows[:m], mass_matrix, load)
            for m in (count, before)
        )
        return _Basis(rows[:count], mass, loads, max_norms[:count], total, whole, check)


def reduced_basis(matrices: Matrices, offset: float, key: Hashable) -> ReducedBasis:
    """The cached basis for the load that `key` names. It serves functions of λ + offset best."""
    span = lowest_eigenvalue(matrices) + offset, matrices.highest + offset
    return cached(
        ("reduced basis", matrices.key, offset, key), lambda: ReducedBasis(matrices.n, *span)
    )


def _batches(groups: Iterable[Solves]) -> Iterator[Floats]:
    columns: list[Floats] = []
    for group in groups:
        columns.append(group.vectors)
        if sum(each.shape[1] for each in columns) == WIDTH:
            yield np.hstack(columns) if len(columns) > 1 else columns[0]
            columns = []


def _orthonormal(new: Floats, rows: Floats, matrices: Matrices, path: Engine) -> Floats:
    """S-orthonormalise the columns against the rows, and drop any that are only round-off."""
    image = path.stiffness_times(matrices, new)
    overlap = rows @ image
    sizes = np.sqrt(np.einsum("ij,ij->j", new, image))
    new, least = _gram_schmidt_step(new, rows, overlap, np.diag(1 / sizes)), 1e-22
    # Each pass scales what is left up to unit size, and with it the last pass's round-off.
    for _ in range(2):
        new = matrices.without_constants(new)
        image = path.stiffness_times(matrices, new)
        overlap = rows @ image
        squares, directions = np.linalg.eigh(new.T @ image - overlap.T @ overlap)
        kept = squares > max(least, 1e-14 * squares.max(initial=0))
        mix = directions[:, kept] / np.sqrt(squares[kept])
        new, least = _gram_schmidt_step(new, rows, overlap, mix), 0.1
    return new


def _gram_schmidt_step(columns: Floats, rows: Floats, overlap: Floats, mix: Floats) -> Floats:
    """(columns − rowsᵀ overlap) mix, in chunks that stay in the processor's cache."""
    result = np.empty((len(columns), mix.shape[1]))
    for part in chunks(len(columns), 64):
        np.matmul(columns[part] - rows[:, part].T @ overlap, mix, out=result[part])
    return result

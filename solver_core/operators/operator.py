"""The operator L = M⁻¹S + κ², and functions of it."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array
from scipy.sparse.linalg import LinearOperator

from .. import limits
from ..fem.discretisation import Discretisation
from ..fem.matrices import Matrices
from ..shifted.eigenvalues import lowest_eigenpairs, lowest_eigenvalue
from ..support.arrays import Floats, Indices
from ..support.checks import number, whole
from ..support.errors import InputError, MeanError, quoted
from ..support.threads import serial_blas
from .arguments import Action, CheckedOperator, by_column, checked_values
from .embedding import Embedding
from .functions import Function, apply_function
from .powers import apply_power
from .products import norm, solve_mass
from .reduced import Combination, reduced_basis

DEFAULT_TOL = 5e-6


@dataclass(frozen=True, repr=False)
class Operator:
    """The discrete operator L = M⁻¹S that `operator` returns. It acts on values at the unknowns.

    L is self-adjoint in the inner product of M, and tolerances are relative to the result in the
    norm of M.

    Attributes
    ----------
    n : int
        The number of unknowns, which is the length of a vector.
    points : ndarray or None
        The position of each unknown, or None where there is no mesh.
    stiffness, mass : csr_array
        Copies of S, with κ²M in it, and of M.
    fixed : ndarray
        For given matrices, the indices of the Dirichlet rows. Every result is 0 there.

    Examples
    --------
    >>> L = fracviz.operator("disc", level=4)
    >>> v = L.points[:, 0]
    >>> np.allclose(L.power(0.5) @ (L.power(-0.5) @ v), v, atol=1e-4)
    True
    """

    matrices: Matrices
    offset: float = 0.0  # a constant κ², which the solvers add to their shifts
    # Relates the user's vectors to the unknowns of `matrices`, where the two differ.
    embedding: Embedding | None = None

    @property
    def n(self) -> int:
        """The number of unknowns, which is the length of a vector."""
        return self.embedding.size if self.embedding else self.matrices.n

    @property
    def fixed(self) -> Indices:
        """For given matrices, the indices of the Dirichlet rows. Every result is 0 there."""
        return self.embedding.fixed if self.embedding else np.empty(0, dtype=int)

    @property
    def stiffness(self) -> csr_array:
        """A copy of S, with κ²M in it."""
        if self.embedding:
            return self.embedding.stiffness + self.offset * self.embedding.mass
        return self.matrices.pencil.shifted(self.offset).copy()

    @property
    def mass(self) -> csr_array:
        """A copy of M."""
        return (self.embedding or self.matrices.pencil).mass.copy()

    @property
    def points(self) -> Floats | None:
        """The position of each unknown, or None where there is no mesh."""
        if not isinstance(self.matrices, Discretisation):
            return None
        return self.matrices.space.points[self.matrices.free]

    @property
    def lowest(self) -> float:
        """The lowest eigenvalue after those of constants, or a few per cent more."""
        return lowest_eigenvalue(self.matrices) + self.offset

    @property
    def highest(self) -> float:
        """An upper bound of the spectrum."""
        return self.matrices.highest + self.offset

    def power(self, p: float, tol: float = DEFAULT_TOL) -> LinearOperator:
        """Make the power L^p, to be applied to vectors with `@`.

        Where constants have the eigenvalue 0, a negative power takes only vectors of zero mean.

        Parameters
        ----------
        p
            The exponent, from −4 to 4.
        tol
            The relative error allowed in a result.

        Returns
        -------
        LinearOperator
            L^p as a SciPy operator, which also has its transpose.

        Examples
        --------
        >>> L = fracviz.operator("interval", level=8)
        >>> mode = np.sin(np.pi * L.points[:, 0])
        >>> (L.power(0.5) @ mode).max().round(3).item()
        3.142
        """
        p, tol = number("p", p, -4, 4), _tolerance(tol)
        act = partial(self._power, p, tol)
        return CheckedOperator(self.n, partial(self._embedded, act), partial(self._transposed, act))

    @serial_blas
    def apply(self, function: Function, v: ArrayLike, tol: float = DEFAULT_TOL) -> Floats:
        """Apply a function of L to a vector.

        Parameters
        ----------
        function
            A function of an array of eigenvalues, which is real and smooth over the spectrum.
        v
            A vector of nodal values, or an array with one in each column.
        tol
            The relative error allowed. The error need not fall below 1e-12 of the function's
            largest value on the spectrum times the norm of v.

        Returns
        -------
        ndarray
            function(L) v, in the shape of v.

        Examples
        --------
        >>> L = fracviz.operator("interval", level=8)
        >>> mode = np.sin(np.pi * L.points[:, 0])
        >>> L.apply(lambda z: np.exp(-np.sqrt(z) / np.pi), mode).max().round(4).item()
        0.3679
        """
        if not callable(function):
            raise InputError(f"function = {quoted(function)} is not callable.")
        checked, tol = partial(checked_values, function), _tolerance(tol)

        def on_rest(rest: Floats) -> Floats:
            return apply_function(self.matrices, self.offset, checked, rest, tol)

        act = partial(self._in_parts, function, on_rest, tol)
        return by_column(self.n, v, partial(self._embedded, act))

    @serial_blas
    def eigenpairs(self, m: int) -> tuple[Floats, Floats]:
        """Compute the m lowest eigenvalues of L, and their eigenvectors.

        Returns
        -------
        values : ndarray
            The eigenvalues in rising order, each as often as it occurs.
        vectors : ndarray
            M-orthonormal eigenvectors as columns.

        Examples
        --------
        >>> values, vectors = fracviz.operator("interval", level=8).eigenpairs(3)
        >>> (values / np.pi**2).round(2)
        array([1., 4., 9.])
        """
        most = min(self.matrices.n, max(1, limits.EIGENVECTOR_ENTRIES // self.n))
        m = whole("m", m, range(1, most + 1), f" for {self.n:,} unknowns")
        constants = self.matrices.constants[0][:, :m].toarray()
        values, vectors = lowest_eigenpairs(self.matrices, m - constants.shape[1])
        values = np.r_[np.zeros(constants.shape[1]), values]
        vectors = np.hstack([constants, vectors])
        return values + self.offset, self.embedding.basis @ vectors if self.embedding else vectors

    @serial_blas
    def reduced(
        self, function: Function, load: Floats, key: Hashable, enough: float = 0.0
    ) -> Combination:
        """function(L) M⁻¹ load from a reduced basis, which is cached under the load's `key`.

        The first use costs about three full solves, and each further function none. The load must
        be orthogonal to the null space of S (see `Matrices.split_load`), and the function as smooth
        as a power or a decaying exponential: `apply` takes any other. The basis grows until the
        error is 1e-6 of the result, or is below `enough` everywhere.
        """
        if not (load[len(load) // 2] or load.any()):  # One entry usually settles it.
            return Combination(function(np.empty(0)), np.empty((0, self.n)), np.empty(0))
        basis = reduced_basis(self.matrices, self.offset, key)
        return basis.apply(self.matrices, load, lambda z: function(z + self.offset), enough)

    def __repr__(self) -> str:
        fixed = f", {len(self.fixed):,} of them fixed at 0" if len(self.fixed) else ""
        return f"<Operator on {self.n:,} unknowns{fixed}>"

    def _embedded(self, act: Action, vector: Floats) -> Floats:
        """Apply a function of L, which `act` applies to the unknowns, to a user's vector."""
        if not self.embedding:
            return act(vector)
        return self.embedding.basis @ act(self.embedding.project(self.matrices, vector))

    def _transposed(self, act: Action, vector: Floats) -> Floats:
        """The transpose of a function of M⁻¹S is M times the function times M⁻¹."""
        matrices, embedding = self.matrices, self.embedding
        if not embedding:
            return matrices.pencil.mass @ act(solve_mass(matrices, vector))
        result = act(solve_mass(matrices, embedding.basis.T @ vector))
        return embedding.mass.T @ (embedding.basis @ result)

    @serial_blas
    def _power(self, p: float, tol: float, vector: Floats) -> Floats:
        on_rest = partial(apply_power, self.matrices, self.offset, p, tol=tol)
        return self._in_parts(lambda values: values**p, on_rest, tol, vector)

    def _in_parts(self, function: Function, on_rest: Action, tol: float, vector: Floats) -> Floats:
        """function(L) vector, where `on_rest` maps the part that is outside the null space of S."""
        matrices, rest = self.matrices, self.matrices.without_constants(vector)
        mean, factor = vector - rest, 0.0
        if matrices.nullity:
            with np.errstate(all="ignore"):
                factor = float(np.ravel(function(np.array([self.offset])))[0])
            if not np.isfinite(factor):
                if norm(matrices, mean) > tol * norm(matrices, vector):
                    raise MeanError(
                        f"The vector has a mean of {mean[np.abs(mean).argmax()]:.4g}, but "
                        f"constants have the eigenvalue {self.offset:g}, where the function is not "
                        "finite. Take off the mean (weighted by mass), or set kappa."
                    )
                factor = 0.0
        with np.errstate(over="ignore", invalid="ignore"):
            result = on_rest(rest) + factor * mean
        if not np.isfinite(result).all():
            raise InputError("The result overflows: rescale the vector or the matrices.")
        return result


def _tolerance(tol: object) -> float:
    return number("tol", tol, 1e-12, 0.5)

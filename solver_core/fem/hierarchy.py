"""Coarse versions of S and M, set up once for all shifts."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from scipy.linalg import eigh
from scipy.sparse import csr_array

from ..support.arrays import Floats
from ..support.cancel import checkpoint
from .pencil import Pencil

if TYPE_CHECKING:
    from .operator import Operator

# Coarsening stops at so many unknowns: along the refinement, and by aggregation.
_COARSEST = 10
_COARSEST_ALGEBRAIC = 120


@dataclass(frozen=True, eq=False)
class Hierarchy:
    """`prolongations[i]` leads from `coarse[i]` to the level above it.

    The last level is diagonalised, which solves it for every shift.
    """

    prolongations: tuple[csr_array, ...]
    coarse: tuple[Pencil, ...]
    eigenvalues: Floats
    eigenvectors: Floats


def build_hierarchy(operator: "Operator") -> Hierarchy:
    """Follow the refinement down as far as it goes, and PyAMG's aggregation from there."""
    pencils, prolongations = [operator.pencil], []
    geometric = _geometric(operator)
    while pencils[-1].n > _COARSEST:
        checkpoint()
        prolongation = next(geometric, None)
        if prolongation is None:
            if pencils[-1].n <= _COARSEST_ALGEBRAIC:
                break
            prolongation = _algebraic(pencils[-1])
        prolongations.append(prolongation)
        pencils.append(pencils[-1].coarsened(prolongation))
    last = pencils[-1].pair.toarray()
    eigenvalues, eigenvectors = eigh(last.real, last.imag)
    return Hierarchy(tuple(prolongations), tuple(pencils[1:]), eigenvalues, eigenvectors)


def _geometric(operator: "Operator") -> Iterator[csr_array]:
    space = operator.space
    is_free = operator.spread(np.ones(operator.n)) > 0
    while space.coarser is not None:
        if space.k > 1:
            interpolation, kept = space.numbering.interpolation, space.numbering.vertices
        else:
            assert space.mesh.inherited is not None and space.mesh.prolongation is not None
            interpolation, kept = space.mesh.prolongation, space.mesh.inherited
        if not is_free[kept].any():
            return
        yield interpolation[is_free][:, is_free[kept]]
        space, is_free = space.coarser, is_free[kept]


def _algebraic(pencil: Pencil) -> csr_array:
    """One level of smoothed aggregation. Local weights keep it free of random numbers."""
    from pyamg.aggregation import fit_candidates, jacobi_prolongation_smoother, standard_aggregation
    from pyamg.strength import symmetric_strength_of_connection

    stiffness = pencil.stiffness
    strength = symmetric_strength_of_connection(stiffness, theta=0.02)
    aggregates = standard_aggregation(strength)[0]
    if not aggregates.nnz:
        return csr_array((pencil.n, 0))
    tentative, constant = fit_candidates(aggregates, np.ones((pencil.n, 1)))
    smoothed = jacobi_prolongation_smoother(
        stiffness, tentative.tocsr(), strength, constant, omega=4 / 3, weighting="local"
    )
    return csr_array(smoothed)

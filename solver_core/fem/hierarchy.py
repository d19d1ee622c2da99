"""The multigrid hierarchy: coarse versions of S and M, set up once for all shifts."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.linalg import eigh
from scipy.sparse import csr_array

from ..support.arrays import Floats
from ..support.cancel import checkpoint
from .pencil import Pencil

# Geometric and algebraic coarsening stop at these numbers of unknowns.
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


def build_hierarchy(pencil: Pencil, geometric: Iterator[csr_array]) -> Hierarchy:
    """Coarsen by the `geometric` prolongations while they last, then by smoothed aggregation."""
    pencils, prolongations = [pencil], []
    while pencils[-1].n > _COARSEST:
        checkpoint()
        prolongation = next(geometric, None)
        if prolongation is None:
            if pencils[-1].n <= _COARSEST_ALGEBRAIC:
                break
            prolongation = _algebraic(pencils[-1])
        prolongations.append(prolongation)
        pencils.append(pencils[-1].coarsened(prolongation))
    eigenvalues, eigenvectors = eigh(pencils[-1].stiffness.toarray(), pencils[-1].mass.toarray())
    return Hierarchy(tuple(prolongations), tuple(pencils[1:]), eigenvalues, eigenvectors)


def _algebraic(pencil: Pencil) -> csr_array:
    """The prolongation of smoothed aggregation. Local weighting needs no random numbers."""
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

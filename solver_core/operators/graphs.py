"""Graph Laplacians: the null space of a normalised one, and weights at the level of round-off."""

import numpy as np
from scipy.sparse import csr_array, diags_array
from scipy.sparse.csgraph import connected_components

from ..shifted.engines import Prepared
from ..support.arrays import Floats, Indices
from ..support.errors import ConvergenceError
from .plain import PlainMatrices, entries_of, row_noise

# An edge this much weaker than the usual degree changes no eigenvalue beyond round-off.
_WEAK = 1e-16
_ITERATIONS = 20


def laplacian_form(
    stiffness: csr_array, mass: csr_array, round_off: float
) -> tuple[csr_array, Floats]:
    """S and its row sums, of which those that are only round-off are exactly 0.

    A graph Laplacian also loses the edges that round-off hides, so that clusters which only such
    edges join get the eigenvalue 0 exactly.
    """
    sums, reach = stiffness.sum(axis=1), abs(stiffness).sum(axis=1)
    weights, noise = mass.diagonal(), row_noise(stiffness, round_off)
    usual = np.median((reach / weights)[reach > 0]) * weights
    is_diagonal = mass.count_nonzero() == len(weights)
    if not (is_diagonal and (np.abs(sums) <= noise + round_off * usual).all()):
        return stiffness, np.where(np.abs(sums) > noise, sums, 0.0)
    entries = stiffness.tocoo()
    i, j = entries.row, entries.col
    kept = (i != j) & (np.abs(entries.data) > _WEAK * np.minimum(usual[i], usual[j]))
    edges = entries_of(entries, kept)
    return edges - diags_array(edges.sum(axis=1)), np.zeros(len(sums))


def unnormalised(
    stiffness: csr_array, mass: csr_array, round_off: float
) -> tuple[csr_array, csr_array, Floats]:
    """ZSZ, ZMZ and the diagonal of Z, which turns normalised Laplacians into plain ones.

    The solvers know a null space only as constants. Z is the root of the degrees on each piece
    where S is a normalised Laplacian, and 1 elsewhere.
    """
    entries, roots = stiffness.tocoo(), np.sqrt(np.abs(stiffness.diagonal()))
    i, j, noise = entries.row, entries.col, row_noise(stiffness, round_off)
    kept = np.abs(entries.data) > _WEAK * roots[i] * roots[j]
    strong = entries_of(entries, kept)
    piece, scales = connected_components(strong, directed=False)[1], np.ones(len(roots))

    # Such a piece has some negative row sum, and no positive entry off the diagonal.
    negative = stiffness.sum(axis=1) < -noise - np.median(noise)
    positive = i[kept & (i != j) & (entries.data > 0)]
    nodes = np.flatnonzero(np.isin(piece, np.setdiff1d(piece[negative], piece[positive])))
    if nodes.size:
        scales[nodes] = _null_vector(strong[nodes][:, nodes], piece[nodes], round_off)
    if (scales == 1).all():
        return stiffness, mass, scales
    scaling = diags_array(scales, format="csr")
    S, M = (scaling @ each @ scaling for each in (strong, mass))
    return (S + S.T) / 2, (M + M.T) / 2, scales


def _null_vector(matrix: csr_array, piece: Indices, round_off: float) -> Floats:
    """A z with Sz = 0 on each piece that is singular, by inverse iteration, and 1 on the others."""
    diagonal = matrix.diagonal()
    shifted = PlainMatrices(matrix, diags_array(diagonal), matrix.sum(axis=1))
    if shifted.hierarchy.eigenvalues.min(initial=0) < -1e3 * round_off:
        return np.ones(len(diagonal))  # S is indefinite, which the caller will report.
    systems, z = Prepared(shifted, np.array([4 * round_off])), diagonal**-0.5
    for _ in range(_ITERATIONS):
        try:
            z = next(systems.solve(diagonal * z, 1e-10)).vectors[:, 0]
        except ConvergenceError:
            return np.ones(len(z))
        z = z / np.sqrt(np.bincount(piece, z**2)[piece] / np.bincount(piece)[piece])
        residual, allowed = matrix @ z, row_noise(matrix @ diags_array(z), round_off) / 2
        is_null = ~np.isin(piece, piece[~(np.abs(residual) <= allowed)])
        is_definite = ~np.isin(piece, piece[~(residual > allowed)])
        if (is_null | is_definite).all():
            break
    return np.where(is_null, z, 1.0)

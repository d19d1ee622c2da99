"""Finding the rows by which another program has imposed a Dirichlet condition."""

from typing import Any

import numpy as np
from scipy.sparse import csr_array, diags_array

from ..support.arrays import Floats, Mask
from ..support.errors import InputError, quoted
from .plain import row_noise

# A diagonal entry this many times larger than the rest of the matrix is a penalty. Taking the
# penalty as infinite changes a result by about the reciprocal.
_PENALTY = 1e9


def fixed_rows(stiffness: csr_array, mass: csr_array, given: Any, round_off: float) -> Mask:
    """The unknowns that are held at 0: by the `given` indices or mask, or else by their rows."""
    if given is None:
        return _identity_rows(stiffness, mass, round_off) | _penalised_rows(stiffness)
    size = stiffness.shape[0]
    fixed = np.zeros(size, dtype=bool)
    try:
        if (indices := np.asarray(given)).size:
            fixed[indices] = True
    except (IndexError, ValueError):
        raise InputError(
            f"fixed = {quoted(given)} is not allowed: give indices below {size:,}, or a mask of "
            "that length."
        ) from None
    if fixed.all():
        raise InputError("fixed holds every unknown, so nothing is left to solve for.")
    return fixed


def _off_diagonal(matrix: csr_array) -> csr_array:
    """The sizes of the entries off the diagonal."""
    return abs(matrix - diags_array(matrix.diagonal()))


def _identity_rows(stiffness: csr_array, mass: csr_array, round_off: float) -> Mask:
    """The rows that hold only a diagonal entry, if there is a sign that they were cleared.

    Such a row may also be a graph's isolated vertex, or a bubble function of a hierarchical basis.
    """
    links, mass_links = _off_diagonal(stiffness), _off_diagonal(mass)
    diagonal = stiffness.diagonal()
    coupled = links.sum(axis=1) > 0
    lone = ~coupled & (diagonal > 0)
    if not (lone.any() and coupled.any()):
        return np.zeros_like(lone)
    sums, noise = stiffness.sum(axis=1), row_noise(stiffness, round_off)
    # Clearing a column leaves a row sum in each neighbour's row.
    grounded = coupled & (np.abs(sums) > noise)
    neighbours = coupled & (mass_links @ lone > 0)

    def all_one(values: Floats) -> bool:
        return bool((np.abs(values - 1) <= noise)[coupled].all())

    keeps_columns = (links @ lone).any()
    has_no_mass = not mass.diagonal()[lone].any()
    if mass_links.count_nonzero():
        is_mass_cleared = not mass_links.sum(axis=1)[lone].any()
        # Of the neighbours of bubbles, only the two at the ends of an interval have a row sum.
        is_boundary = coupled.sum() > 4 and 2 * grounded[neighbours].sum() > neighbours.sum()
        is_cleared = is_mass_cleared or is_boundary or (diagonal[lone] == 1).all()
    else:
        # A Laplacian plus the identity has the row sums 1, and a normalised one the diagonal 1.
        is_graph = not grounded.any() or all_one(sums) or all_one(diagonal)
        is_cleared = (diagonal[lone] == 1).all() and not is_graph
    return lone & bool(keeps_columns or has_no_mass or is_cleared)


def _penalised_rows(stiffness: csr_array) -> Mask:
    """The rows to which a huge diagonal, or a huge multiple of a boundary's mass, was added."""
    diagonal = stiffness.diagonal()
    sizes = np.unique(diagonal[diagonal > 0])
    if not (gaps := np.flatnonzero(sizes[1:] > _PENALTY * sizes[:-1])).size:
        return np.zeros(len(diagonal), dtype=bool)
    usual = sizes[gaps[-1]]
    heavy = diagonal > usual
    links = _off_diagonal(stiffness) @ ~heavy
    # The rows of a stiff inclusion are huge too, but their entries cancel.
    is_penalty = (stiffness @ heavy)[heavy].sum() > 0.9 * diagonal[heavy].sum()
    return heavy & (is_penalty and links.max() < 100 * usual and links[~heavy].max() > usual / 100)

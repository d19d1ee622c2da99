"""The element matrices of S and M. Congruent cells share theirs, which saves time and memory."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..fem.assembly import cell_blocks, is_cellwise, reaction_blocks, robin_blocks
from ..fem.discretisation import Discretisation
from ..fem.mesh import chunks
from ..inputs.fields import Field
from ..support.arrays import Floats, Indices, Mask

# Edges that agree to this share of the mean width count as equal.
_ALIKE = 1e-11


@dataclass(frozen=True, eq=False)
class Elements:
    """Simplex i has the `nodes[i]` and the element matrices `entries[kinds[i]]`.

    `entries` has the shape (kinds, pairs of nodes, 2), where the last axis holds S and M. The
    diagonal comes first, and then the entries above it row by row.
    """

    nodes: Indices
    kinds: Indices
    entries: Floats

    @property
    def diagonals(self) -> Floats:
        return self.entries[:, : self.nodes.shape[1]]


def shares_matrices(matrices: Discretisation) -> bool:
    """Whether uniform refinement has made many cells with equal matrices."""
    a, space = matrices.a, matrices.space
    return (
        space.level > 0
        and not matrices.kappa
        and (not isinstance(a, Field) or is_cellwise(a, space))
    )


def cell_elements(matrices: Discretisation) -> tuple[Elements, Floats]:
    """The element matrices of the cells, and the mean of a varying κ² on each kind of cell."""
    space = matrices.space
    nodes, bent = space.numbering.cells, space.geometry.is_bent(space.mesh.cells)
    chosen = kinds = np.arange(len(nodes))
    if shares_matrices(matrices):
        _, chosen, kinds = np.unique(
            _shapes(matrices, bent), return_index=True, return_inverse=True
        )
    local, order = nodes.shape[1], np.argsort(bent[chosen], kind="stable")
    entries = np.empty((len(chosen), local * (local + 1) // 2), dtype=complex)
    reactions = np.zeros(len(chosen))

    def placed(blocks: Iterator[Any]) -> Iterator[tuple[Indices, Any]]:
        done = 0
        for _, own, *_ in blocks:
            yield order[done : (done := done + len(own))], own

    for rows, own in placed(cell_blocks(space, matrices.a, chosen, rough=True)):
        entries[rows] = own
    for rows, own in placed(reaction_blocks(space, matrices.kappa)):
        entries[rows] += own
        reactions[rows] = own[:, :local].sum(axis=1) / entries[rows, :local].imag.sum(axis=1)
    return Elements(nodes, kinds, entries.view(float).reshape(*entries.shape, 2)), reactions


def robin_elements(matrices: Discretisation) -> Elements:
    space = matrices.space
    none, local = space.numbering.facets[:0], space.numbering.facets.shape[1]
    blocks = robin_blocks(space, matrices.boundary.facets(space, "robin"), matrices.robin)
    parts = (none, np.empty((0, local * (local + 1) // 2))), *(each[:2] for each in blocks)
    nodes, entries = (np.concatenate(each) for each in zip(*parts, strict=True))
    return Elements(nodes, np.arange(len(nodes)), np.stack([entries, 0 * entries], axis=2))


def _shapes(matrices: Discretisation, bent: Mask) -> Indices:
    """A 64-bit digest of each cell's edges, and of whatever else its matrices depend on."""
    space = matrices.space
    cells, dim = space.mesh.cells, space.dim
    digests = np.arange(len(cells))
    digests = np.where(
        bent, ~digests, (digests >> dim * space.level) * isinstance(matrices.a, Field)
    )
    factors = np.random.default_rng(0).integers(1 << 62, size=dim * space.ambient_dim) * 2 + 1
    extents = np.ptp(space.domain.mesh.points[space.domain.mesh.cells], axis=1)
    if space.mesh.is_surface:  # A cell may have no extent along an axis.
        extents = extents.max(axis=1, keepdims=True)
    extents = extents.min(axis=0)
    units = (_ALIKE * extents / 2**space.level)[:, None, None]
    for part in chunks(len(cells), 4 * dim * dim):
        edges = np.rint(space.geometry.jacobian(cells[part])[..., 0] / units).astype(np.int64)
        digests[part] += factors @ edges.reshape(len(factors), -1)
    return digests

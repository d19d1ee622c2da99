"""A preconditioner for quadratic triangles that no stretching or anisotropy slows down.

The quadratic space is the linear one plus a bubble for each edge, and the angle between the two in
the energy is bounded on any triangle. So each is solved on its own. Among the three bubbles of a
triangle only the strongest coupling is kept. The bubbles then form chains, whose Cholesky factor is
hardly larger than their matrix.
"""

from collections.abc import Callable, Hashable
from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array, csr_array, diags_array

from ..fem.matrices import Matrices
from ..fem.pencil import Pencil
from ..shifted.cholesky import Factor
from ..shifted.lanes import WIDTH
from ..support.arrays import Floats, Indices
from .elements import Elements

# The local nodes of the last three entries of an element matrix, which couple the bubbles.
_PAIRS = np.array([[3, 4], [3, 5], [4, 5]])


@dataclass(frozen=True, eq=False)
class Chains(Matrices):
    """S and M of the bubbles at the free midpoints `nodes`, with the weak couplings left out."""

    linear: Matrices
    nodes: Indices
    matrices: Pencil

    @classmethod
    def of(cls, linear: Matrices, cells: Elements, diagonals: Floats) -> "Chains":
        """`diagonals` are those of the quadratic S and M, with S infinite where no unknown is."""
        is_bubble = np.zeros(len(diagonals), dtype=bool)
        is_bubble[cells.nodes[:, 3:]] = True
        nodes = np.flatnonzero(is_bubble & np.isfinite(diagonals[:, 0]))
        number = np.full(len(diagonals), -1)
        number[nodes] = np.arange(len(nodes))

        couplings, own = cells.entries[:, -3:], cells.diagonals[:, _PAIRS, 0]
        strongest = (couplings[..., 0] ** 2 / own.prod(axis=2)).argmax(axis=1)[cells.kinds]
        ends = number[np.take_along_axis(cells.nodes, _PAIRS[strongest], axis=1)]
        kept = (ends >= 0).all(axis=1)
        entries = couplings[cells.kinds[kept], strongest[kept]] @ [1, 1j]
        half = coo_array((entries, ends[kept].T), shape=(len(nodes),) * 2)
        pair = csr_array(half + half.T + diags_array(diagonals[nodes] @ [1, 1j]))
        return cls(linear, nodes, Pencil.of(pair.real, pair.imag))

    @property
    def key(self) -> Hashable:
        return self.linear.key, "chains"

    @property
    def n(self) -> int:
        return len(self.nodes)

    @property
    def pencil(self) -> Pencil:
        return self.matrices

    @property
    def row_sums(self) -> Floats:
        return np.asarray(self.pencil.stiffness.sum(axis=1))

    @property
    def least_mass(self) -> float:
        """Two bubbles of a straight triangle make an angle of 60° in L², and this allows curves."""
        return 0.25

    @property
    def may_float(self) -> bool:
        return False

    def preconditioner(
        self, prolongation: csr_array, group: Floats
    ) -> Callable[[Floats, Floats, Floats], None]:
        """A function that sets x ≈ (S + shift·M)⁻¹ b and dot = b·x, on all quadratic nodes.

        `prolongation` leads from the linear unknowns to those nodes.
        """
        linear, bubbles = Factor(self.linear, group), Factor(self, group)

        def apply(b: Floats, x: Floats, dot: Floats) -> None:
            coarse, fine = prolongation.T @ b, b.take(self.nodes, axis=0)
            linear(coarse, coarse, dot)
            bubbles(fine, fine, more := np.empty((1, WIDTH)))
            dot += more
            x[:] = 0
            x[self.nodes] = fine
            x += prolongation @ coarse

        return apply

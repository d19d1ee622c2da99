"""The Cholesky factors for a group of shifts, and whether they are worth their cost."""

from functools import cached_property

import numpy as np

from ...fem.matrices import Matrices
from ...support.arrays import Floats
from ...support.cancel import checkpoint
from ...support.simd import WIDTH
from .. import solves
from ..blocks import arrays, block, in_lanes
from ..budget import factor_bytes
from ..kernels import multiply, spread
from . import kernels
from .pattern import ordering, supernodes

# An iteration of multigrid-CG takes as long as so many multiplications for each entry of S.
_ITERATION = 30
# Entries of the factor between two chances to cancel.
_CHUNK = 500_000


def affordable(matrices: Matrices, most_bytes: float, iterations: float) -> bool:
    """Whether one factor fits, and costs less than so many iterations of multigrid-CG."""
    room = min(most_bytes, factor_bytes()) / (8 * WIDTH)
    if solves.factor_size(matrices) > 2 * room:
        return False
    found, iteration = ordering(matrices), _ITERATION * len(matrices.pencil.columns)
    return found.entries <= room and found.multiplications <= iterations * iteration


class Factor:
    """L Lᵀ = S + shift·M for each shift of `group`. Any number of threads may solve with it.

    It takes over the memory of a `spent` factor, since fresh memory costs as much as the work.
    """

    def __init__(self, matrices: Matrices, group: Floats, spent: "Factor | None" = None) -> None:
        self.group, self._matrices = group, matrices
        self.ordering, self.supernodes = found, nodes = ordering(matrices), supernodes(matrices)
        self.entries: Floats = spent.entries if spent else block(found.entries)

        widths, pencil = np.diff(nodes.first), arrays(matrices.pencil)
        # A definite S may also have shifts below 0.
        shifts = np.maximum(in_lanes(group), solves.least_shift(matrices) or -np.inf)
        lists = np.full((5, matrices.n), -1)
        scratch = lists, block(matrices.n), block(widths.max()), block(widths.max())
        lists[0] = np.repeat(np.arange(len(widths)), widths)
        cuts = np.searchsorted(nodes.entry_starts, np.arange(0, found.entries, _CHUNK))
        for chosen in np.split(np.arange(len(widths)), cuts[1:]):
            checkpoint()
            layout = found.order, found.position, nodes.arrays
            kernels.factorise(
                pencil, matrices.row_sums, shifts, *layout, *scratch, self.entries, chosen
            )

    @property
    def nbytes(self) -> int:
        return self.entries.nbytes

    def __call__(self, b: Floats, x: Floats, dot: Floats) -> None:
        """x = (S + shift·M)⁻¹ b and dot = b·x, for blocks (n, WIDTH). x may be b."""
        layout = self.ordering.order, self.supernodes.arrays
        kernels.substitute(*layout, self.entries, b, block(len(b)), x, dot)

    def solve(self, load: Floats) -> tuple[Floats, Floats]:
        """The solutions for one load, as a block, and their products with it."""
        x, dot = block(len(load)), np.empty((1, WIDTH))
        spread(load, x)
        self(x, x, dot)
        return x, dot[0]

    @cached_property
    def error(self) -> float:
        """The relative error of a solve in the energy norm, as found for one smooth load."""
        matrices = self._matrices
        load = solves.trial_load(matrices)
        (x, energies), image, defect = self.solve(load), block(matrices.n), np.empty((1, WIDTH))
        multiply(arrays(matrices.pencil), matrices.row_sums, in_lanes(self.group), x, image, defect)
        self(load[:, None] - image, x, defect)
        return float(np.sqrt(defect / energies).max())

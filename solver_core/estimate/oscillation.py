"""The error that the oscillation of f causes within each cell.

For a small shift, elements of order k + 1 respond only to the part of f that is a polynomial of
degree k − 1 on each cell. The rest of f adds error even where those elements find none, as when a
peak is symmetric in its cell. On an interval of length h, the Legendre component of degree j adds
its square over μ_j = 4(2j + 1)(2j + 3)/h². Triangles and tetrahedra are treated alike.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ..fem import lagrange, quadrature
from ..fem.orthonormal import orthonormal_basis
from ..fem.space import Space
from ..support.arrays import Floats

# Strong anisotropy keeps u constant across a stack of cells, which then follow f less well than
# each could alone. So the frequencies are lowered by this factor, fitted to peaks on the square.
_LOCKED = 0.6


@dataclass(frozen=True, eq=False)
class Oscillation:
    """The squares of f's components on each cell: of degree k, of degree k + 1, and all `higher`.

    `units` are a/h², and `reactions` are κ².
    """

    k: int
    squares: tuple[Floats, Floats]
    higher: Floats
    units: Floats
    reactions: Floats

    @classmethod
    def of(
        cls, richer: Space, moments: Floats, left: Floats, scales: Floats, reactions: Floats
    ) -> Self:
        """Split f by degree, from its `moments` ∫fΦ on each cell of the space of order k + 1.

        `left` is the part of ∫f² that the space misses. `scales` are the traces of each cell's
        stiffness matrix over those of its mass matrix.
        """
        basis, degrees = orthonormal_basis(richer.dim, richer.k)
        sizes = richer.geometry.sizes(richer.mesh.cells)
        first, second = (
            ((moments @ basis[:, degrees == degree]) ** 2).sum(axis=1) / sizes
            for degree in (richer.k - 1, richer.k)
        )
        units = scales / _reference_scale(richer.dim, richer.k)
        return cls(richer.k - 1, (first, second), left, units, reactions)

    def slowed(self, units: Floats, lowest: float) -> Self:
        """A copy with lower `units` where they apply, but no frequency below `lowest`."""
        least = lowest * self.units / self._frequency(self.k)
        return replace(self, units=np.minimum(self.units, np.maximum(_LOCKED * units, least)))

    def unseen(self, s: float) -> Floats:
        """Each cell's part of ⟨f, u − u_h⟩ that elements of order k + 1 do not find."""
        k, reactions, (first, second) = self.k, self.reactions, self.squares
        unseen = np.zeros(len(first))
        # For a wave of frequency ω, the squares fall by the factor ω²/μ_j from one degree to the
        # next. Symmetry can remove every other degree, so the fall over two degrees counts too.
        falls = (
            np.maximum(_ratio(second, first), np.sqrt(_ratio(self.higher, first))),
            np.sqrt(_ratio(self.higher, second)),
        )
        for degree, square, fall in zip((k, k + 1), self.squares, falls, strict=True):
            # Of such a wave, −∇·a∇u holds the share ω²/(ω² + κ² + z). The square of that share is
            # integrated over the shifts z.
            frequency = self._frequency(degree)
            wave = frequency * fall.clip(1e-9, 1)
            share = wave / (wave + reactions)
            unseen += s * square / frequency * share**2 * (wave + reactions) ** (1 - s)
        # The higher components are taken to fall by a constant factor with every two degrees.
        ratio = _ratio(self.higher, self.higher + first + second)
        near, far = ((self._frequency(k + step) + reactions) ** -s for step in (2, 4))
        return unseen + self.higher * near * (1 - ratio) / (1 - ratio * far / near + 1e-12)

    def _frequency(self, degree: int) -> Floats:
        return 4 * (2 * degree + 1) * (2 * degree + 3) * self.units


def _ratio(above: Floats, below: Floats) -> Floats:
    """The quotient, but no more than 1."""
    return above / (np.maximum(above, below) + np.finfo(float).tiny)


def _reference_scale(dim: int, order: int) -> float:
    """The trace of the reference element's stiffness matrix over that of its mass matrix."""
    at, weights = quadrature.gauss(dim, 2 * order)
    shapes, slopes = lagrange.shape_functions(order, at)
    return float(weights @ (slopes**2).sum(axis=(0, 2)) / (weights @ (shapes**2).sum(axis=1)))

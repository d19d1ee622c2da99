"""The share of the error that elements of order k + 1 leave, and the factor that makes up for it.

Where u is smooth they leave next to nothing. At a singularity each further order leaves a fixed
share ρ of the squared error, so the whole is 1/(1 − ρ) times what order k + 1 finds. Let each order
resolve eigenvalues that are q times higher. Then ρ = q^(−α) at a corner of exponent α. At a
Dirichlet boundary on which f is not zero, ρ = θ q^(−s), where θ is the share of ‖f − Pf‖² that
order k + 1 leaves and P is the L² projection of order k.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ..fem.discretisation import Discretisation
from ..fem.mesh import Mesh
from ..meshing.corners import find_corners
from ..support.arrays import Floats, Indices

# From this θ on, the cell is too coarse to tell how fast f varies.
_UNRESOLVED = 0.95
# At a corner between two walls the exponent is 1 + s, and it matters most for a small s.
_BETWEEN_WALLS = 1.2


@dataclass(frozen=True, eq=False)
class Saturation:
    """For each cell: θ as `shares`, q as `reaches`, and a corner's ρ as `corners`.

    `left` is the squared error of the projection of f with order k + 1, and `scales` are about the
    highest eigenvalues that the cells resolve.
    """

    shares: Floats
    reaches: Floats
    corners: Floats
    left: Floats
    scales: Floats

    @classmethod
    def of(
        cls,
        richer: Discretisation,
        at_corners: tuple[Floats, Floats],
        found: Floats,
        left: Floats,
        scales: Floats,
        reactions: Floats,
    ) -> Self:
        """Compute the shares from the parts of ‖f − Pf‖² that order k + 1 has `found` and `left`.

        `scales` are about the highest eigenvalues of −∇·a∇ on the cells, and `reactions` are κ².
        `at_corners` is the result of `corner_cells`.
        """
        space, reach = richer.space, _reach(richer.space.k)
        shares = np.divide(left, found + left, out=np.zeros(len(left)), where=left > 0)
        if len(robin := richer.boundary.facets(space, "robin")):
            # For γh ≫ a, a Robin side acts as a Dirichlet one, which θ from z → ∞ does not show.
            a = richer.a if isinstance(richer.a, float) else 1.0
            sides = space.mesh.sides()[robin]
            stiff = richer.robin / (richer.robin + np.sqrt(a * scales))
            shares = np.maximum(shares, _on_cells(space.mesh, sides, 1.0) * stiff / reach**0.5)

        exponents, strengths = at_corners
        if space.mesh.layers is not None:
            # Layers resolve the walls, but not the corners in which two of them meet.
            exponents = np.minimum(exponents, _BETWEEN_WALLS)
        return cls(
            shares,
            (scales + reactions) / (scales / reach + reactions),
            corner_shares(space.k, exponents, strengths, scales, reactions),
            left,
            scales + reactions,
        )

    def factors(self, s: float) -> Floats:
        return 1 / (1 - np.maximum(self.shares * self.reaches**-s, self.corners).clip(max=0.99))

    def hidden(self, s: float) -> Floats:
        """The most that f may add in the cells that do not resolve it."""
        return np.where(self.shares > _UNRESOLVED, self.left * self.scales**-s, 0.0)


def corner_cells(matrices: Discretisation) -> tuple[Floats, Floats]:
    """For each cell, the exponent and the strength of the corners that it touches.

    The exponent is infinite unless the corner is singular, which means that it is below 1. A layer
    counts as touching whatever the cell that it was cut from touches.
    """
    space, layers = matrices.space, matrices.space.mesh.layers
    corners = find_corners(space, matrices.boundary.facets(space, "dirichlet"))
    openings = np.where(corners.exponents < 1, 1 / corners.exponents, 0.0)
    openings, strengths = (
        _on_cells(space.mesh, corners.vertices, each)
        if layers is None
        else _on_cells(layers.base, corners.vertices, each).repeat(np.diff(layers.starts))
        for each in (openings, corners.strengths)
    )
    with np.errstate(divide="ignore"):
        return 1 / openings, strengths


def corner_shares(
    order: int, exponents: Floats, strengths: Floats, scales: Floats, reactions: Floats
) -> Floats:
    """The share ρ of a corner's squared energy error that elements of this higher `order` leave."""
    reach = _reach(order)
    return reach**-exponents * np.sqrt(strengths) * scales / (scales + reach * reactions)


def _reach(order: int) -> float:
    """The factor q. On an interval, ‖1 − P1‖² at a wall is h/(k + 1)², and goes like λ^(−1/2)."""
    return ((order + 1) / order) ** 4


def _on_cells(mesh: Mesh, vertices: Indices, values: Floats | float) -> Floats:
    """For each cell, the largest of `values` at its corners, where other vertices count as 0.

    Entries of `vertices` that the mesh does not have are ignored.
    """
    known = np.zeros(max(len(mesh.points), np.max(vertices, initial=0) + 1))
    known[vertices] = values
    return np.maximum.reduce([known[corner] for corner in mesh.cells.T])

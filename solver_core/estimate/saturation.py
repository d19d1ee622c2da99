"""What elements of one order more still miss.

Where u is smooth that is next to nothing. At a singularity each further order leaves a fixed share
ρ of the error, so the whole is 1/(1 − ρ) times what the first one finds. An order more reaches
eigenvalues that are q times higher. So ρ = q^(−α) at a corner of exponent α, and ρ = θ q^(−s) where
an order more leaves the share θ of ‖f − Pf‖², as it does at a wall on which f is not zero.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ..fem.discretisation import Discretisation
from ..fem.mesh import Mesh
from ..meshing.corners import find_corners
from ..support.arrays import Floats, Indices

# From this θ on, f varies too fast for the mesh to tell at what scale.
_UNRESOLVED = 0.95
# At a corner between two walls the exponent is 1 + s, and it matters most for a small s.
_BETWEEN_WALLS = 1.2


@dataclass(frozen=True, eq=False)
class Saturation:
    """For each cell: θ, q, ρ at a corner, and what is `left` of ‖f − Pf‖² above its `scale`."""

    shares: Floats
    reaches: Floats
    corners: Floats
    left: Floats
    scales: Floats

    @classmethod
    def of(
        cls, richer: Discretisation, found: Floats, left: Floats, scales: Floats, reactions: Floats
    ) -> Self:
        """‖f − Pf‖² is `found` + `left`. `scales` are the top of −∇·a∇, and `reactions` are κ²."""
        space, reach = richer.space, _reach(richer.space.k)
        shares = np.divide(left, found + left, out=np.zeros(len(left)), where=left > 0)
        if len(robin := richer.boundary.facets(space, "robin")):
            # For γh far above a, the shifts that matter meet a wall, though z → ∞ does not.
            a = richer.a if isinstance(richer.a, float) else 1.0
            sides = np.vstack([space.mesh.facets, space.mesh.inner])[robin]
            stiff = richer.robin / (richer.robin + np.sqrt(a * scales))
            shares = np.maximum(shares, _on_cells(space.mesh, sides, 1.0) * stiff / reach**0.5)

        exponents, strengths = corner_cells(richer)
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
    """The largest at each cell's corners, of values that are 0 at all other vertices.

    Those of the layers, which a base does not have, count for nothing.
    """
    known = np.zeros(max(len(mesh.points), np.max(vertices, initial=0) + 1))
    known[vertices] = values
    return np.maximum.reduce([known[corner] for corner in mesh.cells.T])

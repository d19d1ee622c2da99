"""The residual of Neumann and Robin conditions, which reveals layers too thin for the mesh.

With Z = z + κ², a solution has a boundary layer of width √(a/Z). If a cell is much wider than the
layer, elements of order k + 1 miss it almost as wholly as those of order k, but the boundary
condition is visibly violated. The size of the layer follows from a model on the half-line: there
the flux a ∂u/∂n is D = √(aZ) times u, whereas elements of order k on cells of height h make that
D_k = √(D² + (Zh/c_k)²), with c_k = (k + 1)√(k(k + 2)). The formula is exact for k = 1 and, for
every k, in the limit of a thin layer.
"""

from dataclasses import dataclass
from math import sqrt
from typing import Self

import numpy as np
from scipy.sparse import csr_array

from ..fem import lagrange, quadrature
from ..fem.discretisation import Discretisation
from ..fem.geometry import inverse, volume
from ..fem.sampling import values_at
from ..fem.sides import holders
from ..inputs.fields import Field
from ..inputs.tensors import Tensor
from ..support.arrays import Floats, Indices


@dataclass(frozen=True, eq=False)
class Fluxes:
    """The `sides` with a Neumann or Robin condition, each with one of the `cells` that hold it.

    `matrix` takes values at the nodes to a ∂u/∂n + γu at the quadrature `points` (d, sides, Q),
    which have the `weights`. A side inside the domain stands for the layers on both of its faces:
    its flux is the jump, and `faces` is 2.
    """

    k: int
    sides: Indices
    cells: Indices
    matrix: csr_array
    points: Floats
    weights: Floats
    robin: Floats
    # The coefficient a in the direction of the normal, and the cell's height over the side.
    diffusion: Floats
    heights: Floats
    faces: Floats

    @classmethod
    def of(cls, matrices: Discretisation) -> Self | None:
        """None if all conditions are Dirichlet."""
        space, a = matrices.space, matrices.a
        neumann, robin = (matrices.boundary.facets(space, kind) for kind in ("neumann", "robin"))
        if not len(sides := np.r_[neumann, robin]):
            return None
        mesh, dim = space.mesh, space.dim
        corners = mesh.sides()[sides]
        side, cells = holders(mesh, corners)
        placed = corners[side, :, None] == mesh.cells[cells, None]
        on_side, rule = quadrature.gauss(dim - 1, 2 * space.k)
        at = on_side @ placed
        points, jacobian = space.geometry.map(mesh.cells[cells], at, space.geometry.is_curved)
        shapes, slopes = lagrange.shape_functions(space.k, at.reshape(-1, dim + 1))
        shapes, slopes = shapes.reshape(*at.shape[:2], -1), slopes.reshape(dim, *at.shape[:2], -1)

        # The barycentric coordinate of the opposite corner falls along the outward normal.
        opposite, inverted = 1.0 - placed.any(axis=1), inverse(jacobian)
        normals = np.einsum("ci,ijcq->jcq", opposite[:, :1] - opposite[:, 1:], inverted)
        heights = 1 / np.linalg.norm(normals, axis=0)
        normals = np.broadcast_to(normals * heights, points.shape)
        values = values_at(a, space, cells, points, finite=False) if isinstance(a, Field) else a
        values = np.nan_to_num(values, posinf=0.0)
        conormals = (values * normals).sum(axis=1) if isinstance(a, Tensor) else values * normals

        gammas = np.repeat([0.0, matrices.robin], [len(neumann), len(robin)])
        _, first, faces = np.unique(side, return_index=True, return_counts=True)
        entries = np.einsum("icq,icqn->cqn", (inverted * conormals).sum(axis=1), slopes)
        entries += (gammas / faces)[side, None, None] * shapes
        rows = side[:, None] * len(rule) + np.arange(len(rule))
        rows, columns = np.broadcast_arrays(rows[..., None], space.numbering.cells[cells, None])
        shape = len(sides) * len(rule), space.numbering.count
        return cls(
            space.k,
            sides,
            cells[first],
            csr_array((entries.ravel(), (rows.ravel(), columns.ravel())), shape=shape),
            points[:, first],
            (dim * volume(jacobian) / heights * rule)[first],
            gammas,
            ((conormals * normals).sum(axis=0) @ rule)[first].clip(min=np.finfo(float).tiny),
            heights.mean(axis=1)[first],
            faces.astype(float),
        )

    def residuals(self, values: Floats, data: Floats | float = 0.0) -> Floats:
        """∫ (g − a ∂u/∂n − γu)² over each side, for u at the nodes and g at the `points`."""
        residuals = data - (self.matrix @ values).reshape(self.weights.shape)
        return (self.weights * residuals**2).sum(axis=1)

    def drives(self, residuals: Floats, reactions: Floats) -> Floats:
        """The squared flux that drives each side's layer. The elements absorb a part of it."""
        return residuals * (1 + self.robin / self._impedance(reactions, self.k)) ** 2

    def unseen_energy(self, drives: Floats, reactions: Floats) -> Floats:
        """The squared energy error that order k + 1 leaves in each layer. `reactions` are Z."""
        true, richer = self._impedance(reactions), self._impedance(reactions, self.k + 1)
        return drives * (richer - true) / (self.robin + richer) / (self.robin + true)

    def unseen_square(self, drives: Floats, reactions: Floats) -> Floats:
        """The squared L² norm of the part of each layer that order k + 1 misses."""
        true, richer = self._impedance(reactions), self._impedance(reactions, self.k + 1)
        widths = self.faces * np.sqrt(self.diffusion / reactions) / 2
        return drives * widths * ((1 - true / richer) / (self.robin + true)) ** 2

    def _impedance(self, reactions: Floats, k: int | None = None) -> Floats:
        """D_k, or D if no order is given."""
        excess = 0.0 if k is None else reactions * self.heights / ((k + 1) * sqrt(k * (k + 2)))
        return np.hypot(np.sqrt(self.diffusion * reactions), excess) * self.faces

"""The geometry of the enriched space, chosen to reveal the error at a curved boundary."""

from collections.abc import Hashable
from dataclasses import dataclass, replace

import numpy as np

from ..fem import quadrature
from ..fem.geometry import Geometry
from ..fem.layered import LayeredGeometry, curved_geometry
from ..fem.space import Space
from ..support.cache import shared_property


def enriched_space(own: Space) -> tuple[Space, int]:
    """The space of order k + 1, and the sign that turns its change of energy into the gap.

    The gap is the energy that the exact boundary would add. The sign is 1 where quadratic elements
    follow a curve that linear ones cut short, −1 for a `_Shrunk` space, and 0 if the mesh has the
    exact boundary.
    """
    arguments = own.domain, own.level, own.k + 1
    if own.k > 1 and own.dim == 3 and own.domain.snap is not None:
        return _Shrunk(*arguments), -1
    return Space(*arguments), int(own.k == 1 and own.domain.curved)


@dataclass(frozen=True)
class _Shrunk(Space):
    """A 3D space whose boundary lies twice as far inside the true one as that of order 2.

    In 3D only the edges follow a curved boundary, and the faces between them fall short of it. The
    gap is doubled instead of closed because f need not be defined outside the domain.
    """

    @property
    def key(self) -> Hashable:
        return super().key, "shrunk"

    @shared_property
    def geometry(self) -> Geometry:
        mesh, snap = self.mesh, self.domain.snap
        assert snap is not None
        whole = curved_geometry(mesh, snap)
        base = whole.base if isinstance(whole, LayeredGeometry) else whole
        facets = (mesh.layers.base if mesh.layers else mesh).facets
        at, weights = quadrature.gauss(2, 6)

        def shortfall(bent: bool) -> float:
            points = base.map(facets, at, bent)[0].reshape(3, -1).T
            gaps = np.linalg.norm(snap(points) - points, axis=1).reshape(len(facets), -1)
            return float((gaps @ weights).sum())

        left, straight = shortfall(True), shortfall(False)
        base = replace(base, bends=base.bends * (1 - left / (straight - left)))
        return replace(whole, base=base) if isinstance(whole, LayeredGeometry) else base

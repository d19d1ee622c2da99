"""The enriched space, shaped so that it shows what the mesh's outline costs."""

from collections.abc import Hashable
from dataclasses import dataclass, replace

import numpy as np

from ..fem import quadrature
from ..fem.geometry import Geometry
from ..fem.layered import LayeredGeometry, curved_geometry
from ..fem.space import Space
from ..support.cache import shared_property


def enriched_space(own: Space) -> tuple[Space, int]:
    """The space of one order more, and the sign with which its energies tell of the true outline.

    Where linear elements cut a curve short, quadratic ones follow it. The sign is 0 if the outline
    is exact.
    """
    arguments = own.domain, own.level, own.k + 1
    if own.k > 1 and own.dim == 3 and own.domain.snap is not None:
        return _Shrunk(*arguments), -1
    return Space(*arguments), int(own.k == 1 and own.domain.curved)


@dataclass(frozen=True)
class _Shrunk(Space):
    """In 3D only the edges follow a curved boundary, and the faces between them fall short.

    This space falls short by as much again, since f need not be defined outside.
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

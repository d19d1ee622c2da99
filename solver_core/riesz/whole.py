"""The matrices of −Δ on a domain and its exterior together."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array, eye_array, vstack

from ..fem.assembly import assemble
from ..fem.discretisation import Discretisation
from ..fem.matrices import Matrices
from ..fem.pencil import Pencil
from ..fem.points import nearest_shapes
from ..fem.space import Space
from ..support.arrays import Floats, Indices
from ..support.cache import cached, shared_property
from .exterior import exterior


@dataclass(frozen=True)
class WholeSpace(Matrices):
    """S and M over every node of the space of `inside`, followed by the nodes outside.

    The exterior is meshed for the `order`, which may differ from that of the elements. The far
    boundary has a Neumann condition, so only positive shifts may be used.
    """

    inside: Discretisation
    order: int

    @property
    def key(self) -> Hashable:
        return "whole space", self.inside.space.key, self.order

    @shared_property
    def outside(self) -> Space:
        space = self.inside.space
        key = "exterior", space.domain.key, space.level, self.order
        return Space(cached(key, lambda: exterior(space, self.order)), 0, space.k)

    @shared_property
    def _places(self) -> Indices:
        """The unknown that belongs to each node of `outside`."""
        inner, outer = self.inside.space.numbering, self.outside.numbering
        places = np.full(outer.count, -1)
        places[outer.facets] = inner.facets
        places[places < 0] = inner.count + np.arange(np.count_nonzero(places < 0))
        return places

    @property
    def n(self) -> int:
        return int(self._places.max()) + 1

    @shared_property
    def pencil(self) -> Pencil:
        def on_all_nodes(space: Space) -> csr_array:
            nodes = np.arange(space.numbering.count)
            return assemble(space, nodes, len(nodes), 1.0, nodes[:0], 0.0)[0].pair

        inner, outer = on_all_nodes(self.inside.space), on_all_nodes(self.outside).tocoo()
        inner.resize(self.n, self.n)
        rows, columns = (self._places[each].astype(np.int32) for each in outer.coords)
        return Pencil(inner + csr_array((outer.data, (rows, columns)), shape=inner.shape))

    @shared_property
    def row_sums(self) -> Floats:
        return np.zeros(self.n)

    def prolongations(self) -> Iterator[csr_array]:
        """Refinement inside the domain, and interpolation between the levels' own exteriors."""
        fine = self
        while (space := fine.inside.space).coarser is not None:
            coarse = replace(fine, inside=replace(fine.inside, space=space.coarser))
            if space.k > 1:
                inner, outer = space.numbering.interpolation, fine.outside.numbering.interpolation
            else:
                inner, outer = space.mesh.prolongation, _linear(coarse.outside, fine.outside.points)
            own, unit = fine._places >= space.numbering.count, eye_array(coarse.n, format="csr")
            parts = (
                inner @ unit[: coarse.inside.space.numbering.count],
                outer[own] @ unit[coarse._places],
            )
            yield csr_array(vstack(parts))
            fine = coarse

    @property
    def may_float(self) -> bool:
        return False

    @property
    def least_mass(self) -> float:
        return self.inside.least_mass

    @property
    def dim(self) -> int:
        return self.inside.dim

    @property
    def sweeps(self) -> int:
        return self.inside.sweeps

    @property
    def contrast(self) -> float:
        return 1.0

    @property
    def conditioning(self) -> float:  # type: ignore[override]
        return self.inside.conditioning


def _linear(space: Space, points: Floats) -> csr_array:
    """The matrix that evaluates a function of a linear space at points."""
    matrix = nearest_shapes(space, points)
    matrix.data[matrix.data <= 1e-9] = 0
    return matrix

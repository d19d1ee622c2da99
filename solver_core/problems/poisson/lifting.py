"""Boundary data: u = u_0 + v, where L^s u_0 = f with zero data, and L v = 0 with the data g.

This is the definition of Antil, Pfefferer and Rogovs (arXiv:1703.05256). v does not depend on s.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from scipy.sparse import csr_array

from ...fem.boundary import BoundaryData
from ...fem.discretisation import Discretisation
from ...fem.sampling import values_at
from ...fem.sides import selected, side_nodes, side_quadrature
from ...operators.resolvents import Applied, Resolvents, resolvent_sum
from ...support.arrays import Floats
from ...support.cache import cached
from ...support.errors import InputError, quoted

_TOLERANCE = 1e-12


@dataclass(frozen=True, eq=False)
class Lifting:
    """The lifting v of the boundary data, with its `values` at all mesh points.

    On a component with only Neumann boundary, `mean` is ∫ g divided by the component's measure,
    given at the unknowns. There v is `varying`, which has zero mean, plus the constant `mean`/κ².
    If κ = 0, a uniform sink must balance the net flux instead: v has no constant, and L v =
    −`inflow`. `flux` is the 1-norm of the load from the Neumann and Robin data.
    """

    values: Floats
    varying: Floats
    mean: Floats
    inflow: Floats
    flux: float


def lifting(matrices: Discretisation, offset: float, data: BoundaryData) -> Lifting:
    """The lifting of data that are fixed in time, for the operator with κ² = `offset`."""
    key = "lifting", matrices.key, offset, data.key
    return cached(key, lambda: Lifter(matrices, offset).lift(*data_on_nodes(matrices, data)))


@dataclass(frozen=True)
class Lifter:
    """The solver of L v = 0 with boundary data. If it `is_reused`, it factorises L once."""

    matrices: Discretisation
    offset: float
    is_reused: bool = False

    def lift(self, values: Floats, load: Floats) -> Lifting:
        """The lifting of Dirichlet `values` and of the `load` ∫ gΦ on the other sides.

        Both arrays are over all mesh points, and are overwritten.
        """
        matrices, offset = self.matrices, self.offset
        values, flux = _with_partners(matrices, values), float(np.abs(load).sum())
        if values.any():
            load -= self._whole_stiffness @ values
        rest, mean = matrices.split_load(matrices.gather(load))
        values += matrices.spread(self._resolvent(np.ones(1), rest, _TOLERANCE).unknowns)
        if not offset:
            return Lifting(values, values, mean, mean, flux)
        constant = matrices.spread(mean / offset)
        return Lifting(values + constant, values, mean, np.zeros_like(mean), flux)

    @cached_property
    def _whole_stiffness(self) -> csr_array:
        return self.matrices.on_all_nodes().shifted(self.offset)

    @cached_property
    def _resolvent(self) -> Callable[[Floats, Floats, float], Applied]:
        system = self.matrices, np.array([self.offset])
        return Resolvents(*system).sum if self.is_reused else partial(resolvent_sum, *system)


def _with_partners(matrices: Discretisation, values: Floats) -> Floats:
    """Dirichlet values, copied to the nodes that are fixed only through a periodic partner."""
    if not matrices.is_periodic:
        return values
    held = side_nodes(matrices.space, matrices.boundary.facets(matrices.space, "dirichlet"))
    shared = np.zeros(len(values))
    shared[matrices.representatives[held]] = values[held]
    shared = shared[matrices.representatives]
    shared[held] = values[held]
    return shared


def data_on_nodes(
    matrices: Discretisation, data: BoundaryData, named: dict[str, float] | None = None
) -> tuple[Floats, Floats]:
    """The values of g at the Dirichlet nodes, and the load ∫ g Φ of the other sides.

    `named` gives the values of variables such as the time.
    """
    space, boundary = matrices.space, matrices.boundary
    data.check(space)
    fixed = boundary.facets(space, "dirichlet")
    natural = boundary.facets(space, "neumann", "robin")
    periodic = boundary.facets(space, "periodic")
    if not len(fixed) + len(natural):
        raise InputError("g is given, but every side is periodic and takes no data: leave g out.")
    for part, _ in data.parts:
        if len(periodic) and not np.delete(selected(space, part), periodic).any():
            raise InputError(f"g is given on {quoted(part)}, which is periodic and takes no data.")
        if not selected(space, part)[np.r_[fixed, natural]].any():
            raise InputError(
                f"g is given on {quoted(part)}, which lies inside the domain and has no condition: "
                f"give it one, as in --bc {part}=dirichlet."
            )

    winners = data.winners(space)
    values, load = np.zeros((2, space.numbering.count))
    for index, g in enumerate(data.values):
        if g is None:
            continue
        if len(nodes := np.unique(side_nodes(space, fixed[winners[fixed] == index]))):
            values[nodes] = values_at(g, space, None, space.points[nodes].T, named)
        sides = natural[winners[natural] == index]
        for nodes, points, weights, shapes in side_quadrature(space, sides):
            np.add.at(load, nodes, (values_at(g, space, None, points, named) * weights) @ shapes)
    return values, load

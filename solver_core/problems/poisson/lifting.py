"""Boundary data: u = u_0 + v, where L^s u_0 = f with zero data, and L v = 0 with the data g.

This is the definition of Antil, Pfefferer and Rogovs (arXiv:1703.05256). v does not depend on s.
"""

from dataclasses import dataclass

import numpy as np

from ...fem.boundary import BoundaryData
from ...fem.coefficients import values_at
from ...fem.discretisation import Discretisation
from ...fem.sides import selected, side_nodes, side_quadrature
from ...operators.resolvents import resolvent_sum
from ...support.arrays import Floats
from ...support.cache import cached
from ...support.errors import InputError, quoted

_TOLERANCE = 1e-12


@dataclass(frozen=True, eq=False)
class Lifting:
    """The lifting v of the boundary data, with its `values` on all nodes.

    On a component with only Neumann boundary and κ = 0, a uniform sink must balance the net flux.
    There v has zero mean and L v = −`inflow`, where `inflow` is ∫ g divided by the component's
    measure, given at the unknowns. `flux` is the 1-norm of the load from the Neumann and Robin
    data.
    """

    values: Floats
    inflow: Floats
    flux: float


def lifting(matrices: Discretisation, offset: float, data: BoundaryData) -> Lifting:
    key = "lifting", matrices.key, offset, data.key
    return cached(key, lambda: lift(matrices, offset, *data_on_nodes(matrices, data)))


def lift(matrices: Discretisation, offset: float, values: Floats, load: Floats) -> Lifting:
    """The lifting of `values` at the Dirichlet nodes and of the `load` ∫ gΦ on the other sides.

    Both arrays are over all nodes, and are overwritten.
    """
    flux = float(np.abs(load).sum())
    values = with_partners(matrices, values)
    if values.any():
        load -= matrices.on_all_nodes().shifted(offset) @ values
    rest, mean = matrices.split_load(matrices.gather(load))
    solved = resolvent_sum(matrices, np.array([offset]), np.ones(1), rest, _TOLERANCE)
    values += matrices.spread(solved.unknowns + (mean / offset if offset else 0.0))
    return Lifting(values, np.zeros_like(mean) if offset else mean, flux)


def with_partners(matrices: Discretisation, values: Floats) -> Floats:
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
    natural = np.concatenate([boundary.facets(space, kind) for kind in ("neumann", "robin")])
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

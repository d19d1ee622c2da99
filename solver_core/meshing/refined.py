"""A domain whose level 0 is a refined mesh of another, with all its tags, regions and data."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from hashlib import sha256

import numpy as np
from scipy.sparse import csr_array

from ..domains import Domain
from ..fem import lagrange
from ..fem.curves import Curves
from ..fem.discretisation import Discretisation
from ..fem.mesh import Mesh, edge_keys
from ..fem.space import Space
from ..support.arrays import Floats, Indices, Mask
from .bisection import Bisected
from .layers import cut_layers


@dataclass(frozen=True, eq=False, repr=False)
class RefinedDomain(Domain):
    """A refined mesh of the domain `coarser`. It is to be used at level 0 only."""

    coarser: Domain = field(kw_only=True)

    @property
    def origin(self) -> Domain:
        """The user's domain."""
        return self.coarser.origin if isinstance(self.coarser, RefinedDomain) else self.coarser

    @property
    def curved(self) -> bool:
        return self.coarser.curved

    @cached_property
    def key(self) -> str:
        mesh = self.mesh.points.tobytes() + self.mesh.cells.tobytes()
        return sha256(self.origin.key.encode() + mesh).hexdigest()[:24]


@dataclass(frozen=True)
class RefinedDiscretisation(Discretisation):
    """Matrices on a `RefinedDomain`."""

    @classmethod
    def of(cls, like: Discretisation, domain: Domain) -> Discretisation:
        """The coefficients, conditions and order of `like`, on the mesh of `domain`."""
        given = {each.name: getattr(like, each.name) for each in fields(like)}
        kind = cls if isinstance(domain, RefinedDomain) else Discretisation
        return kind(**{**given, "space": Space(domain, 0, like.space.k)})

    @property
    def stand_in(self) -> Discretisation:
        """Smaller matrices for the lowest eigenvalue: on a uniform mesh, or else on the base."""
        domain, k = self.space.domain, self.space.k
        assert isinstance(domain, RefinedDomain)
        level = next(each for each in range(30) if domain.origin.unknowns(each, k) >= 300)
        uniform = self.of(self, domain.origin).at_level(level + 1)
        if (coarse := uniform.stand_in) is not uniform:
            return coarse
        base = self.of(self, domain.coarser)
        return base if domain.mesh.layers is not None and base.n >= 300 else self


def bisected_domain(origin: Domain, bisected: Bisected) -> Domain:
    if len(bisected.points) == len(origin.mesh.points):
        return origin
    parts = bisected.cells, bisected.facets, bisected.inner
    points, weights, curves = bisected.points, None, None
    if origin.from_nodes is not None or origin.point_data or origin.mesh.curves is not None:
        weights = _between(bisected.ends, np.full(len(points), 0.5), len(points))
        while weights.indices.max() >= len(origin.mesh.points):
            weights = weights @ weights
        weights = weights[:, : len(origin.mesh.points)]
        if origin.mesh.curves is not None:
            points, curves = _on_curves(origin.mesh, bisected, weights)
    mesh = Mesh(points, parts[0].corners, parts[1].corners, parts[2].corners, curves)
    return _inherit(origin, mesh, [each.origins for each in parts], weights)


def layered_domain(
    base: Domain, on_wall: Mask, shares: Floats, thinnest: float, tied: Indices
) -> Domain:
    if not (on_wall.any() and len(shares)):
        return base
    mesh, origins = cut_layers(base.mesh, on_wall, shares, thinnest, tied)
    assert mesh.layers is not None
    weights = _between(mesh.layers.ends, mesh.layers.along, len(on_wall))
    return _inherit(base, mesh, origins, weights)


def _inherit(
    coarser: Domain, mesh: Mesh, origins: Sequence[Indices], weights: csr_array | None
) -> RefinedDomain:
    """The domain of `mesh`, with the tags, regions and data of `coarser`.

    `origins` give the coarser cell, facet and inner facet that holds each new one. `weights`
    interpolate from the coarser vertices, and may be None if there are no data at vertices.
    """
    cells, facets, inner = origins
    given = {each.name: getattr(coarser, each.name) for each in fields(Domain)}
    given.update(
        mesh=mesh,
        tags={label: mask[facets] for label, mask in coarser.tags.items()},
        inner_tags={label: mask[inner] for label, mask in coarser.inner_tags.items()},
        links=tuple(replace(link, sides=link.sides[facets]) for link in coarser.links),
        regions={name: mask[cells] for name, mask in coarser.regions.items()},
        cell_data={name: values[cells] for name, values in coarser.cell_data.items()},
    )
    if weights is not None:
        given["point_data"] = {name: weights @ each for name, each in coarser.point_data.items()}
    if weights is not None and coarser.from_nodes is not None:
        before = coarser.mesh.prolongation
        given["mesh"] = replace(mesh, prolongation=weights if before is None else weights @ before)
        given["from_nodes"] = weights @ coarser.from_nodes
    return RefinedDomain(**given, coarser=coarser)


def _between(ends: Indices, along: Floats, columns: int) -> csr_array:
    entries = np.column_stack([1 - along, along]).ravel()
    rows = np.arange(len(ends)).repeat(2)
    return csr_array((entries, (rows, ends.ravel())), shape=(len(ends), columns))


def _on_curves(coarse: Mesh, bisected: Bisected, weights: csr_array) -> tuple[Floats, Curves]:
    """The vertices and curved edges with which bisected cells fill their quadratic parents."""
    assert coarse.curves is not None
    keys = edge_keys(coarse.cells, len(coarse.points))
    bent = np.isin(keys[bisected.cells.origins], coarse.curves.keys).any(axis=1)
    cells, origins = bisected.cells.corners[bent], bisected.cells.origins[bent]
    rows, columns = np.broadcast_arrays(cells[:, :, None], coarse.cells[origins][:, None])
    at = weights[rows.ravel(), columns.ravel()].reshape(rows.shape)
    offsets = coarse.curves.offsets_of(keys[origins])
    a, b = np.transpose(lagrange.edges(coarse.dim))
    points = bisected.points.copy()
    points[cells] += 4 * (at[..., a] * at[..., b]) @ offsets
    steps = at[:, b] - at[:, a]
    own = -(steps[..., a] * steps[..., b]) @ offsets
    return points, Curves.of(
        edge_keys(cells, len(points)).ravel(), own.reshape(-1, points.shape[1])
    )

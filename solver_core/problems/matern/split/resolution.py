"""How fine a mesh kriging needs, and where the covariance is split on it.

Kriging from close stations with little noise takes differences of their values, and so magnifies
the mesh's interpolation error. Classical kriging's weights tell by how much, before any solve.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from math import exp, lgamma, sqrt

import numpy as np
from scipy.linalg import cho_solve
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from solver_core.fem.mesh import chunks
from solver_core.problems.matern.model import Model
from solver_core.problems.matern.system import checked_cholesky
from solver_core.problems.matern.unbounded import Unbounded
from solver_core.problems.stations import Stations
from solver_core.support.arrays import Floats

# The error of the mean, in units of σ, that the choice aims for, and the most that it tolerates.
_AIM, TOLERATED = 0.025, 0.05
# The values of t₀ that are tried on each mesh, in squared spacings of the nodes. A later split is
# more accurate inside the domain and less so beside the boundary, where the limit is `_LATEST`.
_TIMES, _LATEST = (1, 2), 4
# Stations further than so many √t₀ from the boundary have no mirror image in the short part.
_CLEAR = 4
# A mesh that kriging chooses has at most so many nodes, or below 3D as many as the field's own. If
# it can, it has so many spacings in a range and in a third of the domain's width, which keeps the
# short part close to a shore. In 3D, finer meshes would take minutes.
_NODES, SPACINGS = {1: 20_000, 2: 100_000, 3: 16_000}, {1: 32, 2: 16, 3: 2.3}
# The ratio of the error to its model in `Resolver.error`: by dimension for k = 1, and the factor
# for each further order. Nine in ten measured errors lie below that.
_CONSTANT, _AN_ORDER = {1: 0.2, 2: 0.15, 3: 0.06}, 0.6
# The error is estimated at so many points, which lie up to half a range from a station.
_PROBES = 96


@dataclass(frozen=True)
class Resolution:
    """A field on the mesh that carries the smooth part, and the `time` t₀ of the split.

    `error` estimates the largest error of the mean away from the boundary, in units of σ.
    """

    model: Model
    time: float
    error: float


class Resolver:
    """Chooses the `Resolution` for a field and its stations. Their values have no say in it."""

    def __init__(self, model: Model, observed: Stations) -> None:
        self._model, self._observed = model, observed
        self._places = model.stretched(observed.points)
        self._formula = Unbounded(self._places, model.nu, model.typical_range)

    @cached_property
    def sigmas(self) -> Floats:
        """σ at each station."""
        sigmas, points = self._model.sigmas, self._observed.points
        if len(sigmas) == 1:
            return np.repeat(sigmas, len(points))
        return np.abs(self._model.space.evaluate(sigmas, points))

    def solve(self, data: Floats) -> Floats:
        """K⁻¹ data, where K is the observations' covariance by Matérn's formula."""
        return self._solve(data / self.sigmas) / self.sigmas

    def choose(self) -> Resolution:
        """The coarsest mesh that meets the aim, or else the finest with a later split."""
        for model, multiple in product(self._meshes(), _TIMES):
            time = multiple * _spacing(model) ** 2
            if (error := self.error(model, time)) <= _AIM:
                return Resolution(model, time, error)
        latest = (self._clearance(model) / _CLEAR) ** 2
        for aim, limit in (_AIM, latest), (TOLERATED, _LATEST * _spacing(model) ** 2):
            while error > aim and time < limit:
                time = min(2 * time, limit)
                error = self.error(model, time)
        return Resolution(model, time, error)

    def error(self, model: Model, time: float, *, magnified: bool = True) -> float:
        """An estimate of the error of the mean, in units of σ.

        The smooth part's interpolation error is taken as a random field. Its size follows from
        the smooth part's derivatives of the order k + 1, and it varies within a cell. It is
        `magnified` by the kriging weights.
        """
        spacing, dim, order, nu = _spacing(model), model.space.dim, model.space.k + 1, model.nu
        step = 0.1
        times = time * np.exp(np.arange(step / 2, 40, step))
        shares = step * (times * model.kappa**2) ** nu * np.exp(-times * model.kappa**2)
        moment = exp(lgamma(order + dim / 2) - lgamma(dim / 2) - lgamma(nu))
        size = sqrt(moment * shares @ (spacing**2 / times) ** order)

        weights, gains = self._weights, np.ones(self._weights.shape[1])
        for part in chunks(len(weights) * magnified, len(weights)):
            gaps = (4 / spacing * cdist(self._places[part], self._places)).clip(max=100)
            gains += (weights[part] * ((1 + gaps) * np.exp(-gaps) @ weights)).sum(axis=0)
        return _CONSTANT[dim] * _AN_ORDER ** (order - 2) * size * sqrt(max(gains.max(), 1))

    def _clearance(self, model: Model) -> float:
        """The radius round each station within which the domain has no boundary, seam or fold."""
        space, matrices = model.space, model.mesh_matrices
        if space.mesh.is_surface and space.domain.snap is None:
            return 0.0  # It may have a fold anywhere.
        sides = np.delete(space.numbering.facets, matrices.boundary.facets(space, "periodic"), 0)
        shore = model.stretched(space.points[np.unique(sides)])
        clearance = float(KDTree(shore).query(self._places)[0].min())
        if matrices.is_periodic or space.mesh.is_surface:
            return min(clearance, np.ptp(model.stretched(space.domain.mesh.points), 0).min() / 5)
        return clearance

    def _meshes(self) -> Iterator[Model]:
        """The meshes to try, from coarse to fine. A level that the user gave is the only one."""
        model = self._model
        if not model.may_change_mesh:
            yield model
            return
        domain, level, orders = model.domain, model.problem.level, model.domain.orders
        most = max(_NODES[domain.dim], model.space.numbering.count * (domain.dim < 3))
        # Quadratic elements are more accurate than linear ones with as many nodes.
        ladder = [(lower, 2) for lower in range(level) if model.space.k == 1 and lower >= level - 2]
        ladder += [(level, k) for k in orders if k >= max(model.space.k, 2)]
        ladder += [(finer, orders[-1]) for finer in range(level + 1, level + 8)]
        fitting = [each for each in ladder if domain.unknowns(*each, dirichlet=False) <= most]
        length = min(model.shortest_range, domain.mesh.width / 3)
        for each in fitting[:-1]:
            spacing = model.space.h * 2.0 ** (level - each[0]) / each[1]
            if length >= SPACINGS[domain.dim] * spacing:
                yield model.on_mesh(*each)
        yield model.on_mesh(*fitting[-1]) if fitting else model

    @cached_property
    def _factor(self) -> Floats:
        noise = self._observed.noise / self.sigmas
        return checked_cholesky(self._formula.among(), noise, self._observed)

    def _solve(self, columns: Floats) -> Floats:
        return cho_solve((self._factor, True), columns, check_finite=False)

    @cached_property
    def _weights(self) -> Floats:
        """Classical kriging's weights (stations, probes), for points round the stations."""
        model, points, generator = self._model, self._observed.points, np.random.default_rng(0)
        steps = generator.standard_normal((_PROBES, model.space.ambient_dim))
        steps *= generator.random((_PROBES, 1)) / np.linalg.norm(steps, axis=1, keepdims=True)
        stretch = np.linalg.cholesky(model.stretch.typical).T
        length = min(
            model.typical_range, np.ptp(model.stretched(model.domain.mesh.points), 0).max()
        )
        probes = generator.choice(points, _PROBES) + length / 2 * steps @ stretch
        probes = model.space.onto_surface(probes)
        probes = np.vstack([points[:1], probes[model.space.contains(probes)]])
        blocks = self._formula.towards(model.stretched(probes))
        return self._solve(np.vstack([block for _, block in blocks]).T)


def _spacing(model: Model) -> float:
    """The largest distance between neighbouring nodes, in the metric of the coefficient a."""
    return model.spacing / sqrt(np.linalg.eigvalsh(model.stretch.typical)[0])

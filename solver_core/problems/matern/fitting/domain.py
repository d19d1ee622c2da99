"""Carrying a fit over from Matérn's formula to the covariance of a domain."""

from dataclasses import replace
from math import isclose

import numpy as np

from solver_core.domains import Domain
from solver_core.problems.matern.model import Model
from solver_core.problems.matern.split.covariance import Split
from solver_core.problems.matern.split.resolution import Resolution, Resolver
from solver_core.problems.stations import Stations
from solver_core.support.arrays import Floats

from .search import Search, Trial

# The likelihood changes by less than the mesh's own error within this share of the range or ν.
_TOLERANCE = 0.02
# The default mesh of a fit resolves ranges down to this share of the domain's width.
_SHORTEST = 1 / 16


def refit(
    start: Search, domain: Domain, level: int | None, observed: Stations
) -> tuple[Search, Model, Resolution]:
    """Search again from the best trial of `start`, with the domain's covariance.

    The resolution stays fixed during a search, which keeps the likelihood smooth. If the result
    calls for a finer mesh or another split, the search is repeated with that, so that the result
    does not depend on the start. Returns the search, the fitted field, and the resolution with
    which the likelihood was computed.
    """
    low, high = start.ranges
    ranges = (low, high) if low == high else (max(low, 1e-5 * domain.mesh.width), high)
    search, tried = start, list[Resolution]()
    while True:
        model, resolver, wanted = _field(search.best, domain, level, observed)
        if any(_settles(each, wanted) for each in tried):
            used = tried[-1]
            fine = _with(used.model, model.range, model.nu, model.sigma)
            return search, model, Resolution(fine, used.time, resolver.error(fine, used.time))
        tried.append(wanted)

        def correlations(reach: float, nu: float, on: Resolution = wanted) -> Floats:
            return Split(_with(on.model, reach, nu, 1.0), on.time, observed.points).among()

        best = search.best
        search = Search(start.likelihood, correlations, ranges, start.nus, start.progress)
        search.climb(best.range, best.nu, _TOLERANCE)


def _settles(tried: Resolution, wanted: Resolution) -> bool:
    """Whether a search with the resolution `tried` leaves no need for one with `wanted`."""
    ratio = tried.model.spacing / wanted.model.spacing
    return ratio < 0.99 or (ratio < 1.01 and isclose(tried.time, wanted.time, rel_tol=0.03))


def _field(
    trial: Trial, domain: Domain, level: int | None, observed: Stations
) -> tuple[Model, Resolver, Resolution]:
    """The field of a trial, and the resolution that kriging it needs."""
    resolved = max(trial.range, _SHORTEST * domain.mesh.width)
    model = Model.of(domain, trial.nu, resolved, level=level)
    model = _with(model, trial.range, trial.nu, trial.estimate.sigma)
    noise = np.broadcast_to(trial.estimate.noise, len(observed))
    resolver = Resolver(model, replace(observed, noise=noise))
    return model, resolver, resolver.choose()


def _with(model: Model, reach: object, nu: float, sigma: object) -> Model:
    """A field with other parameters on the mesh of `model`."""
    problem = model.problem
    changed = Model.of(model.domain, nu, reach, sigma, level=problem.level, k=problem.k)
    return replace(changed, level_given=model.level_given)

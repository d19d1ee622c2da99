"""Classical kriging with Matérn's formula, written out, and seeded cases to compare with it."""

import numpy as np
from scipy.spatial.distance import cdist
from scipy.special import gamma, kv

from solver_core import matern


def formula(a, b, nu, reach):
    x = np.maximum(np.sqrt(8 * nu) / reach * cdist(a, b), 1e-30)
    return np.minimum(2 ** (1 - nu) / gamma(nu) * x**nu * kv(nu, x), 1)


def drawn(generator, stations, nu, reach, noise=0.0):
    """Values of a field with σ = 1 at the stations."""
    among = formula(stations, stations, nu, reach) + (noise**2 + 1e-12) * np.eye(len(stations))
    return np.linalg.cholesky(among) @ generator.standard_normal(len(stations))


def kriged(covariance, stations, values, targets, noise=0.0):
    """The mean and std of simple kriging about 0, for a function covariance(a, b)."""
    among = covariance(stations, stations) + (noise**2 + 1e-12) * np.eye(len(stations))
    cross = covariance(stations, targets)
    weights = np.linalg.solve(among, cross)
    variances = covariance(targets, targets).diagonal() - (weights * cross).sum(axis=0)
    return values @ weights, np.sqrt(variances.clip(min=0))


def errors(kriging, stations, values, targets, nu, reach, noise=0.0):
    """The largest errors of the mean and of std, for σ = 1 and a mean of 0."""
    mean, std = kriged(lambda a, b: formula(a, b, nu, reach), stations, values, targets, noise)
    return np.abs([kriging.mean()(targets) - mean, kriging.std()(targets) - std]).max(axis=1)


def random_case(seed, dim):
    """A kriging on the default mesh, and its largest error at least a range from the boundary.

    The stations are scattered, or crowd into clusters down to a hundredth of the range.
    """
    generator = np.random.default_rng([seed, dim])
    nu = generator.choice([0.3, 0.5, 0.8, 1, 1.5, 2, 2.5])
    reach = generator.uniform(*[(0.05, 0.3), (0.12, 0.3), (0.2, 0.4)][dim - 1])
    noise, count = generator.choice([0, 0, 0.02, 0.3]), generator.integers(3, 25 * dim)
    centres = generator.uniform(reach, 1 - reach, (generator.integers(1, count), dim))
    spread = reach * 10 ** generator.uniform(-2, -0.5)
    stations = generator.choice(centres, count) + spread * generator.uniform(-1, 1, (count, dim))
    stations = 0.5 + (stations - 0.5) * (0.5 - reach) / (0.5 - reach + spread)
    targets = np.vstack([generator.uniform(reach, 1 - reach, (100, dim)), stations + spread / 9])
    values = drawn(generator, stations, nu, reach, noise)
    field = matern(("interval", "square", "cube")[dim - 1], nu=nu, range=reach)
    kriging = field.condition(stations, values, noise)
    return kriging, errors(kriging, stations, values, targets, nu, reach, noise).max()

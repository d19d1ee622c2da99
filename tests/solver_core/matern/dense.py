"""The covariance of a field by a dense eigendecomposition, with the constants written out."""

from math import gamma, pi, sqrt

import numpy as np
from scipy.linalg import eigh
from scipy.spatial import KDTree

import solver_core
from solver_core.problems.matern.formulas import matched_robin


def dense_covariance(field, domain, nu, range, sigma=1.0, bc="robin", **options):
    """On all of the field's points, from the matrices that `solver_core.operator` assembles."""
    dim, kappa = field.points.shape[1], sqrt(8 * nu) / range
    if "robin" not in options:
        options["robin"] = matched_robin(nu) / range
    operator = solver_core.operator(domain, level=field.level, bc=bc, kappa=kappa, **options)
    values, modes = eigh(operator.stiffness.toarray(), operator.mass.toarray())
    tau_squared = gamma(nu) / (
        sigma**2 * kappa ** (2 * nu) * (4 * pi) ** (dim / 2) * gamma(nu + dim / 2)
    )
    free = KDTree(field.points).query(operator.points)[1]
    covariance = np.zeros((len(field.points),) * 2)
    covariance[np.ix_(free, free)] = modes * values ** -(nu + dim / 2) @ modes.T / tau_squared
    return covariance


def reading(field, points):
    """The matrix from values at the field's points to those at `points`."""
    return np.array([field.interpolate(unit)(points) for unit in np.eye(len(field.points))]).T

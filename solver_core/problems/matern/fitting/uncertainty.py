"""How well the data determine the parameters of a fit."""

from collections.abc import Iterator, Mapping
from math import exp, log, sqrt

import numpy as np

from solver_core.problems.matern.system import System
from solver_core.support.arrays import Floats

from .search import Search

# The step in the logarithms of the range and ν, for derivatives of the correlations. A much
# shorter one would differentiate the error of a domain's covariance.
_STEP = 0.05
# The step in the logarithm of the range, for the curvature of the likelihood itself.
_WIDE_STEP = 0.3
# A parameter is not determined if its standard error exceeds this share of it: its 95% interval
# then spans more than a factor of 10.
_UNDETERMINED = 0.6


def standard_errors(search: Search, system: System) -> dict[str, float]:
    """The standard errors of the range, σ, the noise and ν. A parameter that is held has 0.

    They come from Fisher's information, whose entries are tr(K⁻¹ ∂ᵢK K⁻¹ ∂ⱼK) / 2.
    """
    best, errors = search.best, dict.fromkeys(("range", "sigma", "noise", "nu"), 0.0)
    slopes = {name: system.whiten(system.whiten(slope).T) for name, slope in _slopes(search)}
    if not slopes:
        return errors
    information = np.array(
        [[np.einsum("ij,ij", a, b) / 2 for a in slopes.values()] for b in slopes.values()]
    )
    sizes = np.sqrt(information.diagonal()).clip(min=1e-100)
    values, vectors = np.linalg.eigh(information / sizes / sizes[:, None])
    deviations = np.sqrt(vectors**2 @ (1 / values.clip(min=1e-14))) / sizes
    found = dict(zip(slopes, deviations.tolist(), strict=True))
    for name, value in ("range", best.range), ("sigma", best.estimate.sigma), ("nu", best.nu):
        errors[name] = value * found.get(name, 0.0)
    if "noise" in found:
        # The delta method would give an infinite error at a noise of 0.
        noise, of_variance = float(best.estimate.noise), found["noise"] * best.estimate.sigma**2
        errors["noise"] = of_variance / max(2 * noise, sqrt(of_variance))
    return errors


def widened_by_profile(search: Search, errors: dict[str, float]) -> dict[str, float]:
    """The standard errors, raised if the likelihood is flatter in the range than they claim.

    Fisher's information expects every mode to have its usual size. On a domain that the range
    dwarfs, the trend takes the lowest mode's place, and the data tell far less than expected.
    """
    best, (low, high) = search.best, search.ranges
    if not low < best.range < high:
        return errors
    shorter, longer = (
        search.likelihood.best(search.correlations(best.range * exp(side * _WIDE_STEP), best.nu))
        for side in (-1, 1)
    )
    fall = 2 * best.estimate.log_likelihood - shorter.log_likelihood - longer.log_likelihood
    deviation = _WIDE_STEP / sqrt(max(fall, 1e-4))
    if best.range * deviation < 1.5 * errors["range"]:
        return errors
    of_sigma = abs(log(longer.sigma / shorter.sigma)) / (2 * _WIDE_STEP) * deviation
    sigma = max(errors["sigma"], best.estimate.sigma * of_sigma)
    return errors | {"range": best.range * deviation, "sigma": sigma}


def _slopes(search: Search) -> Iterator[tuple[str, Floats]]:
    """The derivatives of K by the logarithms of the range, ν and σ, and by (noise / σ)²."""
    best, variance = search.best, search.best.estimate.sigma**2
    moves = {
        "range": (search.ranges, (best.range * exp(-_STEP), best.nu)),
        "nu": (search.nus, (best.range, best.nu * exp(-_STEP))),
    }
    for name, ((low, high), moved) in moves.items():
        if low < high:
            yield name, variance / _STEP * (best.correlations - search.correlations(*moved))
    if search.likelihood.sigma is None:
        yield "sigma", 2 * variance * best.correlations
    if search.likelihood.noise is None:
        yield "noise", variance * np.eye(len(best.correlations))


def doubts(search: Search, errors: Mapping[str, float]) -> Iterator[str]:
    """A sentence for each fitted parameter that the data do not determine."""
    best, likelihood = search.best, search.likelihood
    sigma, noise = best.estimate.sigma, best.estimate.noise
    if errors["range"] or errors["sigma"]:
        unrelated = likelihood.best(np.diag(best.correlations.diagonal()))
        # Twice the gain is below the 95% quantile of χ² with two degrees of freedom.
        if abs(best.estimate.log_likelihood - unrelated.log_likelihood) < 3:
            yield (
                "The values show no clear spatial correlation: independent values explain them "
                "about as well. So the data do not determine the range or nu, nor tell sigma "
                "from the noise."
            )
            return
    fitted = ("range", best.range, search.ranges), ("nu", best.nu, search.nus)
    for name, value, (low, high) in (*fitted, ("sigma", sigma, (0, np.inf))):
        start = f"The data do not determine {'the range' if name == 'range' else name}"
        if low < high and not 1.03 * low < value < high / 1.03:
            end = "lower" if value < 1.5 * low else "upper"
            yield f"{start}: the likelihood still rises at {value:.4g}, the search's {end} bound."
        elif errors[name] > _UNDETERMINED * value:
            yield f"{start}: it is {value:.4g}, with a standard error of {errors[name]:.2g}."
    if errors["noise"] > max(_UNDETERMINED * float(np.max(noise)), 0.2 * sigma):
        yield (
            f"The data do not determine the noise: it is {noise:.4g}, with a standard error of "
            f"{errors['noise']:.2g}. Few stations are close enough together to show it."
        )

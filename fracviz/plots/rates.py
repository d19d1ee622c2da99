"""The errors and rates that a run over successive levels has measured, and sentences on them."""

import numpy as np

from fracviz.plots.words import fixed
from solver_core import Convergence, Problem
from solver_core.analysis import is_unbounded
from solver_core.exact import above_round_off, d_s
from solver_core.support import Floats

# A relative change of the energy from one level to the next that may be round-off.
_TINY_STEP = 1e-10


def energy_factor(problem: Problem) -> float:
    """The squared error in the paper's norm, over the error of the energy ⟨f, u_h⟩."""
    whole, fraction = problem.powers
    return 1.0 if whole else d_s(fraction)


def known_errors(result: Convergence) -> Floats:
    """The error on each level: NaN if it is lost in round-off, or if the energy has no limit."""
    errors = result.errors * (np.nan if is_unbounded(result.problem) else 1)
    if not result.estimated:
        return errors
    gaps = errors**2 / energy_factor(result.problem)
    return np.where(gaps > 100 * _noise(result), errors, np.nan)


def _noise(result: Convergence) -> float:
    """The round-off in the energies, which shows where their tiny changes stop shrinking."""
    steps = np.abs(np.diff(result.floor_energies - result.lifted_energies))
    is_tiny = steps[1:] < _TINY_STEP * np.abs(result.energies[-1])
    # Converging energies come closer by a factor of two or more on each level.
    return float(steps[1:][is_tiny & (steps[1:] > steps[:-1] / 2)].max(initial=0))


def known_rates(result: Convergence) -> Floats:
    """The rate in h from each level's predecessor to it: NaN unless both errors are known."""
    errors = known_errors(result)
    return result.rates + 0 * (errors + np.r_[np.nan, errors[:-1]])


def why_no_rate(result: Convergence) -> str:
    """A sentence on why the levels give no rate."""
    energies = result.energies - result.lifted_energies
    if not energies.any():
        if result.problem.g:
            return "This measures only the part of $u$ that $f$ brings, and here that part is 0."
        return "$u_h$ is 0 on every level, so there is no error to measure."
    if is_unbounded(result.problem):
        return "For this $s$ a point source's energy grows without limit, so no error is plotted."
    if not result.estimated:
        return "A rate needs two levels whose error is above round-off."
    if len(result.levels) < 3:
        return "No exact solution is known, and extrapolation needs three levels."
    if not above_round_off(abs(energies[-1] - energies[-2]), result.energies[-1]):
        return "The last levels agree to round-off, so there is no error to plot."
    if last_known(result.errors) is not None:
        return "A rate needs two levels whose error can be extrapolated."
    return (
        "The changes from level to level do not shrink steadily, so they cannot be extrapolated: "
        "the mesh may not resolve the data yet."
    )


def rate_verdict(result: Convergence) -> str:
    """A caption with the latest rate, and what predicts or limits it."""
    problem, i = result.problem, last_known(known_rates(result))
    if i is None:
        return why_no_rate(result)
    start = (
        "Extrapolated from successive levels, the rate" if result.estimated else "The observed rate"
    )
    text, predicted = f"{start} is {fixed(result.rates[i])}", problem.predicted_rate
    corner = problem.domain.corner_rate
    if (result.spectral_errors[i] / result.errors[i]) ** 2 > 0.3:
        knob = "tolerance" if problem.rule_in_use.name == "tolerance" else "rule's constant"
        text += f"; the nodes cause much of the error, so lower the {knob}"
    elif corner and predicted == corner:
        text += "; the re-entrant corner makes $u$ singular, which limits it to 2/3 in the end"
    elif predicted:
        text += rf", where $\min(k,r+s)$ predicts {predicted:.2f}"
        if abs(result.rates[i] - predicted) > 0.2:
            text += " for fine meshes"
    # Some f, such as a smooth eigenfunction, leave u without the corner's singularity.
    elif corner and result.rates[i] < 0.9 * problem.k:
        text += "; the re-entrant corner may be what holds it down"
    if i < len(result.rates) - 1:
        text += f"; past level {result.levels[i]:.0f} the error is too small to measure"
    return (
        text
        + "."
        + " It leaves out the part of $u$ that the boundary data bring." * bool(problem.g)
    )


def last_known(values: Floats) -> int | None:
    """The index of the last finite value, or None if there is none."""
    known = np.flatnonzero(np.isfinite(values))
    return int(known[-1]) if len(known) else None

"""One problem on successive levels: errors, rates and the growth of M̃ (Section 8)."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from .. import limits
from ..exact import above_round_off, d_s
from ..problems.poisson.pipeline import approximate, exact_error, solve_problem
from ..problems.poisson.problem import Problem
from ..problems.poisson.system import System
from ..support.arrays import Floats
from ..support.errors import InputError

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Convergence:
    """The errors of one problem on successive levels, which `convergence` returns.

    Each array has an entry for each level, which is NaN where the figure is unknown.

    Attributes
    ----------
    levels, n, h, M_tilde : ndarray
        The level, the number of unknowns, the longest edge and the number of nodes.
    energies : ndarray
        ⟨f, u_h⟩.
    errors : ndarray
        The errors in the energy norm. With boundary data, they are the errors of the part of u that
        has zero data.
    estimated : bool
        Whether the `errors` are extrapolated from the energies of the last three levels, and not
        exact.
    rates : ndarray
        The observed order of the `errors` between each level and the level before.
    l2_errors, max_errors : ndarray
        The L² and maximum distances from the problem's `exact` solution.
    l2_rates, max_rates : ndarray
        The observed orders of the L² and maximum errors.

    Examples
    --------
    >>> result = fracviz.convergence("square", s=0.75, r=2, level=5)
    >>> result.estimated, result.rates[-1].round(1).item()
    (False, 1.0)
    """

    problem: Problem
    levels: Floats
    n: Floats
    h: Floats
    M_tilde: Floats
    energies: Floats
    floor_energies: Floats  # what the energies would be with λ^(−s) in place of R
    exact_errors: Floats
    lifted_energies: Floats
    l2_errors: Floats
    max_errors: Floats

    @property
    def estimated(self) -> bool:
        return self.problem.why_no_series is not None

    @property
    def errors(self) -> Floats:
        if self.estimated:
            return self._norms(self._extrapolated() - (self.energies - self.lifted_energies))
        return self.exact_errors

    @property
    def widths(self) -> Floats:
        """The mesh width on each level: h on uniform meshes, and otherwise n^(−1/d)."""
        return self.h if self.problem.is_uniform else self.n ** (-1 / self.problem.dim)

    @property
    def rates(self) -> Floats:
        """The observed order in the `widths` between each level and the one before."""
        return self._orders(self.errors)

    @property
    def l2_rates(self) -> Floats:
        return self._orders(self.l2_errors)

    @property
    def max_rates(self) -> Floats:
        return self._orders(self.max_errors)

    @property
    def spectral_errors(self) -> Floats:
        """The error due to the nodes λ̃. Its square plus `finite_element_errors`² is `errors`²."""
        return self._norms(self.floor_energies - self.energies)

    @property
    def finite_element_errors(self) -> Floats:
        squares = self.errors**2 - np.nan_to_num(self.spectral_errors) ** 2
        return np.sqrt(np.where(squares > 0, squares, np.nan))

    def _orders(self, errors: Floats) -> Floats:
        logarithms = np.log(np.where(errors > 0, errors, np.nan))
        # The coarsest graded meshes may be alike.
        steps = np.diff(np.log(self.widths))
        return np.r_[np.nan, np.diff(logarithms) / np.where(steps < 0, steps, np.nan)]

    def _norms(self, gaps: Floats) -> Floats:
        """Errors from differences of energies. For s ≥ 1, with no extension, the norm is H^s."""
        scale = 1.0 if self.problem.powers[0] else d_s(self.problem.powers[1])
        if self.estimated and self.problem.domain.curved:
            # On a curved domain the spaces are not nested, and energies may converge from above.
            gaps = np.abs(gaps)
        sound = above_round_off(gaps, self.energies)
        return np.sqrt(scale * np.where(sound, gaps, np.nan))

    def _extrapolated(self) -> float:
        """The limit of the energies, if their steps shrink like a geometric series."""
        floors = self.floor_energies - self.lifted_energies
        steps = np.diff(floors[-3:])
        if len(steps) < 2 or not abs(steps[0]) > abs(steps[1]) or steps[0] * steps[1] <= 0:
            return np.nan
        # No finer mesh converges faster than h^k, whatever a coarse one did.
        ratio = max(steps[1] / steps[0], 4.0**-self.problem.k)
        return float(floors[-1] + steps[1] * ratio / (1 - ratio))


def ladder(problem: Problem) -> list[Problem]:
    """The problem on each level up to its own, and on finer ones if that gives under three."""
    if problem.accuracy is not None:
        raise InputError("accuracy gives one mesh, not levels: use refinement = 'adaptive'.")
    levels = problem.levels()
    first = min(max(levels.start, int(problem.domain.bubble is not None)), problem.level)
    extra = [level for level in problem.levels(dashboard=True) if problem.level < level < first + 3]
    return [problem.replace(level=level) for level in (*range(first, problem.level + 1), *extra)]


def on_each_level(problem: Problem, work: Callable[[Problem], T]) -> Iterator[T]:
    """Yield `work` for the problem on each level, skipping other levels that refuse it."""
    for rung in ladder(problem):
        try:
            result = work(rung)
        except InputError:
            # Other levels may be too coarse for f or need too many nodes; the user's own may not.
            if rung.level == problem.level:
                raise
        else:
            yield result


def converge(problem: Problem, max_nodes: int = limits.NODES) -> Iterator[Convergence]:
    """Yield the convergence table so far after each level. The reduced bases give the energies."""
    rows = []
    for row in on_each_level(problem, lambda rung: _measure(rung, max_nodes)):
        rows.append(row)
        yield Convergence(problem, *np.array(rows).T)


def _measure(problem: Problem, max_nodes: int) -> tuple[float, ...]:
    system = System.of(problem)
    system.check_mean(problem.drops_mean)
    selection, power = approximate(problem, max_nodes)
    constant = system.constant_part(problem.s)
    lifted = system.load.lifted_energy
    if problem.is_riesz:
        energy = floor = solve_problem(problem, "reduced").energy
    else:
        energy, floor = (
            system.reduced(function).energy + (constant[1] if constant else 0.0) + lifted
            for function in (power, lambda eigenvalues: eigenvalues**-problem.s)
        )
    error = exact_error(problem, energy)[0] or np.nan
    # Values from the reduced basis have six digits, which high orders outrun.
    distances = problem.exact and solve_problem(problem, max_nodes=max_nodes).distances
    sizes = problem.level, system.matrices.n, system.matrices.space.h, len(selection.nodes)
    return *sizes, energy, floor, error, lifted, *(distances or (np.nan, np.nan))

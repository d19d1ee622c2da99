"""The relative error, which is the one error that the page and its scripts quote."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from math import sqrt

import numpy as np

from fracviz.charts import Axis, Chart, curve, dashed
from fracviz.plots.rates import energy_factor, known_errors
from fracviz.plots.words import counted, describe, percent
from solver_core import ConvergenceError, InputError, Problem, Solution, limits
from solver_core.analysis import converge

# The square of a smaller relative error is lost among the 13 digits of the energies.
ROUND_OFF = 1e-6


@dataclass(frozen=True)
class RelativeError:
    """√(1 − ⟨f, u_h⟩/⟨f, u⟩), the relative error in the energy norm.

    Its `value` is 0 if it is below round-off, and None if it is unknown. `extrapolated` says that
    it comes from successive levels, because the estimate on one mesh does not apply.
    """

    value: float | None
    exact: bool = False
    extrapolated: bool = False

    def __str__(self) -> str:
        if not self.value:
            return "unknown" if self.value is None else "round-off"
        return f"{percent(self.value)} ({'exact' if self.exact else 'estimated'})"


def is_exact(problem: Problem) -> bool:
    """Whether a series gives the problem's true energy, and so its exact error."""
    return problem.why_no_series is None


def relative_error(solution: Solution) -> RelativeError:
    """The relative error of a solution: exact for the paper's problems, and otherwise estimated.

    Parameters
    ----------
    solution
        A result of `solve`. Its first estimate costs a few solves.

    Returns
    -------
    RelativeError
        It has a `value`, says whether that is `exact`, and prints as the dashboard shows it.

    Examples
    --------
    >>> import fracviz
    >>> print(relative_error(fracviz.solve("disc", s=0.25, level=5)))
    6.8% (exact)
    """
    problem = solution.problem
    if is_exact(problem):
        return RelativeError(_relative(solution.error or 0.0, solution), exact=True)
    if (estimate := solution.estimate) is not None:
        return RelativeError(estimate if estimate >= ROUND_OFF / 10 else 0.0)
    if not problem.g:  # The levels do not measure the error that boundary data bring.
        with suppress(InputError, ConvergenceError):
            *_, result = converge(problem, limits.DASHBOARD_NODES)
            error = known_errors(result)[result.levels == problem.level][0]
            if np.isfinite(error):
                return RelativeError(_relative(error, solution), extrapolated=True)
    return RelativeError(None)


def _relative(extension_error: float, solution: Solution) -> float:
    """The relative error, from the absolute one in the paper's norm."""
    gap = extension_error**2 / energy_factor(solution.problem)
    return sqrt(gap / (solution.energy + gap)) if gap else 0.0


def error_by_accuracy(solutions: Sequence[Solution], against_size: bool = False) -> Chart:
    """The relative errors of the meshes chosen for ever finer accuracies, the last as asked for.

    They are plotted against the unknowns n or, with `against_size`, against n^(−1/d).
    """
    last, n = solutions[-1], np.array([each.n for each in solutions], float)
    errors, wanted = [relative_error(each) for each in solutions], last.problem.accuracy or 0.0
    x = n ** (-1 / last.dim) if against_size else n
    return Chart(
        Axis("mean size $h=n^{-1/d}$" if against_size else "unknowns $n$", log=True),
        Axis("relative error", log=True),
        (
            dashed([x.min() / 1.3, x.max() * 1.3], wanted, f"asked: {percent(wanted)}", "bound"),
            curve(x, [each.value or np.nan for each in errors], "adaptive meshes", "greedy"),
        ),
        f"With {counted(last.n, 'unknown')} the relative error is {errors[-1]}.",
        describe(last.problem),
    )


def nodes_by_accuracy(solutions: Sequence[Solution]) -> Chart:
    """M̃ against n, on the meshes chosen for ever finer accuracies."""
    last = solutions[-1]
    n, counts = zip(*((each.n, each.M_tilde) for each in solutions), strict=True)
    return Chart(
        Axis("unknowns $n$", log=True),
        Axis(r"nodes $\tilde M$", limits=(0, None)),
        (curve(n, counts, r"$\tilde M$, tolerance", "fem"),),
        f"Each node costs one solve. An accuracy of {percent(last.problem.accuracy or 0.0)} takes "
        f"{counted(last.M_tilde, 'node')}.",
        describe(last.problem),
    )

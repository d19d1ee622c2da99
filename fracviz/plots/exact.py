"""The errors against the solution that the user gave as `exact`."""

from collections.abc import Sequence

import numpy as np

from fracviz.charts import Series, Table, curve
from fracviz.plots.words import fixed
from solver_core import Convergence
from solver_core.fem import Space, values_at
from solver_core.support import Floats

# As a share of the solution's size: an error below this is that of the arithmetic.
_ROUND_OFF = 1e-11


def exact_curves(result: Convergence, x: Floats, l2_label: str = "") -> tuple[Series, Series]:
    return (
        curve(x, result.max_errors, "largest error", "weyl"),
        curve(x, result.l2_errors, l2_label or "$L^2$ error", "error"),
    )


def exact_verdict(result: Convergence) -> str:
    """A caption with the latest rates in h of the L² error and of the largest error."""
    l2, largest = exact_rates(result)
    if not _sound(result)[-1]:
        return "$u_h$ equals the given exact solution to round-off."
    if not np.isfinite(l2[-1] + largest[-1]):
        return "A rate against the given exact solution needs two levels."
    text = (
        f"Against the given exact solution, the rate in $h$ is {fixed(l2[-1])} for the $L^2$ error "
        f"and {fixed(largest[-1])} for the largest"
    )
    return text + (": check that it solves this problem." if l2[-1] < 0.1 else ".")


def exact_table(result: Convergence) -> Table:
    """The L² error and the largest error on each level, with their rates."""
    l2, largest = exact_rates(result)
    columns: Sequence[list[str]] = [
        [f"{level:.0f}" for level in result.levels],
        [f"{h:.3g}" for h in result.widths],
        [f"{n:.0f}" for n in result.n],
        *(
            cells
            for errors, rates in ((result.l2_errors, l2), (result.max_errors, largest))
            for cells in (
                [f"{error:.3e}" if np.isfinite(error) else "" for error in errors],
                [fixed(rate) if np.isfinite(rate) else "" for rate in rates],
            )
        ),
    ]
    headings = "level", "$h$", "$n$", "$L^2$ error", "rate", "largest error", "rate"
    return Table(headings, tuple(zip(*columns, strict=True)), exact_verdict(result))


def exact_rates(result: Convergence) -> tuple[Floats, Floats]:
    """The rates of the L² error and of the largest error, NaN where an error is round-off."""
    sound = _sound(result)
    both = sound & np.r_[False, sound[:-1]]
    return np.where(both, result.l2_rates, np.nan), np.where(both, result.max_rates, np.nan)


def _sound(result: Convergence) -> np.ndarray:
    """Whether each level's error is above round-off."""
    problem = result.problem
    assert problem.exact is not None
    space = Space(problem.domain, 0, 2)
    sizes = np.abs(values_at(problem.exact, space, None, space.points.T, finite=False))
    return ~(result.max_errors <= _ROUND_OFF * sizes[np.isfinite(sizes)].max(initial=0))

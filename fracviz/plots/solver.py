"""The shifted systems, and the work of solving them."""

from collections.abc import Sequence

import numpy as np

from fracviz.charts import Axis, Chart, curve, dashed, line, points, scientific
from fracviz.jobs import Unavailable
from fracviz.plots.words import between, counted, described, fixed
from solver_core import Solution
from solver_core.analysis import Fit
from solver_core.problems.poisson import cg_tolerance
from solver_core.support import Floats

_N = Axis("unknowns $n$", log=True)
_SHIFT = Axis(r"shift $\Lambda_m$", log=True)
_ITERATIONS = Axis("CG iterations", limits=(0, None))
_HISTORIES = 5


@described
def shifts_and_weights(solution: Solution) -> Chart:
    """The terms of R(λ) = Σ weight / (λ + shift).

    Parameters
    ----------
    solution
        A result of `solve`.

    Returns
    -------
    Chart
        It has a `caption`, `to_holoviews()`, and `save(path)` for PNG, SVG, PDF or CSV.

    Examples
    --------
    >>> u = fracviz.solve("square", level=3)
    >>> shifts_and_weights(u).save("weights.csv")
    """
    shifts = _shifts(solution)
    caption = (
        f"$u_h$ comes from a weighted sum of {len(shifts)} ordinary solves, with shifts from "
        f"{scientific(shifts[0], 2)} to {scientific(shifts[-1], 2)}, all positive."
        if len(shifts) > 1
        else f"$u_h$ comes from one ordinary solve, with the shift {scientific(shifts[0], 2)}."
    )
    return Chart(
        _SHIFT,
        Axis("weight $c_m$", log=True),
        (curve(shifts, solution.weights, "shifted system", "solve"),),
        caption,
    )


@described
def iterations_by_shift(solution: Solution) -> Chart:
    """The CG iterations that each shifted system took, against its shift.

    Parameters
    ----------
    solution
        A result of `solve`.

    Returns
    -------
    Chart
        It has a `caption`, `to_holoviews()`, and `save(path)` for PNG, SVG, PDF or CSV.

    Examples
    --------
    >>> u = fracviz.solve("square", level=3)
    >>> iterations_by_shift(u).save("shift.csv")
    """
    shifts = _shifts(solution)
    counts = _counts(solution)[: len(shifts)]
    steps = f"{between(counts.min(), counts.max())} iterations"
    if counts.max() <= 1:
        caption = "On this mesh a shifted system is solved directly, in one step."
    elif len(shifts) == 1:
        caption = f"The one shifted system takes {steps}."
    else:
        caption = f"The {len(shifts)} shifted systems take {steps} each."
    caption += _factored(solution)
    return Chart(
        _SHIFT,
        _ITERATIONS,
        (
            dashed(shifts[[0, -1]], counts.mean(), "mean", "reference"),
            points(shifts, counts, "iterations", "solve"),
        ),
        caption,
    )


@described
def residual_histories(solution: Solution) -> Chart:
    """CG's residuals for a few shifts, from the smallest to the largest.

    Parameters
    ----------
    solution
        A result of `solve`.

    Returns
    -------
    Chart
        It has a `caption`, `to_holoviews()`, and `save(path)` for PNG, SVG, PDF or CSV.

    Examples
    --------
    >>> u = fracviz.solve("square", level=3)
    >>> residual_histories(u).save("histories.csv")
    """
    shifts, residuals = _shifts(solution), _residuals(solution)
    chosen = np.unique(np.linspace(0, len(shifts) - 1, _HISTORIES).round().astype(int))
    longest = max((residuals[i] for i in chosen), key=len)
    tolerance = cg_tolerance(solution.problem)
    highest = max(residuals[i].max() for i in chosen)
    return Chart(
        Axis("iteration"),
        Axis("relative residual", log=True, limits=(tolerance / 300, 3 * float(highest))),
        (
            dashed([0, len(longest) - 1], tolerance, "tolerance", "bound"),
            *(
                curve(
                    np.arange(len(residuals[i])),
                    np.maximum(residuals[i], 1e-16),
                    rf"$\Lambda$ = {scientific(shifts[i], 2)}",
                    "solve",
                    shade=place / (_HISTORIES - 1),
                    mark=place,
                )
                for place, i in enumerate(chosen)
            ),
        ),
        _pace(longest, len(chosen)) + _factored(solution),
    )


def _pace(slowest: Floats, curves: int) -> str:
    steps = len(slowest) - 1
    if steps <= 1:
        return "One step meets the tolerance: here the solver is a direct one."
    subject = "The slowest of these shifts" if curves > 1 else "The one shifted system"
    if slowest[-1] < 1e-13:
        return f"{subject} is solved to round-off in {steps} steps."
    factor = (slowest[0] / slowest[-1]) ** (1 / steps)
    gain = (
        f"divides the residual by {scientific(factor, 2)}"
        if factor >= 2
        else f"takes {scientific(100 * (1 - 1 / factor), 2)}% off the residual"
    )
    return f"{subject} takes {steps} steps, each of which on average {gain}."


@described
def iterations_by_level(solutions: Sequence[Solution]) -> Chart:
    """The CG iterations against the number of unknowns (the paper's Figure 8).

    Parameters
    ----------
    solutions
        Results of `solve` for one problem on several levels.

    Returns
    -------
    Chart
        It has a `caption`, `to_holoviews()`, and `save(path)` for PNG, SVG, PDF or CSV.

    Examples
    --------
    >>> solutions = [fracviz.solve("square", level=level) for level in (2, 3)]
    >>> iterations_by_level(solutions).save("level.csv")
    """
    counts = [_counts(each) for each in solutions]
    n = np.array([each.n for each in solutions])
    means, most = np.array([(each.mean(), each.max()) for each in counts]).T
    direct = most <= 1
    remark = ""
    if factored := sum(each.factored > 0 for each in solutions):
        remark = f" On {counted(factored, 'level')} a factorisation helps where multigrid is slow."
    return Chart(
        _N,
        _ITERATIONS,
        (
            line(n[~direct], most[~direct], "most", "reference"),
            curve(n[~direct], means[~direct], "mean", "solve"),
            points(n[direct], means[direct], "solved directly", "fem"),
        ),
        _trend(n[~direct], means[~direct]) + remark,
    )


def _trend(n: Floats, means: Floats) -> str:
    """What the mean number of iterations does as n grows."""
    if not len(n):
        return "Each of these meshes is solved directly, in one step."
    if len(n) == 1:
        return (
            f"With {n[0]:,} unknowns the mean is {means[0]:.1f} iterations; "
            "a trend needs finer meshes."
        )
    growth = f"While $n$ grows {scientific(n[-1] / n[0], 2)}-fold, the mean"
    if means.max() <= 1.5 * means.min():
        low, high = f"{means.min():.1f}", f"{means.max():.1f}"
        reach = f"at {low}" if low == high else f"between {low} and {high}"
        return f"{growth} stays {reach} iterations."
    ends = f"from {means[0]:.1f} to {means[-1]:.1f} iterations"
    if means[-1] > 1.5 * means[0]:
        return f"{growth} rises {ends}: here the count depends on the mesh."
    return f"{growth} varies between {means.min():.1f} and {means.max():.1f} iterations."


@described
def timings(solutions: Sequence[Solution]) -> Chart:
    """Set-up and solve times against n (Figure 9). Cached parts cost nothing, so solve afresh.

    Parameters
    ----------
    solutions
        Results of `solve` for one problem on several levels.

    Returns
    -------
    Chart
        It has a `caption`, `to_holoviews()`, and `save(path)` for PNG, SVG, PDF or CSV.

    Examples
    --------
    >>> solutions = [fracviz.solve("square", level=level) for level in (2, 3)]
    >>> timings(solutions).save("timings.csv")
    """
    n = np.array([each.n for each in solutions], dtype=float)
    set_up = np.array([each.setup_seconds for each in solutions])
    solve = np.array([each.solve_seconds for each in solutions])
    caption = (
        f"From scratch, with {counted(n[-1], 'unknown')}, set-up took "
        f"{scientific(set_up[-1], 2)} s and the solves {scientific(solve[-1], 2)} s"
    )
    if n[-1] < 20_000:
        caption += "; at this size, fixed costs hide how the time grows."
    elif np.isfinite(exponent := Fit.of(n[-3:], solve[-3:]).exponent):
        caption += f"; the solves' time goes like $n^p$ with $p$ = {fixed(exponent)}."
    else:
        caption += "."
    return Chart(
        _N,
        Axis("seconds", log=True),
        (
            dashed(n, solve[-1] * n / n[-1], "$O(n)$", "reference", fit=False),
            curve(n, set_up, "set-up", "setup"),
            curve(n, solve, "shifted solves", "solve"),
        ),
        caption,
    )


def _factored(solution: Solution) -> str:
    if not solution.factored:
        return ""
    systems = counted(solution.factored, "system")
    return f" For {systems} a factorisation took the place of multigrid, which was slow."


def _shifts(solution: Solution) -> Floats:
    if not solution.M_tilde:
        raise Unavailable("A whole power $s$ needs no shifts.")
    return solution.shifts


def _residuals(solution: Solution) -> tuple[Floats, ...]:
    if solution.residuals is None:
        raise Unavailable("This solution came from the reduced basis, with no CG iteration.")
    if not solution.residuals:
        raise Unavailable("$f$ leaves nothing to solve for.")
    return solution.residuals


def _counts(solution: Solution) -> Floats:
    return np.array([len(each) - 1.0 for each in _residuals(solution)])

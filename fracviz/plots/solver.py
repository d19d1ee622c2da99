"""The shifted systems, and the work of solving them."""

from collections.abc import Sequence

import numpy as np

from fracviz.charts import Axis, Chart, curve, dashed, line, points, scientific
from fracviz.jobs import Unavailable
from solver_core import Solution
from solver_core.analysis.growth import Fit
from solver_core.shifted.solves import TOLERANCE
from solver_core.support.arrays import Floats

_N = Axis("unknowns $n$", log=True)
_SHIFT = Axis(r"shift $\Lambda_m$", log=True)
_ITERATIONS = Axis("CG iterations", limits=(0, None))
_HISTORIES = 5


def shifts_and_weights(solution: Solution) -> Chart:
    """The terms of R(λ) = Σ weight / (λ + shift)."""
    shifts = _shifts(solution)
    return Chart(
        _SHIFT,
        Axis("weight $d_s w_m^2$", log=True),
        (curve(shifts, solution.weights, "shifted system", "solve"),),
        f"$u_h$ is a weighted sum of {len(shifts)} ordinary solves, with shifts from "
        f"{scientific(shifts[0], 2)} to {scientific(shifts[-1], 2)}, all positive.",
    )


def iterations_by_shift(solution: Solution) -> Chart:
    shifts = _shifts(solution)
    counts = _counts(solution)[: len(shifts)]
    return Chart(
        _SHIFT,
        _ITERATIONS,
        (
            dashed(shifts[[0, -1]], counts.mean(), "mean", "reference"),
            points(shifts, counts, "iterations", "solve"),
        ),
        f"One multigrid hierarchy serves every shift, in {_between(counts)} iterations.",
    )


def residual_histories(solution: Solution) -> Chart:
    """CG's residuals for a few shifts, from the smallest to the largest."""
    shifts, residuals = _shifts(solution), _residuals(solution)
    chosen = np.unique(np.linspace(0, len(shifts) - 1, _HISTORIES).round().astype(int))
    longest = max((residuals[i] for i in chosen), key=len)
    factor = max(longest[-1], 1e-16) ** (-1 / (len(longest) - 1))
    return Chart(
        Axis("iteration"),
        Axis("relative residual", log=True, limits=(TOLERANCE / 300, 3)),
        (
            dashed([0, len(longest) - 1], TOLERANCE, "tolerance", "bound"),
            *(
                curve(
                    np.arange(len(residuals[i])),
                    np.maximum(residuals[i], 1e-17),
                    rf"$\Lambda$ = {scientific(shifts[i], 2)}",
                    "solve",
                    shade=place / (_HISTORIES - 1),
                )
                for place, i in enumerate(chosen)
            ),
        ),
        f"For the slowest of these shifts, a step divides the residual by {factor:.0f}.",
    )


def iterations_by_level(solutions: Sequence[Solution]) -> Chart:
    """The paper's Figure 8."""
    n, counts = [each.n for each in solutions], [_counts(each) for each in solutions]
    means = np.array([each.mean() for each in counts])
    iterative = means[means > 1]
    caption = "Meshes this small are solved directly, in one step."
    if len(iterative):
        caption = (
            f"Multigrid keeps the mean at {_between(iterative.round(1))} however fine the mesh; "
            "one too small to coarsen is solved in a single step."
        )
    return Chart(
        _N,
        _ITERATIONS,
        (
            line(n, [each.max() for each in counts], "most", "reference"),
            curve(n, means, "mean", "solve"),
        ),
        caption,
    )


def timings(solutions: Sequence[Solution]) -> Chart:
    """Set-up and solve times against n (Figure 9). Cached parts cost nothing, so solve afresh."""
    n = np.array([each.n for each in solutions], dtype=float)
    set_up = np.array([each.setup_seconds for each in solutions])
    solve = np.array([each.solve_seconds for each in solutions])
    caption = f"From scratch, set-up took {set_up[-1]:.2g} s and the solves {solve[-1]:.2g} s"
    if n[-1] >= 20_000 and np.isfinite(exponent := Fit.of(n[-3:], solve[-3:]).exponent):
        caption += f"; their time grows like $n^p$ with $p$ = {exponent:.2f}."
    else:
        caption += "; raise the level to see both turn parallel to $O(n)$."
    return Chart(
        _N,
        Axis("seconds", log=True),
        (
            dashed(n, 0.5 * solve[-1] * n / n[-1], "$O(n)$", "reference", fit=False),
            curve(n, set_up, "set-up", "setup"),
            curve(n, solve, "shifted solves", "solve"),
        ),
        caption,
    )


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


def _between(values: Floats) -> str:
    low, high = values.min(), values.max()
    return f"{low:g}" if low == high else f"{low:g} to {high:g}"

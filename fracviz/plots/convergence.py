"""The error as the mesh is refined."""

from collections.abc import Sequence

import numpy as np

from fracviz.charts import Axis, Chart, Series, Table, curve, dashed, points, scientific
from solver_core import Problem
from solver_core.analysis.convergence import Convergence
from solver_core.analysis.growth import Fit
from solver_core.support.arrays import Floats

_H = Axis("mesh size $h$", log=True)


def error_against_h(result: Convergence, kept: Sequence[Convergence] = ()) -> Chart:
    """The error against h with the predicted slope, and other results to compare with."""
    return Chart(
        _H,
        _error_axis(result),
        _errors(result, kept, [r.h for r in (result, *kept)], 1),
        _verdict(result) + " Kept curves follow the domain and the data." * bool(kept),
    )


def error_against_cost(result: Convergence, kept: Sequence[Convergence] = ()) -> Chart:
    """The error against 𝒩 = n M̃, the unknowns of the extended problem."""
    costs = [each.n * each.M_tilde.clip(min=1) for each in (result, *kept)]
    dim, predicted = result.problem.dim, result.problem.predicted_rate
    observed = -Fit.of(costs[0], result.errors).exponent
    caption = _verdict(result)
    if np.isfinite(observed):
        caption = rf"Against the whole cost the {_name(result)} falls with slope {observed:.2f}"
        caption += (
            rf"; the optimal {predicted / dim:.2f} would need $\tilde M$ not to grow."
            if predicted
            else "."
        )
    return Chart(
        Axis(r"$\mathcal{N}=n\,\tilde M$", log=True),
        _error_axis(result),
        _errors(result, kept, costs, -1 / dim),
        caption,
    )


def error_split(result: Convergence) -> Chart:
    """The error's finite element and spectral parts, whose squares add up."""
    h, shares = result.h, np.nan_to_num(result.spectral_errors) ** 2 / result.errors**2
    caption = _verdict(result)
    if (i := _latest(shares)) is not None:
        caption = (
            f"The nodes cause {scientific(100 * min(shares[i], 1), 2)}% of the squared "
            f"{_name(result)} at level {result.levels[i]:.0f}, and the mesh the rest."
        )
    return Chart(
        _H,
        _error_axis(result),
        (
            curve(h, result.finite_element_errors, "finite element part", "fem"),
            curve(h, result.spectral_errors, "spectral part", "spectral"),
            points(h, result.errors, f"whole {_name(result)}", "error"),
        ),
        caption,
    )


def rate_table(result: Convergence) -> Table:
    """The figures of each level, with the observed rate."""
    columns = result.levels, result.h, result.n, result.M_tilde, result.errors, result.rates
    rows = tuple(
        (
            f"{level:.0f}",
            f"{h:.3g}",
            f"{n:.0f}",
            f"{count:.0f}",
            f"{error:.3e}" if np.isfinite(error) else "",
            f"{rate:.2f}" if np.isfinite(rate) else "",
        )
        for level, h, n, count, error, rate in zip(*columns, strict=True)
    )
    headings = "level", "$h$", "$n$", r"$\tilde M$", _name(result), "rate"
    predicted = result.problem.predicted_rate
    caption = r"A rate is $\log(e_1/e_2)/\log(h_1/h_2)$ between two levels"
    return Table(
        headings, rows, caption + (f"; {predicted:.2f} is predicted." if predicted else ".")
    )


def _errors(
    result: Convergence, kept: Sequence[Convergence], x: list[Floats], power: float
) -> tuple[Series, ...]:
    """The curves, and the line x^(power · predicted rate) a little below the first."""
    errors, predicted, i = result.errors, result.problem.predicted_rate, _latest(result.errors)
    guide, label = np.full(len(errors), np.nan), ""
    if predicted and i is not None:
        guide = 0.7 * errors[i] * (x[0] / x[0][i]) ** (power * predicted)
        guide[i + 1 :] = np.nan
        label = f"predicted slope {power * predicted:.2f}".replace("-", "−")
    return (
        dashed(x[0], guide, label, "reference"),
        *(
            curve(x[j], other.errors, _settings(other.problem), "kept", shade=j / len(kept))
            for j, other in enumerate(kept, 1)
        ),
        curve(x[0], errors, _settings(result.problem) if kept else _name(result), "error"),
    )


def _verdict(result: Convergence) -> str:
    problem, i = result.problem, _latest(result.rates)
    if i is None:
        if result.estimated:
            return "No exact solution is known, and an estimate needs three levels that converge."
        return "A rate needs two levels whose error is above round-off."
    start = (
        "Estimated from successive levels, the rate" if result.estimated else "The observed rate"
    )
    text, predicted = f"{start} is {result.rates[i]:.2f}", problem.predicted_rate
    corner = problem.domain.corner_rate
    if (result.spectral_errors[i] / result.errors[i]) ** 2 > 0.3:
        knob = "tolerance" if problem.rule_in_use.name == "tolerance" else "rule's constant"
        text += f"; the nodes cause much of the error, so lower the {knob}"
    # Some f, such as a smooth eigenfunction, leave u without the corner's singularity.
    elif corner and (predicted == corner or (predicted is None and result.rates[i] < 1.3)):
        text += "; the re-entrant corner makes $u$ singular, which limits it to 2/3 in the end"
    elif predicted:
        text += rf", where $\min(k,r+s)$ predicts {predicted:.2f}"
    if i < len(result.rates) - 1:
        text += f"; past level {result.levels[i]:.0f} the error is lost in round-off"
    return text + "."


def _error_axis(result: Convergence) -> Axis:
    norm = r"$\|u-u_h\|_s$" if result.problem.powers[0] else r"$\|U-U_h\|$"
    return Axis(f"{'estimated' if result.estimated else 'error'} {norm}", log=True)


def _name(result: Convergence) -> str:
    return "estimated error" if result.estimated else "error"


def _settings(problem: Problem) -> str:
    r = f", r = {problem.r:g}" if problem.uses_r else ""
    return f"s = {problem.s:g}{r}, k = {problem.k}, {problem.rule_in_use.name}"


def _latest(values: Floats) -> int | None:
    known = np.flatnonzero(np.isfinite(values))
    return int(known[-1]) if len(known) else None

"""The error as the mesh is refined, in the paper's norm.

This is the absolute error of the extension, ‖U − U_h‖. Legends and captions call it the extension
error, to tell it from the relative error that the rest of the page quotes.
"""

from collections.abc import Callable, Sequence

import numpy as np

from fracviz.charts import Axis, Chart, Series, Table, curve, dashed, points, scientific
from fracviz.plots.exact import exact_curves, exact_table, exact_verdict
from fracviz.plots.rates import (
    energy_factor,
    known_errors,
    known_rates,
    last_known,
    rate_verdict,
    why_no_rate,
)
from fracviz.plots.words import described, fixed
from solver_core import Convergence, Problem
from solver_core.analysis import Fit
from solver_core.exact import above_round_off
from solver_core.support import Floats

_COST = Axis(r"$\mathcal{N}=n\,\tilde M$", log=True)
_ERROR = Axis("error", log=True)


@described
def error_against_h(result: Convergence, kept: Sequence[Convergence] = ()) -> Chart:
    """The error against h with the predicted slope, and other results to compare with.

    If the problem has an `exact` solution, these are the L² and the largest errors against it.

    Parameters
    ----------
    result
        A result of `convergence`.
    kept
        Other results of `convergence` to draw beside it.

    Returns
    -------
    Chart
        It has a `caption`, `to_holoviews()`, and `save(path)` for PNG, SVG, PDF or CSV.

    Examples
    --------
    >>> result = fracviz.convergence("square", level=3)
    >>> error_against_h(result).save("h.csv")
    """
    x = [each.widths for each in (result, *kept)]
    remark = " Kept curves follow the domain and the data." * bool(kept)
    if result.problem.exact:
        return Chart(
            _size_axis(result),
            _ERROR,
            _against_exact(result, kept, x),
            exact_verdict(result) + remark,
        )
    rates = [each[i] for each in map(known_rates, kept) if (i := last_known(each)) is not None]
    if kept and len(rates) == len(kept):
        remark = f" Kept curves, for this domain and data, have {', '.join(map(fixed, rates))}."
    return Chart(
        _size_axis(result),
        _error_axis(result),
        _errors(result, kept, x, 1),
        rate_verdict(result) + remark,
    )


@described
def error_against_cost(result: Convergence, kept: Sequence[Convergence] = ()) -> Chart:
    """The error against 𝒩 = n M̃, the unknowns of the extended problem.

    Parameters
    ----------
    result
        A result of `convergence`.
    kept
        Other results of `convergence` to draw beside it.

    Returns
    -------
    Chart
        It has a `caption`, `to_holoviews()`, and `save(path)` for PNG, SVG, PDF or CSV.

    Examples
    --------
    >>> result = fracviz.convergence("square", level=3)
    >>> error_against_cost(result).save("cost.csv")
    """
    costs = [each.n * each.M_tilde.clip(min=1) for each in (result, *kept)]
    dim, predicted = result.problem.dim, result.problem.predicted_rate
    if result.problem.exact:
        return Chart(_COST, _ERROR, _against_exact(result, kept, costs), exact_verdict(result))
    observed = -Fit.of(costs[0], known_errors(result)).exponent
    caption = "A slope against the cost needs the errors of three levels."
    if last_known(known_rates(result)) is None:
        caption = why_no_rate(result)
    if observed > 0.005:
        caption = f"Against the whole cost the {_name(result)} falls with slope {fixed(observed)}"
        if not predicted:
            caption += "."
        elif observed < predicted / dim - 0.005 and result.M_tilde[-1] > result.M_tilde[-4:][0]:
            caption += rf"; it would tend to {fixed(predicted / dim)} if $\tilde M$ did not grow."
        else:
            caption += f"; in the end, theory allows {fixed(predicted / dim)}."
    elif np.isfinite(observed):
        caption = f"Over these levels the {_name(result)} does not fall as the cost grows."
    return Chart(
        _COST,
        _error_axis(result),
        _errors(result, kept, costs, -1 / dim),
        caption,
    )


@described
def error_split(result: Convergence) -> Chart:
    """The error's finite element and spectral parts, whose squares add up.

    Parameters
    ----------
    result
        A result of `convergence`.

    Returns
    -------
    Chart
        It has a `caption`, `to_holoviews()`, and `save(path)` for PNG, SVG, PDF or CSV.

    Examples
    --------
    >>> result = fracviz.convergence("square", level=3)
    >>> error_split(result).save("split.csv")
    """
    errors = known_errors(result)
    h, shares = result.widths, np.nan_to_num(result.spectral_errors) ** 2 / errors**2
    caption = rate_verdict(result)
    if (i := last_known(shares)) is not None:
        share = scientific(100 * shares[i], 2) + "%"
        share = "under 0.01%" if shares[i] < 1e-4 else "over 99%" if shares[i] > 0.99 else share
        caption = (
            f"The nodes cause {share} of the squared {_name(result)} at level "
            f"{result.levels[i]:.0f}, and the mesh the rest."
        )
    return Chart(
        _size_axis(result),
        _error_axis(result),
        (
            curve(h, result.finite_element_errors + 0 * errors, "finite element part", "fem"),
            curve(h, result.spectral_errors, "spectral part", "spectral"),
            points(
                h,
                errors,
                f"whole {_name(result)}",
                "error",
                file_name=f"whole {_file_name(result)}",
            ),
            _changes(result, h),
        ),
        caption,
    )


@described
def rate_table(result: Convergence) -> Table:
    """The figures of each level, with the observed rate."""
    if result.problem.exact:
        return exact_table(result)
    errors = known_errors(result)
    columns = result.levels, result.widths, result.n, result.M_tilde, errors, known_rates(result)
    rows = tuple(
        (
            f"{level:.0f}",
            f"{h:.3g}",
            f"{n:.0f}",
            f"{count:.0f}",
            f"{error:.3e}" if np.isfinite(error) else "",
            fixed(rate) if np.isfinite(rate) else "",
        )
        for level, h, n, count, error, rate in zip(*columns, strict=True)
    )
    headings = (
        "level",
        "$h$",
        "$n$",
        r"$\tilde M$",
        _file_name(result),
        "rate",
    )
    predicted = result.problem.predicted_rate
    caption = r"The error is the extension's, $\|U-U_h\|$, and a rate is its order in $h$"
    caption += f"; {predicted:.2f} is predicted." if predicted else "."
    return Table(
        headings, rows, why_no_rate(result) if last_known(known_rates(result)) is None else caption
    )


def _kept_curves(
    kept: Sequence[Convergence], x: list[Floats], errors: Callable[[Convergence], Floats]
) -> list[Series]:
    """A curve for each kept result. Their abscissas follow those of the current result in `x`."""
    return [
        curve(x[j], errors(other), _settings(other.problem), "kept", shade=j / len(kept), mark=j)
        for j, other in enumerate(kept, 1)
    ]


def _against_exact(
    result: Convergence, kept: Sequence[Convergence], x: list[Floats]
) -> tuple[Series, ...]:
    label = f"$L^2$ error, {_settings(result.problem)}" if kept else ""
    return *_kept_curves(kept, x, lambda each: each.l2_errors), *exact_curves(result, x[0], label)


def _errors(
    result: Convergence, kept: Sequence[Convergence], x: list[Floats], power: float
) -> tuple[Series, ...]:
    """The curves, and the line x^(power · predicted rate) a little below the first."""
    errors, predicted = known_errors(result), result.problem.predicted_rate
    i = last_known(errors)
    guide, label = np.full(len(errors), np.nan), ""
    if predicted and i is not None:
        guide = 0.7 * errors[i] * (x[0] / x[0][i]) ** (power * predicted)
        guide[i + 1 :] = np.nan
        label = f"predicted slope {power * predicted:.2f}".replace("-", "−")
    own = _settings(result.problem) if kept else ""
    return (
        dashed(x[0], guide, label, "reference"),
        *_kept_curves(kept, x, known_errors),
        curve(x[0], errors, own or _name(result), "error", file_name=own or _file_name(result)),
        _changes(result, x[0]),
    )


def _changes(result: Convergence, x: Floats) -> Series:
    """The norm of the change in u_h from each level to the next, where no error is known."""
    gaps = np.abs(np.r_[np.nan, np.diff(result.energies - result.lifted_energies)])
    norms = np.sqrt(energy_factor(result.problem) * gaps)
    drawn = above_round_off(gaps, result.energies) & (last_known(known_errors(result)) is None)
    return curve(x[drawn], norms[drawn], "change from the level before", "reference")


def _size_axis(result: Convergence) -> Axis:
    """The axis for h, which is n^(−1/d) on a mesh whose cells differ in size."""
    return Axis(
        "mesh size $h$" if result.problem.is_uniform else "mean size $h=n^{-1/d}$", log=True
    )


def _error_axis(result: Convergence) -> Axis:
    norm = r"$\|u-u_h\|_s$" if result.problem.powers[0] else r"$\|U-U_h\|$"
    return Axis(f"{'estimated' if result.estimated else 'error'} {norm}", log=True)


def _name(result: Convergence) -> str:
    return "extrapolated " * result.estimated + "extension error"


def _file_name(result: Convergence) -> str:
    return "estimated " * result.estimated + "error"


def _settings(problem: Problem) -> str:
    r = f", r = {problem.r:g}" if problem.uses_r else ""
    return f"s = {problem.s:g}{r}, k = {problem.k}, {problem.rule_in_use.name}"

"""The number of nodes as the mesh is refined."""

import numpy as np

from fracviz.charts import Axis, Chart, Role, Series, curve, dashed
from fracviz.plots.words import counted, described, fixed
from solver_core import Problem
from solver_core.analysis import Fit, Growth, grow

_N = Axis("unknowns $n$", log=True)
_RULES: dict[str, tuple[str, Role]] = {
    "paper": ("paper's rule", "paper"),
    "greedy": ("greedy rule", "greedy"),
    "tolerance": ("tolerance", "fem"),
}


@described
def node_growth(result: Problem | Growth) -> Chart:
    """M̃ by each rule against n, beside M, up to a problem's level.

    Parameters
    ----------
    result
        A `Problem`, whose level is the highest one shown.

    Returns
    -------
    Chart
        It has a `caption`, `to_holoviews()`, and `save(path)` for PNG, SVG, PDF or CSV.

    Examples
    --------
    >>> problem = fracviz.Problem("square", level=3)
    >>> node_growth(problem).save("growth.csv")
    """
    growth = _grown(result)
    i = int(np.abs(growth.levels - growth.problem.level).argmin())
    counts = [
        f"{values[i]:.0f} by the {_style(name)[0]}"
        for name, values in growth.M_tilde.items()
        if np.isfinite(values[i])
    ]
    instead = f", for {counted(growth.M[i], 'mode')}" if np.isfinite(growth.M[i]) else ""
    caption = (
        rf"Each node costs one solve. At level {growth.levels[i]:.0f}, $\tilde M$ is "
        f"{' and '.join(counts)}{instead}."
        if counts
        else f"At level {growth.levels[i]:.0f} every rule needs more nodes than are allowed."
    )
    label = r"$M$ and $\tilde M$" if np.isfinite(growth.M).any() else r"nodes $\tilde M$"
    return Chart(
        _N,
        Axis(label, log=True),
        (curve(growth.n, growth.M, "$M$", "weyl"), *_counts(growth)),
        caption,
    )


@described
def growth_fits(result: Problem | Growth) -> Chart:
    """M̃ against n, with the fits C log^p n and C n^q for the rule in use.

    Parameters
    ----------
    result
        A `Problem`, whose level is the highest one shown.

    Returns
    -------
    Chart
        It has a `caption`, `to_holoviews()`, and `save(path)` for PNG, SVG, PDF or CSV.

    Examples
    --------
    >>> problem = fracviz.Problem("square", level=3)
    >>> growth_fits(problem).save("fits.csv")
    """
    growth = _grown(result)
    counts = growth.M_tilde[growth.problem.rule_in_use.name]
    logarithmic, power = Fit.of(np.log(growth.n), counts), Fit.of(growth.n, counts)
    n = np.geomspace(max(growth.n[-4:][0], 2), 4 * growth.n[-1], 30)
    caption = "A fit needs the nodes of three levels, each with several unknowns."
    latest = counts[np.isfinite(counts)][-4:]
    if not np.isfinite(logarithmic.exponent):
        n = n[:0]
    elif latest[-1] <= latest[0]:
        n, caption = n[:0], "Over the last levels the number of nodes does not grow."
    else:
        caption = (
            rf"Over the last levels, the rule in use fits $\log^p n$ with $p$ = "
            f"{fixed(logarithmic.exponent)}, or $n^q$ with $q$ = {fixed(power.exponent)}."
        )
    return Chart(
        _N,
        Axis(r"nodes $\tilde M$", limits=(0, None)),
        (
            dashed(n, logarithmic(np.log(n)), r"$\log^p n$ fit", "exact"),
            dashed(n, power(n), "$n^q$ fit", "weyl"),
            *_counts(growth),
        ),
        caption,
    )


def _grown(result: Problem | Growth) -> Growth:
    return result if isinstance(result, Growth) else list(grow(result))[-1]


def _counts(growth: Growth) -> list[Series]:
    series = []
    for name, values in growth.M_tilde.items():
        label, role = _style(name)
        series.append(curve(growth.n, values, rf"$\tilde M$, {label}", role))
    return series


def _style(rule: str) -> tuple[str, Role]:
    return _RULES.get(rule, (f"{rule} rule", "kept"))

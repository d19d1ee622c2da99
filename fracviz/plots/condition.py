"""The eigenvalue condition, and how each kind of approximate eigenvalue meets it."""

import numpy as np

from fracviz.charts import Axis, Chart, curve, dashed, line, marker, points, scientific
from fracviz.jobs import Unavailable
from fracviz.plots.judged import MODE_AXIS, TINY, JudgedModes
from fracviz.plots.words import counted, described
from solver_core import PaperRule, Solution
from solver_core.analysis import coarse_spectra, node_of_mode, sample_modes
from solver_core.nodes import Condition, PaperSelection, g
from solver_core.support import Floats

_G = r"$g(s,\tilde\lambda_m/\lambda_m)$"
_NONE: Floats = np.empty(0)


@described
def eigenvalue_condition(solution: Solution) -> Chart:
    """g against its bound for the Weyl, finite element and decimated values.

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
    >>> u = fracviz.solve("square", level=3, rule="paper")
    >>> eigenvalue_condition(u).save("condition.csv")
    """
    modes, selection = JudgedModes(solution), solution.selection
    s, m, true = modes.s, modes.sample, modes.eigenvalues
    allowed = modes.allowed()
    kept = g(s, node_of_mode(selection, s, true) / true)
    weyl, lower, m0 = _NONE, _NONE, _NONE
    if isinstance(selection, PaperSelection):
        judged = kept
        weyl = g(s, selection.weyl.eigenvalues(m) / true[m])
        lower = g(s, selection.lower[: len(true)] / true[: len(selection.lower)])
        m0 = np.array([len(selection.lower) + 1] if len(selection.lower) else [])
    else:
        judged = modes.mode_errors()
    failing = np.flatnonzero(judged > allowed * (1 + 1e-3) + 1e-13)
    marked = failing[sample_modes(len(failing), 120)]

    nodes = counted(solution.M_tilde, "node")
    verdict = f"{'above' if len(failing) else 'under'} the bound for {modes.some(len(failing))}"
    if isinstance(selection, PaperSelection):
        caption = f"With {nodes}, $g$ is {verdict}" + (
            f"; a mesh with $H$ = {scientific(selection.H, 2)} gives "
            f"{counted(len(selection.lower), 'value')}."
            if selection.H and len(selection.lower)
            else "."
        )
        name, true_errors = "decimated" if solution.M_tilde < (solution.M or 0) else "in use", _NONE
    else:
        caption = (
            rf"This rule looks at the true error $\beta$, not $g$: with {nodes}, "
            f"it is {verdict}."
        )
        beyond = (true[failing] < solution.lowest) | (true[failing] > solution.highest)
        if len(failing) and beyond.all():
            caption += " It keeps the bound only within the spectrum of this mesh."
        name, true_errors = "nearest node", judged[m]
    if len(weyl) and weyl.max() < TINY:
        caption, weyl = caption + " Weyl's law is exact here, so it has no curve.", _NONE
    return Chart(
        MODE_AXIS,
        _small(_G, allowed, kept[m], lower, true_errors),
        (
            line(m[: len(weyl)] + 1, weyl, "Weyl", "weyl"),
            points(m + 1, kept[m], name, "paper"),
            points(np.arange(len(lower)) + 1, lower, "finite element", "fem"),
            line(m[: len(true_errors)] + 1, true_errors, r"$\beta$", "spectral"),
            dashed(m + 1, allowed[m], "bound", "bound"),
            marker(m0, "$m_0$"),
            points(marked + 1, judged[marked], "violation", "violation"),
        ),
        caption,
    )


@described
def weyl_alone(solution: Solution) -> Chart:
    """The condition if Weyl's law gave every value (the paper's Figure 2).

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
    >>> u = fracviz.solve("square", level=3, rule="paper")
    >>> weyl_alone(u).save("alone.csv")
    """
    modes = JudgedModes(solution)
    condition, true, m = _paper_condition(solution), modes.eigenvalues, modes.sample
    values = g(modes.s, modes.weyl.eigenvalues(np.arange(len(true))) / true)
    allowed = condition.allowed(true)
    failing = np.flatnonzero(values > allowed)
    marked = failing[sample_modes(len(failing), 120)]
    if values.max() < TINY:
        caption, drawn = "Weyl's law is exact here, so it has no curve to draw.", m[:0]
    elif not len(failing):
        caption, drawn = f"Weyl's law alone meets the bound for {modes.described}.", m
    else:
        caption, drawn = f"Weyl's law alone breaks the bound for {modes.some(len(failing))}", m
        last = failing[-1] + 1
        caption += f", and meets it from number {last + 1:,} on." if last < len(true) else "."
    return Chart(
        MODE_AXIS,
        _small(_G, allowed, values[drawn]),
        (
            line(drawn + 1, values[drawn], "Weyl", "weyl"),
            dashed(m + 1, allowed[m], "bound", "bound"),
            points(marked + 1, values[marked], "violation", "violation"),
        ),
        caption,
    )


@described
def coarse_meshes(solution: Solution) -> Chart:
    """The condition for the finite element values of several mesh sizes H (Figure 3).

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
    >>> u = fracviz.solve("square", level=3, rule="paper")
    >>> coarse_meshes(u).save("meshes.csv")
    """
    modes, condition = JudgedModes(solution), _paper_condition(solution)
    true = modes.reference.values[:20]
    m, meshes = np.arange(len(true)) + 1, 4
    found = [
        (H, g(modes.s, each / true)) for H, each in coarse_spectra(solution.problem, len(m), meshes)
    ]
    if len(found) < 2:
        raise Unavailable("Fewer than two levels of this mesh are small enough to compare.")
    predicted = f"$H^{{4k}}$ predicts {16**solution.problem.k:,}"
    # A mesh as good as the one that judges it, or as the eigensolver, tells nothing of the rate.
    telling = [values for _, values in found if np.median(values) > TINY]
    if len(telling) < 2:
        caption = f"These values are too good to show a rate{modes.against}; {predicted}."
    else:
        fall = np.median(telling[-2] / np.maximum(telling[-1], 1e-300))
        effect = f"divides $g$ by {scientific(fall, 2)}" if fall > 1.1 else "does not lower $g$"
        caption = f"Halving $H$ {effect}{modes.against}, where {predicted}."
    return Chart(
        MODE_AXIS,
        Axis(_G, log=True),
        (
            *(
                curve(m, values, f"$H$ = {scientific(H, 2)}", "fem", shade=i / (meshes - 1), mark=i)
                for i, (H, values) in enumerate(found)
            ),
            dashed(m, condition.allowed(true), "bound", "bound"),
        ),
        caption,
    )


def _paper_condition(solution: Solution) -> Condition:
    problem, selection = solution.problem, solution.selection
    if problem.departure:
        raise Unavailable(f"The paper's condition does not apply: {problem.departure}.")
    if isinstance(selection, PaperSelection) and selection.condition:
        return selection.condition
    return Condition(
        problem.s, problem.r, problem.k, solution.h, solution.lowest, PaperRule.constant
    )


def _small(label: str, allowed: Floats, *values: Floats) -> Axis:
    """An axis for errors below 1 that is not stretched by the few that nearly vanish."""
    typical = [np.quantile(each, 0.1) for each in values if len(each)]
    low = max(min([allowed[0], *typical]), allowed[0] * 1e-4, TINY) / 10
    return Axis(label, log=True, limits=(float(low), 3 * max(1.0, float(allowed[0]))))

"""The eigenvalue condition, and how each kind of approximate eigenvalue meets it."""

import numpy as np

from fracviz.charts import Axis, Chart, band, curve, dashed, line, marker, points, scientific, step
from fracviz.jobs import Unavailable
from fracviz.plots.judged import TINY, JudgedModes, fraction_of, paper_condition
from fracviz.plots.words import counted, described
from solver_core import Solution
from solver_core.analysis import Orthogonality, coarse_spectra, node_of_mode, sample_modes
from solver_core.fem import Boundary
from solver_core.nodes import PaperSelection, g, window
from solver_core.support import Floats

_MODE = Axis("mode number $m+1$", log=True)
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
        _MODE,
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
def single_node(solution: Solution) -> Chart:
    """g(s, ρ) itself, with the window in which Lemma 3 keeps it below the bound at λ_0.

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
    >>> single_node(u).save("node.csv")
    """
    s = fraction_of(solution)
    condition = solution.selection.condition
    allowed = min(float(condition.allowed(condition.lowest)), 0.5) if condition else 0.01
    reach = float(window(s, allowed))
    spread = np.geomspace(reach / 10, 4.6, 80)
    ratio = np.exp(np.r_[-spread[::-1], spread])
    floor, inside = float(g(s, np.exp(reach / 10))), np.exp([-reach, reach])
    smaller, larger = (_rounded_down(100 * abs(np.expm1(each))) for each in (-reach, reach))
    is_bound = condition is not None and condition.allowed(condition.lowest) <= allowed
    return Chart(
        Axis(r"$\rho=\tilde\lambda/\lambda$", log=True),
        Axis(r"$g(s,\rho)$", log=True, limits=(floor, 1.5)),
        (
            band(inside, floor, allowed, "window of Lemma 3", "fem"),
            line(ratio, g(s, ratio), "$g$", "paper"),
            dashed(ratio[[0, -1]], allowed, r"$\varepsilon$", "bound"),
        ),
        rf"$g$ vanishes to second order at $\rho=1$: a node from {smaller}% too small to "
        rf"{larger}% too large keeps it below $\varepsilon$ = {scientific(allowed, 2)}"
        f"{', the bound for the lowest mode' if is_bound else ''}.",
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
    condition, true, m = paper_condition(solution), modes.eigenvalues, modes.sample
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
        _MODE,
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
    modes, condition = JudgedModes(solution), paper_condition(solution)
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
        _MODE,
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


@described
def spectrum(solution: Solution) -> Chart:
    """The true eigenvalues, their approximations, and the staircase of the nodes in use.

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
    >>> spectrum(u).save("spectrum.csv")
    """
    modes, problem, selection = JudgedModes(solution), solution.problem, solution.selection
    true, m = modes.eigenvalues, modes.sample
    nodes = node_of_mode(selection, modes.s, true)
    corners = np.r_[0, np.flatnonzero(np.diff(nodes)) + 1, len(nodes) - 1]
    lower = selection.lower[: len(true)] if isinstance(selection, PaperSelection) else _NONE
    plain = problem.bc == Boundary() and problem.a == 1 and not problem.kappa
    w = m if plain else m[:0]
    b = w[:0] if problem.domain.is_closed else w  # The second term is the boundary's.
    steps = f"A staircase of {len(corners) - 1} nodes" if len(corners) > 2 else "One node"
    return Chart(
        _MODE,
        Axis(r"eigenvalue $\lambda_m$", log=True),
        (
            line(m + 1, true[m], "exact" if modes.reference.exact else "finer mesh", "exact"),
            dashed(w + 1, modes.weyl.eigenvalues(w), "Weyl", "weyl"),
            dashed(b + 1, modes.weyl.two_term(b, solution.space.perimeter), "two-term", "weyl2"),
            points(np.arange(len(lower)) + 1, lower, "finite element", "fem"),
            step(corners + 1, nodes[corners], "nodes", "paper"),
        ),
        f"{steps} stands in for {modes.described}.",
    )


@described
def mode_error(solution: Solution) -> Chart:
    """The true error β of a mode beside g, its bound from the best single node.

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
    >>> mode_error(u).save("error.csv")
    """
    s, rational = fraction_of(solution), solution.power.rational
    assert rational is not None
    grid = np.unique(
        np.r_[np.geomspace(solution.lowest, solution.highest, 300), rational.nodes[:60]]
    )
    grid = grid[(grid >= solution.lowest) & (grid <= solution.highest)]
    true = np.maximum(rational.mode_error(grid), TINY)
    condition = solution.selection.condition
    allowed = np.minimum(condition.allowed(grid), 1) if condition else solution.summary()["tol"]
    # The paper's rule bounds g at the eigenvalues alone, and in the gaps between them it is large.
    at_modes = isinstance(solution.selection, PaperSelection) and solution.problem.domain.exact
    modes = JudgedModes(solution) if at_modes else None
    where = grid if modes is None else modes.eigenvalues[modes.sample]
    single = np.maximum(g(s, rational.nodes / where[:, None]).min(axis=1), TINY)
    floor = max(min(np.quantile(true, 0.2), np.min(allowed), single.max()) / 100, TINY / 2)
    ceiling = f"at most {scientific(max(solution.bound, TINY), 2)}"
    gain = np.median(single / np.maximum(rational.mode_error(where), TINY))
    beta = r"$\beta=1-\lambda^s R(\lambda)$"
    if solution.M_tilde == 1:
        caption = f"With one node, {beta} is $g$ itself, and {ceiling}."
    elif np.median(true) < 100 * TINY or gain > 1e9:
        caption = f"The nodes work together: {beta} is far below $g$, and {ceiling}."
    elif gain < 1.5:
        caption = f"Here {beta} is about as large as $g$, and {ceiling}."
    else:
        times = scientific(float(f"{gain:.2g}"), 2)
        caption = f"The nodes work together: {beta} is typically {times} times below $g$, "
        caption += f"and {ceiling}."
    return Chart(
        Axis(r"eigenvalue $\lambda$", log=True),
        Axis("relative energy error", log=True, limits=(floor, 2)),
        (
            (points if at_modes else line)(where, single, "$g$, best single node", "paper"),
            line(grid, true, r"$\beta$, all nodes", "spectral"),
            dashed(grid, allowed, "bound", "bound"),
        ),
        caption,
    )


def orthogonality_check(check: Orthogonality) -> Chart:
    """The spectral radii that Theorem 2 assumes to grow no faster than log λ_M (Figure 1)."""
    M, logarithm = np.arange(len(check.values)) + 1, np.log(check.eigenvalues)
    constant = max((check.values / logarithm).max(), (check.gradients / logarithm).max())
    return Chart(
        Axis("number of modes $M$"),
        Axis(r"$\rho(D^{-1}E)$", limits=(0, None)),
        (
            line(M, check.values, "values", "fem"),
            line(M, check.gradients, "gradients", "paper"),
            dashed(M, constant * logarithm, r"$C\,\log\lambda_M$", "bound"),
        ),
        f"On the disc with {check.vertices:,} vertices, the modes' interpolation errors are nearly "
        rf"orthogonal: both radii stay below $C\,\log\lambda_M$ with $C$ = {constant:.2f}.",
    )


def _rounded_down(value: float) -> str:
    unit = 10 ** (np.floor(np.log10(value)) - 1)
    return scientific(unit * np.floor(value / unit), 2)


def _small(label: str, allowed: Floats, *values: Floats) -> Axis:
    """An axis for errors below 1 that is not stretched by the few that nearly vanish."""
    typical = [np.quantile(each, 0.1) for each in values if len(each)]
    low = max(min([allowed[0], *typical]), allowed[0] * 1e-4, TINY) / 10
    return Axis(label, log=True, limits=(float(low), 3 * max(1.0, float(allowed[0]))))

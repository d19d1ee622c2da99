"""The spectrum beside its nodes, and the error that the nodes leave in a single mode."""

import numpy as np

from fracviz.charts import Axis, Chart, band, dashed, line, points, scientific, step
from fracviz.plots.judged import MODE_AXIS, TINY, JudgedModes, fraction_of
from fracviz.plots.words import described
from solver_core import Solution
from solver_core.analysis import Orthogonality, node_of_mode
from solver_core.fem import Boundary
from solver_core.nodes import PaperSelection, g, window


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
    lower = selection.lower[: len(true)] if isinstance(selection, PaperSelection) else np.empty(0)
    plain = problem.bc == Boundary() and problem.a == 1 and not problem.kappa
    w = m if plain else m[:0]
    b = w[:0] if problem.domain.is_closed else w  # The second term is the boundary's.
    steps = f"A staircase of {len(corners) - 1} nodes" if len(corners) > 2 else "One node"
    return Chart(
        MODE_AXIS,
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

"""The profiles, in the height ζ, of the modes that span the extension."""

import numpy as np

from fracviz.charts import Axis, Chart, line, scientific
from fracviz.plots.words import described
from solver_core import InputError, Solution
from solver_core.analysis import profile

MOST_CURVES = 16


@described
def mode_profiles(solution: Solution) -> Chart:
    """ψ̃_m(ζ) for the nodes in use, or for an even choice of them if there are many.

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
    >>> mode_profiles(u).save("profiles.csv")
    """
    s, nodes = solution.problem.s, solution.nodes
    if solution.problem.powers[0]:
        raise InputError(f"The profiles need s below 1, not s = {s:g}.")
    depths = 1 / np.sqrt(nodes[[0, -1]])
    heights = np.geomspace(depths[1] / 300, 10 * depths[0], 160)
    drawn = np.linspace(0, len(nodes) - 1, min(len(nodes), MOST_CURVES)).round().astype(int)
    ends = {len(nodes) - 1: "highest node", 0: "lowest node" if len(nodes) > 1 else "the node"}
    series = tuple(
        line(
            heights,
            profile(s, nodes[m], heights),
            ends.get(m, ""),
            "solution",
            shade=m / max(len(nodes) - 1, 1),
        )
        for m in drawn
    )
    reach = scientific(depths[0], 2)
    if len(nodes) > 1:
        reach += f" for the lowest and {scientific(depths[1], 2)} for the highest of {len(nodes)}"
    caption = (
        r"A node $\tilde\lambda_m$ gives a profile that fades over a height "
        rf"$\tilde\lambda_m^{{-1/2}}$: {reach}"
        + (f" ({len(drawn)} are drawn)" if len(drawn) < len(nodes) else "")
        + r", so no mesh in $\zeta$ is needed."
    )
    vertical = Axis(r"$\tilde\psi_m(\zeta)$", limits=(-0.02, 1.02))
    return Chart(Axis(r"height $\zeta$", log=True), vertical, series, caption)

"""Pictures of the extension U(x, ζ) over the half-cylinder, whose height ζ is the paper's y."""

import numpy as np

from fracviz.scene import cylinder, surfaces
from fracviz.scene.aim import summit
from fracviz.scene.look import Cuts
from fracviz.scene.picture import Picture, extremes
from fracviz.scene.region import Region, coarser_note
from solver_core import Solution
from solver_core.analysis import extension
from solver_core.problems.poisson import solve_problem
from solver_core.support import cached

# The most points to draw, by dimension. Each is drawn at several heights, so they are few.
DRAWN_POINTS = {1: 600, 2: 9_000, 3: 40_000}


def drawn_height(solution: Solution) -> float:
    """The height up to which U is drawn: about 1.5/√λ₀, where the slowest mode has faded.

    A narrow source fades much sooner, and gets less. The height does not depend on s.
    """
    third = 0.5 / np.sqrt(solution.lowest)
    if solution.problem.f is not None and solution.problem.accuracy is None:
        middle = solution.problem.replace(s=0.5, tol=1e-4)
        third *= cached(("fading", middle), lambda: _fading(solve_problem(middle, "reduced")))
    return 3 * float(f"{third:.1g}")


def _fading(solution: Solution) -> float:
    """The largest factor 1, 1/2, 1/4, … of the height 0.5/√λ₀ at which U keeps 40% of its peak."""
    shares = 0.5 ** np.arange(12)
    heights = np.r_[0, shares * 0.5 / np.sqrt(solution.lowest)]
    base, *above = np.abs(extension(solution, heights, np.array([summit(solution)]))[:, 0])
    return float(shares[np.argmax(np.array(above) >= 0.4 * base)])


def extension_picture(solution: Solution, cuts: Cuts, *, layers: bool) -> Picture:
    """U over the domain or, in 3D, over its section across x₃: as layers, or as a cut volume."""
    drawing = solution.space.drawing(DRAWN_POINTS[solution.dim])
    region = Region.of(drawing)
    base, used, weights = surfaces.floor(region, cuts[2])
    top = drawn_height(solution)
    surface = surfaces.half_cylinder(base, top, None if layers else cuts)

    field = extension(solution, top * cylinder.HEIGHTS, drawing.nodes[used])
    values = surface.patch.weights @ (weights @ field.T).T.ravel()
    notes = coarser_note(solution.space, drawing)
    if region.dim == 3:
        notes.append(f"over the section x₃ = {region.coordinate(cuts, 2)}")
    # The part that boundary data bring never fades, and may lie outside the range of u.
    span = extremes(solution.values, *([values] if solution.problem.g else []))
    return Picture(surface, values, "U", span, tuple(notes))

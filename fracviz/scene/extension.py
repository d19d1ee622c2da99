"""Pictures of the extension U(x, y) over the half-cylinder."""

import numpy as np

from fracviz.scene import cylinder, surfaces
from fracviz.scene.fields import coarser_note
from fracviz.scene.look import Cuts
from fracviz.scene.picture import Picture, extremes
from fracviz.scene.region import Region
from solver_core import Solution
from solver_core.analysis import extension

# By dimension. Fewer than for the solution, since each is drawn at several heights.
DRAWN_POINTS = {1: 600, 2: 9_000, 3: 40_000}


def drawn_height(solution: Solution) -> float:
    """About 1.5/√λ₀, where the slowest mode has faded, rounded so that its thirds are round."""
    return 3 * float(f"{0.5 / np.sqrt(solution.lowest):.1g}")


def extension_picture(solution: Solution, cuts: Cuts, *, layers: bool) -> Picture:
    """U over the domain or, in 3D, over its section across x₃: as layers, or as a cut volume."""
    drawing = solution.space.drawing(DRAWN_POINTS[solution.dim])
    region = Region.of(drawing)
    base, used, weights = surfaces.floor(region, cuts[2])
    top = drawn_height(solution)
    surface = surfaces.half_cylinder(base, top, None if layers else cuts)

    field = extension(solution, top * cylinder.HEIGHTS, drawing.nodes[used])
    values = surface.patch.weights @ (weights @ field.T).T.ravel()
    notes = coarser_note(solution, drawing)
    if region.dim == 3:
        notes.append(f"over the section x₃ = {region.coordinate(cuts, 2)}")
    return Picture(surface, values, "U", extremes(solution.values), tuple(notes))

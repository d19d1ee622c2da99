"""The views of the Mesh tab: the cells, their indicators, and what each family of meshes gains."""

from collections.abc import Iterator

import numpy as np

from fracviz.charts import Axis, Chart, line, points, scientific, step
from fracviz.jobs import Job, Partial, Unavailable
from fracviz.plots.error import error_by_accuracy, relative_error
from fracviz.plots.families import across_the_layer, error_by_family
from fracviz.plots.riesz import riesz_twin, wall_exponents
from fracviz.plots.words import counted, describe, place
from fracviz.scene.picture import Picture, extremes
from fracviz.scene.scale import Scale
from fracviz.scene.window import Window, whole_surface, window
from fracviz.state import State
from fracviz.views.accuracy import by_accuracy
from fracviz.views.chart import ChartView
from fracviz.views.convergence import progress
from fracviz.views.scene import SceneView, Shot, tag
from fracviz.views.solved import solved
from solver_core import Problem, Solution
from solver_core.analysis import compare_families, in_each_family, steepest_place
from solver_core.fem import Space, inverse
from solver_core.support import Floats, Indices, cached

# The colours of the indicators span so many powers of ten.
_DECADES = 3
_TOO_MANY = "The cells are too many to draw one by one: {}."


def indicator_shot(problem: Problem) -> Shot:
    """The mesh, with each cell coloured by its indicator, or by its thickness if there is none."""
    space, focus = problem.space, steepest_place(problem.matrices())
    origin, seen = np.r_[0, 0, focus[2:]], None
    if problem.domain.is_surface:
        origin, seen = origin[:2], cached(("cells", space.key), lambda: whole_surface(space))
        if seen is None:
            raise Unavailable(_TOO_MANY.format("ask for a coarser mesh"))
    elif problem.dim > 1:
        box = np.array([space.points.min(axis=0), space.points.max(axis=0)])[:, :2]
        seen = _window(space, origin, box, ("x₁", "x₂"), "ask for a coarser mesh")
    solution = solved(problem)
    indicators, error = solution.indicators, relative_error(solution)
    caption, count = f"The relative error is {error}. ", counted(len(space.mesh.cells), "cell")
    if indicators is not None and error.value:
        squares = np.sort(indicators**2)[::-1].cumsum()
        worst = 1 + np.searchsorted(squares, squares[-1] / 2)
        caption += rf"Half the sum of $\eta^2$ lies in {worst:,} of the {count}."
        if problem.g:
            caption += " The boundary data's part of $u$ is measured in $L^2$."
        shown, name, label = indicators, "η", r"indicator $\eta$"
    else:
        caption += f"With no indicators to show, the picture gives the thickness of the {count}."
        shown = _heights(space, np.arange(len(space.mesh.cells)))
        name = label = "thickness"
    if seen is None:
        return Shot(problem, _cell_chart(problem, space, shown, label), caption)
    top = float(np.ceil(2 * np.log10(shown.max())) / 2)
    span = top - _DECADES, top
    values = np.log10(shown[seen.cells].clip(min=10 ** span[0]))
    scale, notes = Scale("sequential", span, span), _notes(seen, origin)
    picture = Picture(seen.surface, values, f"log₁₀ {name}", span, notes, scale=scale)
    return Shot(problem, picture, caption, tag=f"{tag(problem)} {problem.refinement}")


def layer_shot(problem: Problem, zoom: float) -> Shot:
    """u_h on its cells around the steepest place, in a window 10^−zoom as wide as the domain."""
    solution = solved(problem)
    space, focus = solution.space, steepest_place(problem.matrices())
    low, high = space.points.min(axis=0)[:2], space.points.max(axis=0)[:2]
    size = (high - low).max()
    width = size / 10**zoom
    # Unzoomed it is the whole domain. As it shrinks, the focus moves in a little from its edge.
    centre = ((low + high) / 2 - focus[:2]) / 10**zoom * (0.75 + 0.25 / 10**zoom)
    box = centre + np.array([[-0.52], [0.52]]) * width
    content: Chart | Picture
    if problem.dim == 1:
        content, cells = _layer_chart(solution, focus[0], box[:, 0])
    else:
        seen = _window(space, focus, box, ("x₁ − p₁", "x₂ − p₂"), "zoom in")
        values, cells = seen.surface.patch.weights @ solution.values, np.unique(seen.cells)
        content = Picture(seen.surface, values, "u", extremes(values), _notes(seen, focus))
    caption = (
        f"A window {scientific(width, 2)} wide at $p$ = {place(focus)} meets "
        f"{counted(len(cells), 'cell')} of the {problem.refinement} mesh; the thinnest is "
        f"{scientific(float(_heights(space, cells).min()), 2)} across."
    )
    return Shot(problem, content, caption, tag=f"{tag(problem)} {problem.refinement} {zoom:g}")


def _window(space: Space, origin: Floats, box: Floats, axes: tuple[str, str], way: str) -> Window:
    key = "window", space.key, origin.tobytes(), box.tobytes(), axes
    seen = cached(key, lambda: window(space, origin[: space.dim], box, axes))
    if seen is None:
        raise Unavailable(_TOO_MANY.format(way))
    return seen


def _notes(seen: Window, origin: Floats) -> tuple[str, ...]:
    section = (f"cut at x₃ = {scientific(z)}" for z in origin[2:])
    return *section, *(() if len(seen.surface.patch.edges) else ("too many edges to draw",))


def _heights(space: Space, cells: Indices) -> Floats:
    """The least distance from a corner of each cell to the opposite side."""
    corners = space.mesh.points[space.mesh.cells[cells]]
    slopes = inverse((corners[:, 1:] - corners[:, :1]).T).T
    slopes = np.dstack([slopes, slopes.sum(axis=2)])
    return 1 / np.linalg.norm(slopes, axis=1).max(axis=1)


def _cell_chart(problem: Problem, space: Space, values: Floats, label: str) -> Chart:
    ends = np.sort(space.mesh.points[space.mesh.cells, 0], axis=1)
    order = np.argsort(ends[:, 0])
    x, y = np.r_[ends[order, 0], ends.max()], values[np.r_[order, order[-1]]]
    series = step(x, y, "", "fem"), points(ends.mean(axis=1), values, "cells", "fem")
    return Chart(Axis("$x$"), Axis(label, log=True), series, "", describe(problem))


def _layer_chart(solution: Solution, focus: float, span: Floats) -> tuple[Chart, Indices]:
    mesh = solution.space.mesh
    vertices, ends = mesh.points[:, 0] - focus, mesh.points[mesh.cells, 0] - focus
    vertices = vertices[(span[0] <= vertices) & (vertices <= span[1])]
    x = np.union1d(np.linspace(span[0], span[1], 400), vertices)
    series = (
        line(x, solution(focus + x, outside=np.nan), "$u_h$", "solution"),
        points(vertices, solution(focus + vertices, outside=np.nan), "vertices", "fem"),
    )
    across = Axis("$x - p$", limits=(span[0], span[1]))
    chart = Chart(across, Axis("$u_h$"), series, "", describe(solution.problem))
    return chart, np.flatnonzero((ends.max(axis=1) > span[0]) & (ends.min(axis=1) < span[1]))


def _compared(problem: Problem) -> Iterator[Partial]:
    for result in compare_families(problem):
        done = result.rows["uniform"][:, 0].max(initial=0)
        yield Partial(error_by_family(result), progress(problem, float(done)))


def _profiles(problem: Problem) -> Chart:
    problems = {"adaptive": problem} if problem.accuracy else in_each_family(problem)
    solutions = {name: solved(each) for name, each in problems.items()}
    return across_the_layer(solutions, problem.refinement)


def _refuse_surface(state: State) -> None:
    if state.region.is_closed:
        raise Unavailable("A closed surface has no boundary, and so no boundary layer.")
    if state.region.is_surface:
        raise Unavailable("This view needs a flat window, which a surface in space does not have.")


class _CellView(SceneView):
    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.scene.mesh = True


class IndicatorsView(_CellView):
    title = r"The mesh and its indicators $\eta$"
    controls = ("refinement",)
    live = False

    def job(self) -> Job:
        return Job(indicator_shot, self.state.problem)

    def unused(self) -> tuple[str, ...]:
        return self.controls if self.state.accuracy else ()


class LayerView(_CellView):
    title = "Into the layer"
    controls = ("zoom",)
    dragged = ("s", "zoom")

    def job(self) -> Job:
        _refuse_surface(self.state)
        return Job(layer_shot, self.state.problem, self.state.zoom)

    def unused(self) -> tuple[str, ...]:
        return self.controls if self.state.region.is_surface else ()


class FamiliesView(ChartView):
    title = "Error against unknowns"

    def job(self) -> Job:
        if self.state.problem.accuracy:
            return by_accuracy(error_by_accuracy, self.state.problem)
        return Job(_compared, self.state.problem)


class WallProfileView(ChartView):
    title = "Across the layer"
    controls = ("riesz",)

    def job(self) -> Job:
        _refuse_surface(self.state)
        if self.state.riesz and not self.unused():
            return Job(wall_exponents, self.state.spectral)
        return Job(_profiles, self.state.problem)

    def unused(self) -> tuple[str, ...]:
        return () if riesz_twin(self.state.spectral, graded=True) else self.controls

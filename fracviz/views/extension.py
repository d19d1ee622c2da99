"""The extension U(x, ζ), and the profiles in the height ζ that it is made of."""

from typing import ClassVar

import numpy as np

from fracviz.charts import scientific
from fracviz.jobs import Job, Unavailable
from fracviz.plots.modes import mode_profiles
from fracviz.scene.aim import Aim, summit
from fracviz.scene.extension import drawn_height, extension_picture
from fracviz.views import cuts
from fracviz.views.scene import SceneView, Shot
from fracviz.views.solved import SolutionChartView, solved_for_show
from solver_core import Problem, Solution
from solver_core.analysis import extension, is_unbounded


def extension_shot(problem: Problem, aim: Aim, layers: bool) -> Shot:
    """The picture and caption of the extension: as `layers`, or cut where `aim` says."""
    solution = solved_for_show(problem)
    through = aim.through(solution)
    picture = extension_picture(solution, through, layers=layers)
    return Shot(problem, picture, _caption(solution), cuts.sliders(solution, through))


def _caption(solution: Solution) -> str:
    s, peak, height = solution.problem.s, [summit(solution)], drawn_height(solution) / 3
    base, above = extension(solution, [0, height], np.array(peak))[:, 0]
    if not base:
        return "$u_h$ is 0, and so is its extension."
    start, end = scientific(base), scientific(above)
    if start == end:
        return rf"The base $\zeta = 0$ is $u_h$; over its peak $U$ stays at {start}."
    text = (
        rf"The base $\zeta = 0$ is $u_h$; over its peak $U$ goes from {start} to {end} by "
        rf"$\zeta$ = {scientific(height)}"
    )
    # The term in ζ^2s is proportional to f, where that is a number.
    if is_unbounded(solution.problem) or not solution.problem.source(solution.points[peak])[0]:
        return text + "."
    slope = "infinite" if s < 0.5 else "zero" if s > 0.5 else "finite"
    return text + rf", at first like $\zeta^{{2s}}$, whose slope at 0 is {slope} for $s$ = {s:g}."


class ExtensionView(SceneView):
    title = r"Extension $U(x, \zeta)$"
    controls = ("volume", "lock", *cuts.PLACES)
    actions: ClassVar = cuts.ACTIONS

    def job(self) -> Job:
        state = self.state
        if state.region.is_surface:
            raise Unavailable(
                "The extension over a surface in space would need a fourth dimension. Its "
                r"profiles in $\zeta$ are like those of any other domain."
            )
        return Job(extension_shot, state.problem, cuts.aim(state), state.volume == "layers")

    def restyle(self) -> None:
        super().restyle()
        self.scene.locked = self.state.lock

    def unused(self) -> tuple[str, ...]:
        if self.state.region.is_surface:
            return (*self.controls, *self.actions)
        dim = self.state.region.dim
        axes = range(2 if self.state.volume == "layers" else 0, dim if dim > 1 else 0)
        return (*cuts.unused(self.state, axes), *(("volume",) if dim == 1 else ()))


class ModesView(SolutionChartView):
    title = r"Profiles $\tilde\psi_m(\zeta)$ of the nodes"
    plot = mode_profiles

"""The extension U(x, y), and the profiles in y that it is made of."""

import numpy as np

from fracviz.charts import scientific
from fracviz.jobs import Job
from fracviz.plots.modes import mode_profiles
from fracviz.scene.extension import drawn_height, extension_picture
from fracviz.scene.look import Cuts
from fracviz.views.scene import SceneView, Shot, cuts
from fracviz.views.solved import SolutionChartView, solved
from solver_core import Problem
from solver_core.analysis import extension


def extension_shot(problem: Problem, through: Cuts, layers: bool) -> Shot:
    solution = solved(problem)
    peak = np.array([np.abs(solution.values).argmax()])
    height = drawn_height(solution) / 3
    base, above = extension(solution, [0, height], peak)[:, 0]
    slope = "infinite" if problem.s < 0.5 else "zero" if problem.s > 0.5 else "finite"
    caption = (
        f"The base $y = 0$ is $u_h$; over its peak $U$ fades from {scientific(base)} to "
        f"{scientific(above)} by $y$ = {height:.3g}, at first like $y^{{2s}}$, whose slope is "
        f"{slope} for $s$ = {problem.s:g}."
    )
    return Shot(problem, extension_picture(solution, through, layers=layers), caption)


class ExtensionView(SceneView):
    title = "Extension $U(x, y)$"
    span = (1, 2)
    controls = ("volume", "lock", "cut_x", "cut_y", "cut_z")

    def job(self) -> Job:
        state = self.state
        return Job(extension_shot, state.problem, cuts(state), state.volume == "layers")

    def restyle(self) -> None:
        self.scene.locked = self.state.lock

    def unused(self) -> tuple[str, ...]:
        dim = self.state.region.dim
        walls = ("cut_x", "cut_y") if dim == 1 or self.state.volume == "layers" else ()
        return (*walls, *(("volume",) if dim == 1 else ()), *(("cut_z",) if dim < 3 else ()))


class ModesView(SolutionChartView):
    title = r"Profiles $\tilde\psi_m(y)$ of the nodes"
    span = (1, 2)
    plot = mode_profiles

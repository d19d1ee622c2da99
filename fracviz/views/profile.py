"""The solution along a line, between f and the ordinary Poisson solution."""

from typing import ClassVar

from fracviz.charts import Chart
from fracviz.jobs import Job
from fracviz.plots.profile import line_profile
from fracviz.scene.look import Cuts
from fracviz.state import State
from fracviz.views import sweep
from fracviz.views.chart import ChartView
from fracviz.views.pin import pinned_problem
from fracviz.views.scene import cuts
from fracviz.views.solved import solved
from solver_core import Problem


def profile_chart(problem: Problem, pin: Problem | None, through: Cuts, normalise: bool) -> Chart:
    solution, poisson = solved(problem), solved(problem.replace(s=1.0))
    pinned = solved(pin) if pin else None
    return line_profile(solution, poisson, pinned=pinned, cuts=through, normalise=normalise)


class ProfileView(ChartView):
    title = "Profile along a line"
    span = (1, 2)
    live = True
    controls = ("normalise", "cut_y", "cut_z")
    actions: ClassVar = sweep.ACTIONS

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self._sweep = sweep.Sweep(state)
        self.play, self.pause = self._sweep.start, self._sweep.stop

    def job(self) -> Job:
        state = self.state
        return Job(
            profile_chart, state.problem, pinned_problem(state), cuts(state), state.normalise
        )

    def draw(self, result: Chart) -> None:
        super().draw(result)
        self._sweep.proceed()

    def unused(self) -> tuple[str, ...]:
        # The card beside this one has the same buttons, unless this one is presented alone.
        buttons = self._sweep.unused() if self.state.presentation else tuple(self.actions)
        return (*buttons, *("cut_y", "cut_z")[self.state.region.dim - 1 :])

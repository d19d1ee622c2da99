"""The base of views that show a field: in the 3D scene, or as a chart if it is a curve."""

from dataclasses import dataclass, replace

from fracviz.charts import Chart
from fracviz.jobs import Job
from fracviz.scene.component import Scene
from fracviz.scene.look import Cuts
from fracviz.scene.picture import Picture
from fracviz.state import State
from fracviz.views.chart import ChartView
from solver_core import InputError, Problem


@dataclass(frozen=True)
class Shot:
    """What the job of a SceneView returns."""

    problem: Problem
    content: Picture | Chart
    caption: str


def cuts(state: State) -> Cuts:
    return state.cut_x, state.cut_y, state.cut_z


def tag(problem: Problem) -> str:
    """The scene's `data-tag`, such as "disc s=0.25 r=0.5 k=1 level=5"."""
    return (
        f"{problem.domain.name} s={problem.s:g} r={problem.r:g} k={problem.k} level={problem.level}"
    )


class SceneView(ChartView):
    """A view whose job returns a Shot."""

    formats = ("png", "svg", "csv")
    live = True

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.scene = Scene(sizing_mode="stretch_both", margin=0, save_button=False)
        self.picture: Picture | None = None

    def __panel__(self) -> Scene:
        return self.scene

    def draw(self, result: Shot) -> None:
        if isinstance(result.content, Chart):
            self.picture = None
            super().draw(replace(result.content, caption=result.caption))
        else:
            self.picture, self.chart, self.caption = result.content, None, result.caption
            self.scene.draw(result.content, tag(result.problem))
        self.scene.visible = self.chart is None

    def download(self, extension: str) -> Job | None:
        if self.picture is None:
            return super().download(extension)
        if extension not in self.formats:
            raise InputError(f"A 3D view can be saved as {', '.join(self.formats)}.")
        if extension == "csv":
            return Job(Picture.to_csv, self.picture, keep=False)
        self.scene.export(extension)
        return None

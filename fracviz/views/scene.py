"""The base of views that show a field: in the 3D scene, or as a chart if it is a curve."""

from dataclasses import dataclass, field, replace
from typing import Any, ClassVar

from fracviz.charts import Chart
from fracviz.jobs import Job
from fracviz.plots.words import describe
from fracviz.scene.component import Scene
from fracviz.scene.picture import Picture
from fracviz.state import State
from fracviz.views.chart import ChartView
from fracviz.views.cuts import Sliders, to_peak
from solver_core import InputError, Problem


@dataclass(frozen=True)
class Shot:
    """What the job of a SceneView returns."""

    problem: Problem
    content: Picture | Chart
    caption: str
    sliders: Sliders = field(default_factory=dict)
    tag: str = ""  # in place of the problem's


def tag(problem: Problem) -> str:
    """The scene's `data-tag`, such as "disc s=0.25 r=0.5 k=1 level=5"."""
    return (
        f"{problem.domain.name} s={problem.s:g} r={problem.r:g} k={problem.k} level={problem.level}"
    )


class SceneView(ChartView):
    """A view whose job returns a Shot."""

    formats: ClassVar[tuple[str, ...]] = ("png", "svg", "csv")
    live = True

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.scene = Scene(sizing_mode="stretch_both", margin=0, save_button=False)
        self.picture: Picture | None = None
        self.shot: Shot | None = None

    def __panel__(self) -> Scene:
        return self.scene

    def restyle(self) -> None:
        self.scene.spots = [list(spot) for spot in self.spots()]

    def draw(self, result: Shot) -> None:
        self.shot = result
        if isinstance(result.content, Chart):
            self.picture = None
            super().draw(replace(result.content, caption=result.caption))
        else:
            self.picture, self.chart, self.caption = result.content, None, result.caption
            self.scene.draw(result.content, result.tag or tag(result.problem))
        self.scene.visible = self.chart is None

    def details(self) -> dict[str, Any]:
        return super().details() | {"sliders": self.shot.sliders if self.shot else {}}

    def to_peak(self) -> None:
        to_peak(self.state)

    def parameters(self) -> str:
        """What the picture shows, as plain text for its files."""
        return describe(self.shot.problem) if self.shot else ""

    def download(self, extension: str) -> Job | None:
        if self.picture is None:
            return super().download(extension)
        if extension not in self.formats:
            raise InputError(f"A 3D view can be saved as {', '.join(self.formats)}.")
        if extension == "csv":
            return Job(Picture.to_csv, self.picture, keep=False)
        self.scene.export(extension, self.parameters() * self.state.stamp)
        return None

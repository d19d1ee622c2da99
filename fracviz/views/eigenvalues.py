"""The views of Section 6: how rough the eigenvalues may be."""

from fracviz.charts import Chart
from fracviz.jobs import Job, Unavailable
from fracviz.plots import condition, eigenvalues
from fracviz.views.chart import ChartView
from fracviz.views.solved import SolutionChartView
from solver_core.analysis import orthogonality


class ConditionView(SolutionChartView):
    title = "Eigenvalue condition"
    plot = condition.eigenvalue_condition


class SingleNodeView(SolutionChartView):
    title = "The cost of a wrong eigenvalue"
    plot = eigenvalues.single_node


class WeylView(SolutionChartView):
    title = "Weyl's law alone"
    plot = condition.weyl_alone


class CoarseMeshesView(SolutionChartView):
    title = "Eigenvalues from coarse meshes"
    plot = condition.coarse_meshes


class SpectrumView(SolutionChartView):
    title = "The spectrum and its nodes"
    plot = eigenvalues.spectrum


class ModeErrorView(SolutionChartView):
    title = "The true error of a mode"
    plot = eigenvalues.mode_error


def _orthogonality_chart() -> Chart:
    return eigenvalues.orthogonality_check(orthogonality())


class OrthogonalityView(ChartView):
    title = "Orthogonality assumptions"
    controls = ("orthogonality",)

    def job(self) -> Job:
        if not self.state.orthogonality:
            raise Unavailable(
                "Theorem 2 assumes that the interpolation errors of the modes are nearly "
                "orthogonal. Switch on the check to test that for 100 modes of the disc."
            )
        return Job(_orthogonality_chart)

"""Which views each tab shows, in reading order. A view may be on several tabs."""

from dataclasses import dataclass

from fracviz.state import State
from fracviz.views import convergence, eigenvalues, mesh, random, solver, study, time
from fracviz.views.base import View
from fracviz.views.extension import ExtensionView, ModesView
from fracviz.views.profile import ProfileView
from fracviz.views.solution import FieldView, SolutionView
from fracviz.views.subject import Subject


@dataclass(frozen=True)
class Tab:
    """The question that a tab answers, and its views. Two rows of cards fill the screen."""

    question: str
    views: tuple[type[View], ...]
    subject: Subject | None = None  # if its problem is not the Poisson problem
    columns: int = 2


TABS = {
    "overview": Tab(
        "What does the method do?",
        (
            SolutionView,
            eigenvalues.ConditionView,
            convergence.NodeGrowthView,
            convergence.ConvergenceView,
        ),
    ),
    "solution": Tab(
        "What does the solution look like?",
        (FieldView, ProfileView),
    ),
    "extension": Tab(
        "How does one more dimension make the problem local?",
        (ExtensionView, ModesView),
    ),
    "eigenvalues": Tab(
        "How rough may the eigenvalues be?",
        (
            eigenvalues.SingleNodeView,
            eigenvalues.WeylView,
            eigenvalues.CoarseMeshesView,
            eigenvalues.ConditionView,
            eigenvalues.SpectrumView,
            eigenvalues.ModeErrorView,
            eigenvalues.OrthogonalityView,
        ),
    ),
    "convergence": Tab(
        "How fast does the error fall, and at what cost?",
        (
            convergence.ComparisonView,
            convergence.CostView,
            convergence.RatesView,
            convergence.ErrorSplitView,
            convergence.GrowthFitsView,
            convergence.NodeGrowthView,
        ),
    ),
    "solver": Tab(
        "How hard are the shifted systems to solve?",
        (
            solver.IterationsView,
            solver.IterationsByLevelView,
            solver.ResidualsView,
            solver.TimingsView,
            solver.ShiftsView,
        ),
    ),
    "study": Tab(
        "How do the results vary with the parameters?",
        (study.StudyView, study.CasesView, study.RateMapView, study.ColumnsView),
    ),
    "mesh": Tab(
        "Where should the cells go?",
        (mesh.IndicatorsView, mesh.LayerView, mesh.FamiliesView, mesh.WallProfileView),
    ),
    "time": Tab("What does s do to diffusion in time?", time.VIEWS, time.SUBJECT, columns=3),
    "random": Tab("What does the operator make of white noise?", random.VIEWS, random.SUBJECT, 10),
}


def visible_views(state: State) -> tuple[type[View], ...]:
    """Those of the open tab, or the one that is being presented and any bar of controls."""
    views = TABS[state.tab].views
    if state.presentation:
        pictures = [view for view in views if not view.is_bar()]
        shown = [view for view in pictures if view.key() == state.focus] or pictures[:1]
        return tuple(view for view in views if view.is_bar() or view in shown)
    return views

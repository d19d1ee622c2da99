"""Which views each tab shows, in reading order. A view may be on several tabs."""

from dataclasses import dataclass

from fracviz.state import State
from fracviz.state.state import TABS_WITH_RIESZ
from fracviz.views import convergence, eigenvalues, mesh, random, solver, study, time
from fracviz.views.base import View
from fracviz.views.extension import ExtensionView, ModesView
from fracviz.views.profile import ProfileView
from fracviz.views.solution import FieldView, SolutionView
from fracviz.views.subject import Subject

OPERATOR, METHOD = "What the operator does", "How the method works"


@dataclass(frozen=True)
class Tab:
    """The question that a tab answers, and its views.

    Attributes
    ----------
    subject
        The problem that the tab poses, if that is not the Poisson problem.
    group
        The heading above the tab in the page's bar.
    widths
        The width of each card, of 24 columns, with the main card first. The main card is two rows
        high, which fills the screen. Cards that have no width here take half a row.
    main
        The key of the main view, if it is not the first. The state's `focus` overrides it.
    """

    question: str
    views: tuple[type[View], ...]
    subject: Subject | None = None
    group: str = ""
    widths: tuple[int, ...] = (14, 10, 10)
    main: str = ""


TABS = {
    "overview": Tab(
        "",  # The introduction stands in the place of a question.
        (
            SolutionView,
            eigenvalues.ConditionView,
            convergence.NodeGrowthView,
            convergence.ConvergenceView,
        ),
        widths=(10, 14, 7, 7),
    ),
    "solution": Tab("What does the solution look like?", (FieldView, ProfileView), group=OPERATOR),
    "time": Tab(
        "What does s do to diffusion in time?", time.VIEWS, time.SUBJECT, OPERATOR, (16, 8, 8)
    ),
    "random": Tab(
        "What does the operator make of white noise?",
        random.VIEWS,
        random.SUBJECT,
        OPERATOR,
        (12, 6, 6, 12),
    ),
    "study": Tab(
        "How do the results vary with the parameters?",
        (study.StudyView, study.ColumnsView, study.CasesView, study.RateMapView),
        group=OPERATOR,
        widths=(13, 11, 11, 24),
        main="rate-map",
    ),
    "extension": Tab(
        "How does one more dimension make the problem local?",
        (ExtensionView, ModesView),
        group=METHOD,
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
        group=METHOD,
        main="condition",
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
        group=METHOD,
        widths=(13, 11, 11, 8, 8, 8),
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
        group=METHOD,
        main="residuals",
    ),
    "mesh": Tab(
        "Where should the cells go?",
        (mesh.IndicatorsView, mesh.LayerView, mesh.FamiliesView, mesh.WallProfileView),
        group=METHOD,
        widths=(14, 10, 10, 24),
    ),
}


_SPECTRAL = {
    view
    for name, tab in TABS.items()
    if tab.group == METHOD and name not in TABS_WITH_RIESZ
    for view in tab.views
} | {convergence.ConvergenceView}


def caption_of(view: View) -> str:
    """A view's caption, which names the spectral operator if the user has chosen another."""
    if view.caption and view.state.definition == "riesz" and type(view) in _SPECTRAL:
        return f"This is about the spectral operator, not Riesz's. {view.caption}"
    return view.caption


def visible_views(state: State) -> tuple[type[View], ...]:
    """The views of the open tab. In a presentation, only the presented view and any control bar."""
    views = TABS[state.tab].views
    if state.presentation:
        pictures = [view for view in views if not view.is_bar]
        shown = [view for view in pictures if view.key() == state.focus] or pictures[:1]
        return tuple(view for view in views if view.is_bar or view in shown)
    return views

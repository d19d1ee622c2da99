"""Which views each tab shows, in reading order. A view may be on several tabs."""

from dataclasses import dataclass

from fracviz.views.base import View
from fracviz.views.extension import ExtensionView, ModesView
from fracviz.views.profile import ProfileView
from fracviz.views.solution import FieldView, SolutionView


@dataclass(frozen=True)
class Tab:
    """The question that a tab answers, and its views. Two rows of two cards fill the screen."""

    question: str
    views: tuple[type[View], ...]


TABS = {
    "overview": Tab(
        "What does the method do?",
        (SolutionView,),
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
        (),
    ),
    "convergence": Tab(
        "How fast does the error fall, and at what cost?",
        (),
    ),
    "solver": Tab(
        "How hard are the shifted systems to solve?",
        (),
    ),
    "study": Tab(
        "How do the results vary with the parameters?",
        (),
    ),
}

"""The subject of each tab: the Poisson problem, unless the tab has its own."""

from typing import Any

from fracviz.page.downloads import FILES, download, file_stem
from fracviz.page.sidebar import equation, sidebar
from fracviz.state import State
from fracviz.views.subject import Subject
from fracviz.views.summary import FIGURES, SummaryView
from fracviz.views.tabs import TABS
from solver_core import InputError

POISSON = Subject(
    main=("domain", "s", "r", "k", "level", "accuracy"),
    equation=equation,
    summary=SummaryView,
    figures=FIGURES,
    files=FILES,
    download=download,
    stem=file_stem,
)
# By the name in the page's `data-subject`.
SUBJECTS = {"poisson": POISSON} | {name: tab.subject for name, tab in TABS.items() if tab.subject}


def subject(state: State) -> Subject:
    return TABS[state.tab].subject or POISSON


def main_controls() -> list[str]:
    """The main controls of all subjects in one list, which keeps each subject's order."""
    merged: list[str] = []
    for each in SUBJECTS.values():
        place = 0
        for name in each.main:
            if name not in merged:
                merged.insert(place, name)
            place = merged.index(name) + 1
    return merged


def surroundings(state: State) -> dict[str, Any]:
    """What the sidebar, the strip and the menu show of the open tab's subject."""
    own, facts = subject(state), sidebar(state)
    facts |= {
        "subject": "poisson" if own is POISSON else state.tab,
        "controls": {"main": list(own.main), "shared": own.shared},
    }
    try:
        facts["idle"] = [*facts.get("idle", ()), *own.idle(state)]
        facts["placeholders"] = own.placeholders(state)
        facts["equation"] = own.equation(state)
    except InputError:
        facts["equation"] = []  # the cards say what is wrong
    return facts

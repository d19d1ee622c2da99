"""What the page around the cards shows on a tab that poses a problem of its own."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

from fracviz.jobs import Job
from fracviz.state import State
from fracviz.views.base import View


@dataclass(frozen=True, eq=False)
class Subject:
    """The sidebar, the strip and the Download menu for one kind of problem.

    Attributes
    ----------
    main
        The parameters of `State` at the top of the sidebar.
    equation
        The lines of TeX below them.
    summary
        The strip's view. Its `details` give `figures`, as texts by name, and a list of `notes`.
    figures
        The label and the meaning of each figure.
    files, download, stem
        The Download menu's labels by extension, the job that gives a file's bytes, and its name.
    shared
        The controls that apply in the folds "Method" and "Your own problem", among them "polygon"
        and "upload". The others are hidden. None stands for all.
    fold
        The title and the parameters of a fold of its own.
    idle
        The controls that have no effect in a state.
    placeholders
        The text that stands in an empty box, by parameter.
    costly
        The sliders that a saved screen leaves fixed in a state, unless it is asked to vary them.
    """

    main: tuple[str, ...]
    equation: Callable[[State], list[str]]
    summary: type[View]
    figures: Mapping[str, tuple[str, str]]
    files: Mapping[str, str]
    download: Callable[[State, str], Job]
    stem: Callable[[State], str]
    shared: tuple[str, ...] | None = None
    fold: tuple[str, tuple[str, ...]] | None = None
    idle: Callable[[State], Iterable[str]] = lambda state: ()
    placeholders: Callable[[State], dict[str, str]] = lambda state: {}
    costly: Callable[[State], Iterable[str]] = lambda state: ()

"""How the page is laid out, whatever it shows."""

import param

from fracviz.lessons import LESSONS
from solver_core import InputError

TABS = (
    "overview",
    "solution",
    "time",
    "random",
    "study",
    "extension",
    "eigenvalues",
    "convergence",
    "solver",
    "mesh",
)


class DisplayOptions(param.Parameterized):
    tab: param.Selector[str] = param.Selector(default="overview", objects=list(TABS))
    theme: param.Selector[str] = param.Selector(default="light", objects=["light", "dark"])
    presentation = param.Boolean(False, doc="Show one view, large.")
    focus = param.String("", doc="The key of the view to present, or to show as the main one.")
    lesson: param.Selector[str] = param.Selector(default="", objects=["", *LESSONS])
    step = param.Integer(1, bounds=(1, None), doc="The step of the lesson, from 1.")

    @property
    def font_scale(self) -> float:
        """The page's `--fv-font-scale`, for text that is drawn on a canvas."""
        return 1.35 if self.presentation else 1.0


def check_step(lesson: str, step: int) -> None:
    if lesson and not 1 <= step <= (steps := len(LESSONS[lesson].steps)):
        raise InputError(f"step must be from 1 to {steps} in the lesson {lesson!r}, not {step}.")

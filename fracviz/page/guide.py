"""The lesson in progress: moving between its steps, and what its panel says."""

from typing import Any

from fracviz import link
from fracviz.lessons import LESSONS
from fracviz.state import PROBLEM, State
from fracviz.state.random import FIELD
from fracviz.state.time import RUN

# The user's own settings, which no step of a lesson resets.
_PERSONAL = ("theme", "presentation", "polygon")


def open_step(state: State, lesson: str, step: int) -> None:
    """Show exactly the screen of a step, whatever the user has changed."""
    reset = [name for name in link.LINKED if name not in _PERSONAL and not name.startswith("study")]
    defaults = {name: State.param[name].default for name in reset}
    state.change(**defaults | link.step_values(lesson, step))


def guide(state: State) -> dict[str, Any]:
    """The panel's content. `strayed` says that the text's numbers are not those on the screen."""
    if not state.lesson:
        return {"name": ""}
    lesson, values = LESSONS[state.lesson], link.step_values(state.lesson, state.step)
    step = lesson.steps[state.step - 1]
    names = [name for name, other in LESSONS.items() if other.kind == lesson.kind]
    following = names[names.index(state.lesson) + 1 :]
    settings = *PROBLEM, *FIELD, *RUN, "t", "tab"
    judged = [name for name in settings if name not in ("polygon", "upload")]
    return {
        "name": state.lesson,
        "title": lesson.title,
        "step": state.step,
        "steps": len(lesson.steps),
        "text": step.prose,
        "task": " ".join(step.task.split()),
        "clicks": step.clicks,
        "strip": step.cites_strip,
        "asked": [*step.moves, *step.presses],
        "following": following[0] if following else "",
        "strayed": any(
            getattr(state, name) != values.get(name, State.param[name].default) for name in judged
        ),
    }

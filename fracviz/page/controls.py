"""The control that suits each parameter of the state."""

from dataclasses import dataclass
from typing import Literal

import param

from fracviz.link import to_text
from fracviz.state import State
from fracviz.state.problem import FURTHER
from solver_core.problems import Stage

_SEGMENT_CHARACTERS = 30  # longer choices go in a drop-down list
# The solver's options that `templates/sidebar.html` places by name.
_PLACED = (
    "refinement", "tol", "f", "bc", "robin", "project", "g", "kappa", "a", "exact", "keep_cracks",
)  # fmt: skip
# Numbers that have a button for each usual value, beside a box for any other.
_PRESETS = {"accuracy": (("Off", ""), ("10%", "0.1"), ("1%", "0.01"), ("0.1%", "0.001"))}


@dataclass(frozen=True)
class Control:
    """The description of a control, from which `templates/controls.html` draws it."""

    kind: Literal["slider", "switch", "segments", "list", "number", "presets", "text"]
    name: str
    label: str
    doc: str
    bounds: tuple[float, float] | None = None
    step: float | None = None
    choices: tuple[tuple[str, str], ...] = ()


def further_controls(*, of_method: bool) -> list[str]:
    """The solver's options that the sidebar does not place by name.

    With `of_method`, they are the options for the fold "Method", and otherwise those for "Your own
    problem".
    """
    return [
        name
        for name, option in FURTHER.items()
        if name not in _PLACED and (option.stage in (Stage.MESH, Stage.NODES)) == of_method
    ]


def control(name: str) -> Control:
    """The control for a parameter of the state. A number with bounds and a step gets a slider."""
    parameter = State.param[name]
    words = (name, parameter.label or name, " ".join((parameter.doc or "").split()))
    if name in _PRESETS:
        return Control("presets", *words, choices=_PRESETS[name])
    if isinstance(parameter, param.Boolean):
        return Control("switch", *words)
    if isinstance(parameter, param.Selector):
        choices = tuple((label, to_text(value)) for label, value in parameter.get_range().items())
        short = sum(len(label) for label, _ in choices) <= _SEGMENT_CHARACTERS
        return Control("segments" if short else "list", *words, choices=choices)
    if name in FURTHER and (kinds := FURTHER[name].choices):
        return Control("segments", *words, choices=tuple((kind.title(), kind) for kind in kinds))
    if isinstance(parameter, param.Number):
        step = parameter.step or (1 if isinstance(parameter, param.Integer) else None)
        low, high = parameter.get_soft_bounds()
        if step and low is not None and high is not None:
            return Control("slider", *words, (low, high), step)
        return Control("number", *words)
    return Control("text", *words)

"""The state as text. Links and the page's controls use one format, and so get the same checks."""

import math
from collections.abc import Mapping
from typing import Any
from urllib.parse import parse_qsl, urlencode

import param

from fracviz.lessons import LESSONS
from fracviz.state import PROBLEM, State, Vertices, check_step
from fracviz.state.random import FIELD, read_rows
from solver_core import Domain, InputError, limits
from solver_core.support import quoted, unknown

LINKED = tuple(
    name for name in State.param if name != "name" and (State.param[name].precedence or 0) >= 0
)
_ALWAYS = ("domain", "s", "r", "k", "level")
_FIRST = ("polygon", "model")
# Links were first copied while ν was 1 by default, and so leave out that value.
_UNSTATED_NU = 1
_TRUTH = {"1": True, "true": True, "on": True, "0": False, "false": False, "off": False}


def to_text(value: Any) -> str:
    """A parameter's value as `from_text` reads it."""
    match value:
        case None:
            return ""
        case bool():
            return str(int(value))
        case float():
            return repr(float(value)).removesuffix(".0")
        case tuple():
            return ",".join(map(to_text, value))
        case _:
            return str(value)


def from_text(name: str, text: str) -> Any:
    """The value of a parameter, or an InputError that says what is allowed."""
    if name not in LINKED:
        raise unknown("setting", name, LINKED)
    parameter, text = State.param[name], text.strip()
    if name == "polygon":
        return _vertices(text)
    if isinstance(parameter, param.Boolean):
        if text.lower() not in _TRUTH:
            raise InputError(f"{name} must be 0 or 1, not {quoted(text)}.")
        return _TRUTH[text.lower()]
    if isinstance(parameter, param.Selector):
        choices = {to_text(choice): choice for choice in parameter.objects}
        if text not in choices:
            raise unknown(name, text, choices)
        return choices[text]
    if isinstance(parameter, param.Number):
        return None if not text and parameter.allow_None else _number(parameter, text)
    if len(text) > limits.FORMULA_CHARACTERS and name != "events":  # which has its own limit
        raise InputError(
            f"{name} has {len(text):,} characters; the limit is {limits.FORMULA_CHARACTERS:,}."
        )
    if name == "spots":
        read_rows(name, text)
    return text


def texts(state: State) -> dict[str, str]:
    """The text of every parameter that a link can hold."""
    return {name: to_text(getattr(state, name)) for name in LINKED}


def query(state: State) -> str:
    """A link's query: the five main values, others that are not default, and a field's ν."""
    values = {
        name: value
        for name in LINKED
        if (value := getattr(state, name)) != State.param[name].default or name in _ALWAYS
    }
    if _describes_field(values):
        values["nu"] = state.nu
    return "?" + urlencode({name: to_text(value) for name, value in values.items()}, safe=",*/")


def _describes_field(values: Mapping[str, Any]) -> bool:
    """Whether a link's values describe a random field, and do more than open its tab."""
    on_tab = values.get("tab") == "random" and not values.keys().isdisjoint(PROBLEM)
    return on_tab or not values.keys().isdisjoint((*FIELD, "seed", "shown"))


def _with_nu(values: dict[str, Any]) -> dict[str, Any]:
    return {"nu": _UNSTATED_NU} | values if _describes_field(values) else values


def step_values(lesson: str, step: int) -> dict[str, Any]:
    """The values that a step of a lesson sets."""
    if lesson not in LESSONS:
        raise unknown("lesson", lesson, LESSONS)
    check_step(lesson, step)
    settings = LESSONS[lesson].steps[step - 1].settings
    values = {name: from_text(name, text) for name, text in settings.items()}
    return _with_nu(values) | {"lesson": lesson, "step": step}


def restore(arguments: Mapping[str, str], upload: Domain | None = None) -> tuple[State, list[str]]:
    """The state that a link's arguments give, and a message for each value that was not used."""
    state, values, messages = State(upload=upload), {}, []
    for name, text in arguments.items():
        try:
            values[name] = from_text(name, text)
        except InputError as error:
            messages.append(str(error))
    try:
        # A copied link states the domain and all other values. A short one, such as `?lesson=weyl`,
        # takes them from the lesson's step.
        if values.get("lesson") and "domain" not in values:
            values = step_values(values["lesson"], values.get("step", 1)) | values
        values = _with_nu(values)
        state.change(**values)
    except InputError:
        # Some do not fit together. Take them in turn, each after those that it depends on.
        for name in sorted(values, key=lambda name: (name not in _FIRST, LINKED.index(name))):
            try:
                state.change(**{name: values[name]})
            except InputError as error:
                messages.append(str(error))
                if name == "domain":
                    values["level"] = state.level  # the link's was meant for another mesh
    return state, messages


def follow(state: State, query: str) -> list[str]:
    """Move a state to the screen of a link's query, and give a message for each value not used.

    The theme stays, and so does all that no link carries, such as an uploaded mesh or a study.
    """
    target, messages = restore(dict(parse_qsl(query.removeprefix("?"))), state.upload)
    values = state.moved(state.region.ambient_dim, target.region.ambient_dim)
    values |= {name: getattr(target, name) for name in LINKED if name != "theme"}
    if target.observed:
        values["survey"] = None
    state.param.update({name: new for name, new in values.items() if new != getattr(state, name)})
    return messages


def _number(parameter: param.Number, text: str) -> float | int:
    whole = isinstance(parameter, param.Integer)
    low, high = parameter.bounds or (None, None)
    try:
        percent = parameter.name == "accuracy" and text.endswith("%")
        digits = text[:-1].strip() + "e-2" if percent else text
        value = float(digits.replace("−", "-").replace(",", "."))
    except ValueError:
        value = math.nan
    inside = (low is None or value >= low) and (high is None or value <= high)
    if math.isfinite(value) and inside and (value.is_integer() or not whole):
        return int(value) if whole else value
    kind = "a whole number" if whole else "a number"
    allowed = "" if low is None else f" from {low:g} " + ("up" if high is None else f"to {high:g}")
    raise InputError(f"{parameter.name} must be {kind}{allowed}, not {quoted(text)}.")


def _vertices(text: str) -> Vertices:
    try:
        numbers = [float(part) for part in text.split(",")]
        vertices = tuple(zip(numbers[::2], numbers[1::2], strict=True))
    except ValueError:
        numbers = [math.nan]
    if not all(map(math.isfinite, numbers)):
        raise InputError(f"polygon must be numbers x1,y1,x2,y2,…, not {quoted(text)}.")
    if len(vertices) > limits.DASHBOARD_POLYGON_VERTICES:
        raise InputError(
            f"The polygon has {len(vertices):,} vertices; "
            f"the dashboard allows {limits.DASHBOARD_POLYGON_VERTICES}."
        )
    return vertices

"""Declaring an option once.

A problem is a dataclass whose fields are made by `option`. The command, studies, and the
dashboard's links, controls and script are built from those fields. Public functions repeat them in
their signatures, for editors to read, and `tests/test_interface.py` holds the two together.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from enum import IntEnum, auto
from functools import cache
from typing import Any, Literal

from ..domains import Domain
from ..inputs.fields import Field
from ..support.checks import number, whole
from ..support.errors import InputError, quoted, unknown

# How a value is typed. "parts" is a value for the whole boundary, TAG=VALUE for a part, or several.
Kind = Literal["number", "whole", "flag", "word", "formula", "parts"]


class Stage(IntEnum):
    """The first thing that an option changes. A study varies the later stages first."""

    MESH = auto()
    MATRICES = auto()
    LOAD = auto()
    BASIS = auto()
    REPORT = auto()
    NODES = auto()
    POWER = auto()


@dataclass(frozen=True)
class Option:
    """`label` may hold $TeX$, and `help` is plain text that ends in no full stop.

    `read` turns what the user gave into the stored value, given the domain, and takes its own
    results too. Without one, `bounds` or `choices` are checked. `figures` name the results that
    only this option brings.
    """

    name: str
    default: Any
    kind: Kind
    stage: Stage
    label: str
    help: str
    read: Callable[[Any, Domain], Any] | None = None
    bounds: tuple[float, float] | None = None
    choices: tuple[str, ...] = ()
    figures: tuple[str, ...] = ()
    in_dashboard: bool = True

    @property
    def sentence(self) -> str:
        first = self.help[0]
        return f"{first.upper() if first.isascii() else first}{self.help[1:]}."

    def checked(self, given: Any, domain: Domain) -> Any:
        if given is None and self.default is None:
            return None
        if self.read is not None:
            return self.read(given, domain)
        if self.kind == "flag":
            return bool(given)
        if self.kind == "word":
            if given not in self.choices:
                raise unknown(self.name, given, self.choices)
            return given
        assert self.bounds is not None
        low, high = self.bounds
        if self.kind == "whole":
            return whole(self.name, given, range(int(low), int(high) + 1))
        return number(self.name, given, low, high)

    def from_text(self, text: str) -> Any:
        if self.kind not in ("number", "whole"):
            return text
        try:
            return (int if self.kind == "whole" else float)(text.replace("−", "-"))
        except ValueError:
            wanted = "a whole number" if self.kind == "whole" else "a number"
            message = f"{self.name} = {quoted(text)} is not {wanted}: {self.help}."
            raise InputError(message) from None


def option(default: Any, kind: Kind, stage: Stage, label: str, help: str, **more: Any) -> Any:
    """A field of a problem's dataclass. `more` are the further attributes of `Option`."""
    declared = {"kind": kind, "stage": stage, "label": label, "help": help, **more}
    return field(default=default, metadata={"option": declared})


@cache
def options_of(problem: Any) -> Mapping[str, Option]:
    """The options of a dataclass, by name, in the order of their declaration."""
    return {
        each.name: Option(each.name, each.default, **each.metadata["option"])
        for each in fields(problem)
    }


def shown(value: Any) -> Any:
    """A stored value as JSON can hold it: text as it was typed, and a word for Python objects."""
    if value is None or isinstance(value, str | int | float):
        return value
    if hasattr(value, "name"):
        return value.name
    return value.description if isinstance(value, Field) else str(value)

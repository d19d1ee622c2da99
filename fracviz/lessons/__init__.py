"""Guided lessons and the paper's experiments: each is one TOML file in this folder.

A file has a `title`, a `summary`, a `kind` and `[[step]]` tables, and the files' names give the
order. In a step's text, `[0.75|rate]` shows as 0.75, and a test checks it against the measure
named "rate" for that step.
"""

import re
import tomllib
from dataclasses import dataclass, field
from importlib.resources import files
from typing import Any, Literal
from urllib.parse import parse_qsl

from fracviz.charts import scientific

CLAIM = re.compile(r"\[([^][|]+)\|(\w+)\]")


@dataclass(frozen=True)
class Step:
    """A screen, as the query of its link; what to look at there; and one thing to try.

    `moves` names the parameters of `State` that the task asks the reader to change, the chief one
    first. It is empty if the task is only to look or to click. `presses` names the views' buttons
    that it asks for, by their actions. `tries` gives the values that it asks for, as in a link,
    where those are typed or picked from a list. `clicks` follows the task, and says what else to
    try that needs a server: a saved course leaves it out.
    """

    link: str
    text: str
    task: str
    clicks: str = ""
    moves: tuple[str, ...] = ()
    presses: tuple[str, ...] = ()
    tries: dict[str, tuple[str, ...]] = field(default_factory=dict, hash=False)

    @property
    def settings(self) -> dict[str, str]:
        return dict(parse_qsl(self.link, separator="&"))

    @property
    def cites_strip(self) -> bool:
        """Whether the step speaks of the strip, or quotes one of its figures."""
        measures = {measure for _, measure in CLAIM.findall(self.text)}
        named = re.search(r"\bstrip\b", self.text + self.task)
        return bool(named or measures & {"n", "M", "M_tilde", "percent_error"})

    @property
    def prose(self) -> str:
        """The text as the reader sees it."""
        return " ".join(CLAIM.sub(_shown, self.text).split())


@dataclass(frozen=True)
class Lesson:
    title: str
    summary: str
    kind: Literal["lesson", "experiment"]
    steps: tuple[Step, ...]


def _shown(claim: re.Match[str]) -> str:
    mantissa, _, exponent = claim[1].partition("e")
    return scientific(float(claim[1]), len(mantissa) - 1) if exponent else mantissa


def _step(table: dict[str, Any]) -> Step:
    moves, presses = (tuple(table.pop(key, ())) for key in ("moves", "presses"))
    tries = {name: tuple(values) for name, values in table.pop("tries", {}).items()}
    return Step(**table, moves=moves, presses=presses, tries=tries)


def _read(text: str) -> Lesson:
    table = tomllib.loads(text)
    return Lesson(steps=tuple(map(_step, table.pop("step"))), **table)


# By the name that links use: "04-weyl.toml" is "weyl".
LESSONS = {
    file.name.partition("-")[2].removesuffix(".toml"): _read(file.read_text(encoding="utf-8"))
    for file in sorted(files(__name__).iterdir(), key=lambda file: file.name)
    if file.name.endswith(".toml") and not file.name.startswith(".")
}

"""Guided lessons and the paper's experiments: each is one TOML file in this folder.

A file has a `title`, a `summary`, a `kind` and `[[step]]` tables, and the files' names give the
order. In a step's text, `[0.75|rate]` shows as 0.75, and a test checks it against the measure
named "rate" for that step.
"""

import re
import tomllib
from dataclasses import dataclass
from importlib.resources import files
from typing import Literal
from urllib.parse import parse_qsl

from fracviz.charts import scientific

CLAIM = re.compile(r"\[([^][|]+)\|(\w+)\]")


@dataclass(frozen=True)
class Step:
    """A screen, as the query of its link; what to look at there; and one thing to try.

    `moves` names the parameters of `State` that the task asks the reader to change, the chief one
    first. It is empty if the task is only to look or to click.
    """

    link: str
    text: str
    task: str
    moves: tuple[str, ...] = ()

    @property
    def settings(self) -> dict[str, str]:
        return dict(parse_qsl(self.link, separator="&"))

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


def _read(text: str) -> Lesson:
    table = tomllib.loads(text)
    steps = (step | {"moves": tuple(step.get("moves", ()))} for step in table.pop("step"))
    return Lesson(steps=tuple(Step(**step) for step in steps), **table)


# By the name that links use: "03-weyl.toml" is "weyl".
LESSONS = {
    file.name.partition("-")[2].removesuffix(".toml"): _read(file.read_text(encoding="utf-8"))
    for file in sorted(files(__name__).iterdir(), key=lambda file: file.name)
    if file.name.endswith(".toml")
}

"""The class `State`, which joins the groups of parameters and keeps them consistent."""

from itertools import count
from typing import Any

from fracviz.state.display import DisplayOptions, check_step
from fracviz.state.problem import (
    FURTHER,
    PROBLEM,
    ProblemOptions,
    arguments,
    kinds,
    least_accuracy,
    levels,
    problem_of,
    region_of,
)
from fracviz.state.random import RandomOptions
from fracviz.state.study import StudyOptions
from fracviz.state.time import RUN, Run, TimeOptions, consequences, run_of
from fracviz.state.views import PLACES, ViewOptions
from solver_core import Domain, Problem
from solver_core.domains import BUILT_IN
from solver_core.inputs import read_parts, write_parts

# The tabs that always use the mesh level, and ignore an accuracy.
_TABS_BY_LEVEL = ("time", "random", "study")
# The tabs that follow `definition`. The others are about the spectral operator.
TABS_WITH_RIESZ = ("overview", "solution", "mesh", "study")
# The built-in domains whose sides may be periodic.
_BOXES = ("interval", "square", "cube")


class State(RandomOptions, TimeOptions, StudyOptions, ViewOptions, DisplayOptions, ProblemOptions):
    """What one user has chosen. Use `change` to set values that might not fit together."""

    @property
    def problem(self) -> Problem:
        """The problem to solve. Cheap enough to ask for on every slider move."""
        return problem_of(**self._in_force())

    @property
    def spectral(self) -> Problem:
        """The problem under the spectral operator, whichever definition has been chosen."""
        return problem_of(**self._in_force() | {"definition": "spectral"})

    @property
    def arguments(self) -> dict[str, Any]:
        """The arguments of `solve`, except the domain, that give `problem`."""
        return arguments(self._in_force())

    @property
    def run(self) -> Run:
        """The run of the Time tab."""
        return run_of(self.region, _by_level(self._choices()), {n: getattr(self, n) for n in RUN})

    @property
    def region(self) -> Domain:
        """The chosen domain as a Domain. The parameter `domain` holds only its name."""
        return region_of(self.domain, self.polygon, self.upload)

    def change(self, **values: Any) -> None:
        """Set values at once, or raise InputError and set none.

        Unless they are given, k, the level and the accuracy move to what the domain allows, and
        values for parts of the boundary that it does not have are dropped.
        """
        choices = self._choices() | {name: values[name] for name in PROBLEM if name in values}
        region = region_of(choices["domain"], choices["polygon"], choices["upload"])
        given, values = values, consequences(self, values, region) | values
        choices |= {name: values[name] for name in PROBLEM if name in values}
        for name, option in FURTHER.items():
            if option.kind == "parts" and name not in values:
                choices[name] = _for_tags_of(region, choices[name]) or self.param[name].default
        if "definition" not in values and values.get("tab", self.tab) in ("time", "random"):
            # These tabs have no control for the definition, so Riesz's must not refuse a change.
            is_changed = any(choices[n] != getattr(self, n) for n in PROBLEM if n != "s")
            choices["definition"] = "spectral" if is_changed else self.definition
        if choices["domain"] not in (self.domain, *_BOXES):
            # Another shape is unlikely to have periodic sides.
            if "bc" not in values and "periodic" in kinds(choices["bc"]):
                choices["bc"] = self.param.bc.default
            if self.edge == "periodic":
                values = {"edge": self.param.edge.default} | values
        if "k" not in values:
            choices["k"] = min(choices["k"], region.orders[-1])
        if "level" not in values and choices["k"] in region.orders:
            if choices["domain"] != self.domain or choices["upload"] is not self.upload:
                choices["level"] = _opening_level(choices["domain"], region)
            mesh = (choices[name] for name in ("k", "bc", "refinement", "definition"))
            if allowed := levels(region, *mesh):
                choices["level"] = min(max(choices["level"], allowed[0]), allowed[-1])
        if "accuracy" not in values and choices["accuracy"]:
            least = least_accuracy(region, choices["definition"])
            choices["accuracy"] = max(choices["accuracy"], least)
        problem_of(**choices | {"accuracy": None})
        problem_of(**choices)
        if any(given[name] != getattr(self, name) for name in RUN if name in given):
            timing = {name: values.get(name, getattr(self, name)) for name in RUN}
            run_of(region, _by_level(choices), timing)
        check_step(values.get("lesson", self.lesson), values.get("step", self.step))
        wanted = values | choices
        if "observed" in values:
            wanted = {"survey": None, "tidied": ()} | wanted
        if choices["domain"] != self.domain or choices["upload"] is not self.upload:
            # Coordinates in another domain mean nothing.
            wanted = (
                dict.fromkeys(PLACES)
                | self.moved(self.region.ambient_dim, region.ambient_dim)
                | wanted
            )
        self.param.update({name: new for name, new in wanted.items() if new != getattr(self, name)})

    def _choices(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in PROBLEM}

    def _in_force(self) -> dict[str, Any]:
        """The values of `PROBLEM`, less the accuracy and the definition where a tab has none."""
        choices = self._choices() | ({"accuracy": None} if self.tab in _TABS_BY_LEVEL else {})
        return choices | ({} if self.tab in TABS_WITH_RIESZ else {"definition": "spectral"})


def _by_level(choices: dict[str, Any]) -> dict[str, Any]:
    """The arguments of `solve` with the mesh level in place of any accuracy."""
    return arguments(choices | {"accuracy": None})


def _opening_level(domain: str, region: Domain) -> int:
    if domain in BUILT_IN:
        return region.default_level
    # The user's own mesh may be as coarse as its shape allows, which makes a poor picture.
    return next(level for level in count() if region.unknowns(level, 1) >= 1000)


def _for_tags_of(region: Domain, text: str) -> str:
    tags = {None, *region.tags, *region.inner_tags}
    parts = read_parts(text)
    kept = [part for part in parts if part[0] in tags]
    return text if kept == parts else write_parts(kept)

"""The rows of a study, and loading a row's case into the sliders."""

from dataclasses import dataclass
from typing import Any

from fracviz import link
from fracviz.plots.study import place_of
from fracviz.state import State
from fracviz.state.problem import FURTHER, TUNING
from solver_core import InputError, Problem
from solver_core.studies import Row, mesh_digest
from solver_core.support import quoted

# The settings for which a study in the dashboard has ranges.
RANGES = ("s", "r", "k", "level", "rule")
_SETTINGS = (*RANGES, *FURTHER)
_VARIED = (*RANGES, "tol")


@dataclass(frozen=True, eq=False)
class Rows:
    """A study's rows. They compare by identity, so that they are a cheap argument for a job.

    `origin` is the sidebar's problem when the study was run. Rows from a file have none.
    """

    rows: tuple[Row, ...]
    origin: Problem | None = None

    def mismatch(self, problem: Problem) -> str:
        """How the study differs from the sidebar's problem, in what a study does not vary."""
        if self.origin is None:
            return ""
        if self.origin.domain != problem.domain:
            same_name = self.origin.domain.name == problem.domain.name
            return "on another shape" if same_name else f"on {place_of(self.rows)}"
        before, now = vars(self.origin), vars(problem)
        changed = [name for name in before if name not in _VARIED and before[name] != now[name]]
        return f"with another {' and '.join(changed)}" if changed else ""


def load(state: State, row: Row) -> None:
    """Set the sliders to a row's case, or raise InputError and change nothing."""
    values: dict[str, Any] = {name: State.param[name].default for name in (*_SETTINGS, *TUNING)}
    values["accuracy"] = None
    for name in _SETTINGS:
        if row.get(name) is not None and (name, row[name]) != ("rule", "tolerance"):
            values[name] = link.from_text(name, link.to_text(row[name]))
    # An accuracy may have chosen a higher order than the slider offers.
    values["k"] = min(values["k"], State.param.k.bounds[1])
    if row["mesh"] is None:
        values["domain"] = link.from_text("domain", row["domain"])
    elif row["mesh"] != mesh_digest(state.region):
        raise InputError(f"This case is on {quoted(row['domain'])}: upload or choose that first.")
    state.change(**values)

"""Settings that a card offers as buttons when its view has nothing to show."""

from typing import Any

import numpy as np

from fracviz.jobs import Unavailable
from fracviz.state import State
from solver_core import Problem
from solver_core.support import MeanError

_SAMPLES = 500
_SUBTRACT = {"label": "Subtract the mean", "set": {"project": "1"}}
_SLOPE = {"label": "Use $f = x$ less its mean", "set": {"f": "x", "project": "1"}}
_BUMP = {"label": "Use a bump less its mean", "set": {"f": "bump", "project": "1"}}
_REACTION = {"label": r"Set $\kappa$ to 1", "set": {"kappa": "1", "project": "0"}}


class OnlyAMean(Unavailable):
    """The solution is 0, because f is a constant and its mean has been subtracted."""

    def __init__(self) -> None:
        super().__init__(
            "$f$ is constant, so nothing is left once its mean is subtracted: $u$ = 0."
        )


class NoLevels(Unavailable):
    """A view compares mesh levels, but an accuracy has chosen the mesh."""

    def __init__(self) -> None:
        super().__init__("This view compares mesh levels, and an accuracy gives only one mesh.")


def ways_out(error: BaseException, state: State) -> dict[str, Any]:
    """A notice's `text` and its `offers`, each a label and the settings that it makes, if any."""
    if isinstance(error, NoLevels):
        return {"offers": [{"label": "Go back to levels", "set": {"accuracy": ""}}]}
    varying = _BUMP if "periodic" in state.bc.lower() else _SLOPE
    if isinstance(error, OnlyAMean):
        return {"text": str(error), "offers": [varying, _REACTION]}
    if not isinstance(error, MeanError):
        return {}
    # The buttons take the place of the advice that ends the message.
    text = str(error).partition(". ")[0] + "."
    if state.problem.g is None and _looks_constant(state.problem):
        text += " Subtracting it would leave nothing of a constant f."
        return {"text": text, "offers": [varying, _REACTION]}
    return {"text": text, "offers": [_SUBTRACT, _REACTION]}


def _looks_constant(problem: Problem) -> bool:
    """Whether f is a nonzero constant at random points: quick enough for the event loop."""
    mesh, random = problem.domain.mesh, np.random.default_rng(0)
    corners = mesh.points[mesh.cells[random.integers(len(mesh.cells), size=_SAMPLES)]]
    shares = random.dirichlet(np.ones(problem.dim + 1), _SAMPLES)
    values = problem.source(np.einsum("pc,pcd->pd", shares, corners))
    return bool(values[0] != 0 and (values == values[0]).all())

"""The pinned result, which the state holds as the settings that gave it, so that links carry it."""

from functools import lru_cache
from urllib.parse import parse_qsl, urlencode

from fracviz import link
from fracviz.state import PROBLEM, State, Vertices
from solver_core import Domain, InputError, Problem

# A pin follows the shape when that is redrawn or replaced.
_SETTINGS = tuple(name for name in PROBLEM if name not in ("polygon", "upload"))


def pin_text(state: State) -> str:
    """The value of `State.pin` that keeps the current problem."""
    return urlencode([pair for pair in parse_qsl(link.query(state)[1:]) if pair[0] in _SETTINGS])


def pinned_problem(state: State) -> Problem | None:
    """The pinned problem, or None if nothing is pinned on the current domain."""
    if dict(parse_qsl(state.pin)).get("domain") != state.domain:
        return None
    return _problem(state.pin, state.polygon, state.upload)


def differences(pinned: Problem, current: Problem) -> str:
    """How the pinned problem differs from the current one, for a caption."""
    labels = {"s": "$s$ =", "r": "$r$ =", "k": "$k$ =", "level": "level"}
    if pinned.accuracy or current.accuracy:  # which chooses k and the mesh
        labels = {name: labels[name] for name in "sr"}
    changed = {name: getattr(pinned, name) for name in labels}
    parts = [f"{labels[n]} {v:g}" for n, v in changed.items() if v != getattr(current, n)]
    if any(
        getattr(current, name) != value
        for name, value in vars(pinned).items()
        if name not in labels
    ):
        parts.append("other settings")
    return ", ".join(parts) or "the same settings"


@lru_cache(maxsize=16)
def _problem(pin: str, polygon: Vertices, upload: Domain | None) -> Problem:
    state = State(polygon=polygon, upload=upload)
    try:
        state.change(**{n: link.from_text(n, text) for n, text in parse_qsl(pin) if n in _SETTINGS})
    except InputError as error:
        raise InputError(f"The pinned result cannot be used, so unpin it. {error}") from None
    return state.problem

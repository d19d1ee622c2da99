"""The play button, which sweeps s to and fro."""

import asyncio
from collections.abc import Hashable

from fracviz.state import State

ACTIONS = {"play": "▶ Sweep $s$", "pause": "■ Stop"}
STEP_SECONDS = 0.05
# The frames of a saved sweep. The first decides where a solid is cut, so it is the smoothest.
SAVED = tuple(round(0.05 * i, 2) for i in range(19, 0, -1))


class Sweep:
    """Moves s to and fro. Each step waits for the last picture, so it needs a visible view."""

    def __init__(self, state: State) -> None:
        self._state = state
        self._step = -State.param.s.step
        self._left_at: Hashable = None
        self._timer: asyncio.TimerHandle | None = None

    @property
    def running(self) -> bool:
        """Whether the sweep is on. It ends when the user moves s or turns to another view."""
        if self._left_at != self._place():
            self.stop()
        return self._left_at is not None

    def start(self) -> None:
        self._left_at = self._place()
        self.proceed()

    def stop(self) -> None:
        self._left_at = None

    def proceed(self) -> None:
        """Take the next step soon, if the sweep is running."""
        if self.running and self._timer is None:
            self._timer = asyncio.get_running_loop().call_later(STEP_SECONDS, self._advance)

    def unused(self) -> tuple[str, ...]:
        """The button to hide: "play" while the sweep runs, and otherwise "pause"."""
        return ("play",) if self.running else ("pause",)

    def _advance(self) -> None:
        self._timer = None
        if not self.running:
            return
        low, high = State.param.s.bounds
        if not low <= round(self._state.s + self._step, 2) <= high:
            self._step = -self._step
        self._state.change(s=round(self._state.s + self._step, 2))
        self._left_at = self._place()

    def _place(self) -> Hashable:
        state = self._state
        return state.s, state.tab, state.presentation, state.focus

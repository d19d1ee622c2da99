"""The Time tab's clock, and its bar of controls."""

import asyncio
from math import floor
from time import monotonic
from typing import Any, ClassVar
from weakref import WeakValueDictionary

from fracviz.state import State
from fracviz.views.base import View
from solver_core import InputError

FRAME_SECONDS = 0.06
# Frames that take longer than this move t on by several ticks, so that a span takes half a minute.
_TICK_SECONDS, _MOST_TICKS = 0.12, 4


class Player:
    """Advances t each time the cards have drawn it, so a run stands still while out of sight."""

    _of_state: ClassVar["WeakValueDictionary[int, Player]"] = WeakValueDictionary()

    def __init__(self, state: State) -> None:
        self._state = state
        self._drawn: float | None = None
        self._playing, self._left_at = False, state.t
        self._timer: asyncio.TimerHandle | None = None
        self._stepped_at = 0.0

    @classmethod
    def of(cls, state: State) -> "Player":
        """The player that all views of a state share."""
        return cls._of_state.setdefault(id(state), cls(state))

    @property
    def playing(self) -> bool:
        """Whether the run is playing. It stops when the user moves t."""
        self._playing &= self._left_at == self._state.t
        return self._playing

    def play(self) -> None:
        run = self._state.run
        t = run.time(self._state.t)
        self._playing, self._stepped_at = True, monotonic()
        self.go_to(0.0 if t >= self._last_time() else t)
        self._proceed()

    def pause(self) -> None:
        self._playing = False

    def go_to(self, t: float, **more: Any) -> None:
        self._state.change(t=t, **more)
        self._left_at = t

    def drew(self, t: float | None) -> None:
        """Note that the cards have drawn the time t. None stands for a stage on the way there."""
        self._drawn = t
        self._proceed()

    def _proceed(self) -> None:
        if self.playing and self._timer is None and self._drawn == self._state.t:
            wait = max(self._stepped_at + FRAME_SECONDS - monotonic(), 0.0)
            self._timer = asyncio.get_running_loop().call_later(wait, self._advance)

    def _advance(self) -> None:
        due = min(max(int((monotonic() - self._stepped_at) / _TICK_SECONDS), 1), _MOST_TICKS)
        self._timer, self._stepped_at = None, monotonic()
        if not self.playing:
            return
        try:
            run, last = self._state.run, self._last_time()
        except InputError:  # The cards say what is wrong.
            return
        ticks = floor(run.time(self._state.t) / run.tick + 1e-6) + due
        t = min(float(f"{ticks * run.tick:.12g}"), last)
        self._playing = t < last
        self.go_to(t)

    def _last_time(self) -> float:
        run = self._state.run
        return run.end(run.time(self._state.t)) if run.problem.is_linear else run.problem.t


class PlayerView(View):
    """The bar of controls above the cards."""

    title = "Player"
    is_bar = True
    plays = "t"
    controls = ("t", "caputo", "species", "logarithmic")
    actions: ClassVar = {"play": "▶ Play", "pause": "❚❚ Pause", "restart": "Restart"}

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self._player = Player.of(state)
        self.play, self.pause = self._player.play, self._player.pause
        self._slider: dict[str, Any] = {}
        self._hidden: tuple[str, ...] = ()
        self._span = 0.0

    def job(self) -> None:
        return None

    def restart(self) -> None:
        self._player.go_to(0.0, events="")

    def restyle(self) -> None:
        state, run = self.state, self.state.run
        t, linear = run.time(state.t), run.problem.is_linear
        # The slider must not shrink under a hand that scrubs back.
        reach = self._slider["max"] if run.span == self._span and state.t is not None else 0.0
        self._slider = {
            "min": 0,
            "max": max(run.end(t), reach),
            "step": run.tick,
            "value": f"{t:g}",
        }
        self._span = run.span
        idle = {
            "caputo": not linear,
            "restart": linear,
            "species": run.problem.reaction_v is None,
            "logarithmic": bool(state.model),
        }
        self._hidden = tuple(name for name, hidden in idle.items() if hidden)

    def unused(self) -> tuple[str, ...]:
        return *self._hidden, "play" if self._player.playing else "pause"

    def details(self) -> dict[str, Any]:
        return {"sliders": {"t": self._slider} if self._slider else {}}

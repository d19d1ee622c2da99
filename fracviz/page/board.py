"""A state with its cards, and the messages ("news") that keep a page in step with them."""

from collections.abc import Callable
from typing import Any

import param

from fracviz import link
from fracviz.jobs.feed import Feed
from fracviz.page.card import Card
from fracviz.page.guide import guide
from fracviz.page.subjects import subject, surroundings
from fracviz.state import State
from fracviz.views.base import View
from fracviz.views.tabs import visible_views

Message = dict[str, Any]


def card_name(tab: str, view: type[View]) -> str:
    """The name of a card in the page and in messages."""
    return f"{tab}/{view.key()}"


class Board:
    """The state, the cards that have been opened, and what the browser has been told.

    Parameters
    ----------
    wake
        Asks, from any thread, for a call of `news` on the event loop.
    mount
        Puts a new view in the card of that name.
    feed
        Makes a card's line to whatever runs its jobs.
    """

    def __init__(
        self,
        state: State,
        wake: Callable[[], None],
        mount: Callable[[str, View], None],
        feed: Callable[[Callable[[], None]], Feed] = Feed,
    ) -> None:
        self.state = state
        self.cards: dict[str, Card] = {}
        self.told: dict[str, Message] = {}
        self._wake, self._mount, self._feed = wake, mount, feed
        self._seen = True
        self._changed: set[str] = {"tab"}
        self._outdated: set[str] = set()
        self._outbox: Message = {}
        self.state.param.watch(self._note_change, list(self.state.param))
        self.update()

    def update(self) -> None:
        """Start the jobs that the current state needs, and stop those that it no longer needs."""
        changed, self._changed = self._changed, set()
        outdated, self._outdated = self._outdated, set()
        if not changed and not outdated:
            return
        if changed - {"study"}:
            self._tell("values", link.texts(self.state))
            self._tell("page", {"link": link.query(self.state), **surroundings(self.state)})
            self._tell("guide", guide(self.state))
        visible = self._visible()
        for name, card in self.cards.items():
            if name not in visible:
                card.hide()
        for name, view in visible.items():
            if name in self.cards and type(self.cards[name].view) is not view:
                self.cards.pop(name).close()  # the strip, on a tab with another subject
                self._tell(name, {"figures": {}, "notes": []})
            if name not in self.cards:
                self._open(name, view)
            if changed or name in outdated:
                self.cards[name].refresh(changed)

    def set_seen(self, seen: bool) -> None:
        """Say whether the browser shows the page."""
        self._seen = seen
        self._outdated.update(name for name, card in self.cards.items() if card.view.needs_audience)

    def first_news(self) -> Message:
        """What the browser needs to draw the page before it connects."""
        news, self._outbox = self._outbox, {}
        return news

    def news(self) -> Message:
        """Bring every view up to date, and give what the browser does not yet know."""
        while True:
            self.update()
            for card in self.cards.values():
                card.collect()
            if not self._changed and not self._outdated:  # showing a result may change either
                break
        for name, card in self.cards.items():
            self._tell(name, card.status())
        news, self._outbox = self._outbox, {}
        return news

    def close(self) -> None:
        """Stop all work."""
        for card in self.cards.values():
            card.close()

    def _visible(self) -> dict[str, type[View]]:
        # A live view comes first, so that its work is first in any queue.
        names = {card_name(self.state.tab, view): view for view in visible_views(self.state)}
        live = {name: view for name, view in names.items() if view.live}
        views = live | {"summary": subject(self.state).summary} | names
        return {name: view for name, view in views.items() if self._seen or not view.needs_audience}

    def _open(self, name: str, kind: type[View]) -> None:
        view = kind(self.state)
        self._mount(name, view)
        self.cards[name] = Card(view, self._feed(self._wake))

        def note_outdated(_: param.parameterized.Event) -> None:
            self._outdated.add(name)
            self._wake()

        view.param.watch(note_outdated, "outdated")
        view.param.watch(lambda _: self._wake(), "caption")

    def _note_change(self, *events: param.parameterized.Event) -> None:
        self._changed.update(event.name for event in events)
        self._wake()

    def _notify(self, *lines: str) -> None:
        """Put up a notice, or with no lines take it down."""
        self._outbox["notice"] = list(lines)

    def _tell(self, topic: str, facts: Message) -> None:
        told = self.told.setdefault(topic, {})
        fresh = {key: fact for key, fact in facts.items() if key not in told or told[key] != fact}
        if fresh:
            told.update(fresh)
            self._outbox.setdefault("topics", {}).setdefault(topic, {}).update(fresh)

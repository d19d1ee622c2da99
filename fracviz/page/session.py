"""One user's dashboard, apart from how its messages travel."""

import base64
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import param

from fracviz import link
from fracviz.jobs import Job
from fracviz.jobs.feed import Feed
from fracviz.page.card import Card, explain
from fracviz.page.downloads import download, file_stem
from fracviz.page.guide import guide, open_step
from fracviz.page.sidebar import sidebar
from fracviz.views.base import View
from fracviz.views.summary import SummaryView
from fracviz.views.tabs import visible_views
from solver_core import InputError, limits
from solver_core.domains import Domain, uploaded

Message = dict[str, Any]

_ERRAND_SIZE = 10**6  # a mesh file of unknown size waits with the large jobs
_SMALL_FILE_BYTES = 300_000


def card_name(tab: str, view: type[View]) -> str:
    """The name of a card in the page and in messages."""
    return f"{tab}/{view.key()}"


class Session:
    """The state, the cards that have been opened, and what the browser has been told.

    Parameters
    ----------
    arguments
        Those of the link.
    wake
        Asks, from any thread, for a call of `news` on the event loop.
    mount
        Puts a new view in the card of that name.
    """

    def __init__(
        self,
        arguments: Mapping[str, str],
        wake: Callable[[], None],
        mount: Callable[[str, View], None],
    ) -> None:
        self.state, refused = link.restore(arguments)
        self.cards: dict[str, Card] = {}
        self._wake, self._mount = wake, mount
        self._changed: set[str] = {"tab"}
        self._outdated: set[str] = set()
        self._errands: list[tuple[Feed, Callable[[Any], None]]] = []
        self._told: dict[str, Message] = {}
        self._outbox: Message = {}
        if refused:
            self._notify(
                "The link has a value that cannot be used, so its default stands.", *refused
            )
        self.state.param.watch(self._note_change, list(self.state.param))
        self.update()

    def receive(self, message: Message) -> None:
        """Act on a message from the browser."""
        try:
            match message:
                case {"set": dict(values)}:
                    self._set(values)
                case {"download": str(extension), "card": str(name)}:
                    self._download(extension, name)
                case {"upload": str(file), "data": str(encoded), "card": str(name)}:
                    self._upload(file, base64.b64decode(encoded), name)
                case {"click": [int(row), int(column)], "card": str(name)}:
                    self._respond(name, self.cards[name].view.clicked, row, column)
                case {"tap": [x, y], "card": str(name)}:
                    self._respond(name, self.cards[name].view.tapped, float(x), float(y))
                case {"action": str(action), "card": str(name)}:
                    self._act(name, action)
                case {"lesson": str(lesson), "step": int(step)}:
                    open_step(self.state, lesson, step)
                    self._notify()
        except Exception as error:
            self._notify(explain(error))
        if "number" in message:
            self._outbox["answered"] = message["number"]

    def update(self) -> None:
        """Start the work that the state asks for, and stop the work that it no longer does."""
        changed, self._changed = self._changed, set()
        outdated, self._outdated = self._outdated, set()
        if not changed and not outdated:
            return
        if changed - {"study"}:
            self._tell("values", link.texts(self.state))
            self._tell("page", {"link": link.query(self.state), **sidebar(self.state)})
            self._tell("guide", guide(self.state))
        visible = self._visible()
        for name, card in self.cards.items():
            if name not in visible:
                card.hide()
        for name, view in visible.items():
            if name not in self.cards:
                self._open(name, view)
            if changed or name in outdated:
                self.cards[name].refresh(changed)

    def first_news(self) -> Message:
        """What the browser needs to draw the page before it connects."""
        news, self._outbox = self._outbox, {}
        return news

    def news(self) -> Message:
        """Bring every view up to date, and give what the browser does not yet know."""
        self._finish_errands()
        while True:
            self.update()
            for card in self.cards.values():
                card.collect()
            if not self._changed and not self._outdated:  # showing a result may change either
                break
        for name, card in self.cards.items():
            self._tell(name, card.status())
        self._tell("page", {"working": bool(self._errands)})
        news, self._outbox = self._outbox, {}
        return news

    def close(self) -> None:
        """Stop all work."""
        for card in self.cards.values():
            card.close()
        for feed, _ in self._errands:
            feed.drop()
        self._errands.clear()

    def _visible(self) -> dict[str, type[View]]:
        # A live view comes first, so that its work is first in any queue.
        names = {card_name(self.state.tab, view): view for view in visible_views(self.state)}
        live = {name: view for name, view in names.items() if view.live}
        return live | {"summary": SummaryView} | names

    def _open(self, name: str, kind: type[View]) -> None:
        view = kind(self.state)
        self._mount(name, view)
        self.cards[name] = Card(view, self._wake)

        def note_outdated(_: param.parameterized.Event) -> None:
            self._outdated.add(name)
            self._wake()

        view.param.watch(note_outdated, "outdated")
        view.param.watch(lambda _: self._wake(), "caption")

    def _note_change(self, *events: param.parameterized.Event) -> None:
        self._changed.update(event.name for event in events)
        self._wake()

    def _set(self, texts: dict[str, str]) -> None:
        self.state.change(**{name: link.from_text(name, text) for name, text in texts.items()})
        self._notify()

    def _act(self, name: str, action: str) -> None:
        card = self.cards[name]
        if action == "cancel":
            card.cancel()
        elif action == "resume":
            card.resume()
        elif action in card.view.actions:
            self._respond(name, getattr(card.view, action))

    def _respond(self, name: str, method: Callable[..., None], *arguments: Any) -> None:
        """Call a view's method, after which its job may be another."""
        method(*arguments)
        self._outdated.add(name)
        self._notify()

    def _upload(self, file: str, data: bytes, name: str) -> None:
        if len(data) > limits.UPLOAD_BYTES:
            raise InputError(f"Uploads may have {limits.UPLOAD_BYTES // 10**6} MB.")
        if name:
            view = self.cards[name].view
            self._run(view.read(file, data), partial(self._respond, name, view.opened))
        else:
            size = 0 if len(data) < _SMALL_FILE_BYTES else _ERRAND_SIZE
            self._run(Job(uploaded, file, data, size=size, keep=False), self._use_upload)

    def _download(self, extension: str, name: str) -> None:
        view = self.cards[name].view if name else None
        job = view.download(extension) if view else download(self.state, extension)
        stem = file_stem(self.state) + (f"-{view.key()}" if view else "")
        if view and self.state.tab == "study":
            stem = view.key()  # its cases are not those of the sliders

        def send(data: bytes) -> None:
            self._outbox.setdefault("files", []).append([f"{stem}.{extension}", data])

        if job:
            self._run(job, send)

    def _use_upload(self, domain: Domain) -> None:
        self.state.change(domain="upload", upload=domain)
        self._notify()

    def _run(self, job: Job, then: Callable[[Any], None]) -> None:
        feed = Feed(self._wake)
        feed.request(job, "later")
        self._errands.append((feed, then))

    def _finish_errands(self) -> None:
        for feed, then in self._errands:
            if (report := feed.poll()) and report.error:
                self._notify(explain(report.error))
            elif report and report.done:
                try:
                    then(report.value)
                except Exception as error:
                    self._notify(explain(error))
        self._errands = [errand for errand in self._errands if errand[0].job]

    def _notify(self, *lines: str) -> None:
        """Put up a notice, or with no lines take it down."""
        self._outbox["notice"] = list(lines)

    def _tell(self, topic: str, facts: Message) -> None:
        told = self._told.setdefault(topic, {})
        fresh = {key: fact for key, fact in facts.items() if key not in told or told[key] != fact}
        if fresh:
            told.update(fresh)
            self._outbox.setdefault("topics", {}).setdefault(topic, {}).update(fresh)

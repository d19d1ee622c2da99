"""Joins a session to the Bokeh document of one browser tab."""

import json
import threading
from collections import deque
from typing import Any

import panel as pn
from bokeh.document import Document
from panel.custom import JSComponent
from panel.io.state import set_curdoc

from fracviz.charts.live import specimens
from fracviz.jobs.turns import TURNS
from fracviz.offline import unlink_style_sheets
from fracviz.page.board import Message, card_name
from fracviz.page.session import Session
from fracviz.page.template import template
from fracviz.views.base import View
from fracviz.views.tabs import TABS
from solver_core.shifted import compile_in_background

# Each travels as a websocket message. A hub's proxy hangs up on one of more than 10 MB.
_PIECE_BYTES = 4_000_000


class Bridge(JSComponent):
    """Carries messages to and from the browser, without Panel's 50 ms delay for parameters."""

    _esm = "export function render({model, view}) { fracviz.connect(model, view.model.document) }"

    def send(self, news: Message) -> None:
        files = [[name, _pieces(data)] for name, data in news.pop("files", [])]
        # The news is one text, since Bokeh would visit every value in Python. Like `_esm`,
        # `_send_msg` is among the names that Panel documents for subclasses.
        self._send_msg([json.dumps(news), files])


def _pieces(data: bytes) -> list[bytes]:
    return [data[start : start + _PIECE_BYTES] for start in range(0, len(data), _PIECE_BYTES)]


class Page:
    """Fills a Bokeh document with the dashboard, and lives as long as the document does."""

    def __init__(self, document: Document) -> None:
        context: Any = document.session_context
        self._document = document
        self._context = context
        self._loop = context.server_context.application_context.io_loop
        # Before the document is ready Panel defers changes, and a later one could overtake them.
        self._ready = False
        self._listening = False
        self._woken = False
        self._has_specimens = False
        self._inbox: deque[Message] = deque()
        self._flushing_thread: int | None = None
        self._slots = {
            name: pn.Column(sizing_mode="stretch_both")
            for tab_name, tab in TABS.items()
            for name in (card_name(tab_name, view) for view in tab.views if view.has_body())
        }
        arguments = {
            name: values[-1].decode(errors="replace")
            for name, values in context.request.arguments.items()
            if not name.startswith("bokeh-")
        }
        self._session = Session(arguments, self._wake, self._mount)
        self._bridge = Bridge(width=0, height=0, margin=0)
        self._add_roots()
        # Not Panel's `on_msg`, which can defer messages and then hand them over out of order.
        bridge: Any = document.get_model_by_name("bridge")
        bridge.on_event("data_event", lambda event: self._receive(event.data))
        document.template = template()
        document.template_variables.update(
            theme=self._session.state.theme, start=self._session.first_news()
        )
        # A session that comes back has missed messages, so the page offers a reload instead.
        document.config.update(reconnect_session=False, notify_connection_status=False)
        document.on_event("document_ready", self._begin)
        document.on_event("connection_lost", self._disconnect)
        document.on_session_destroyed(self._close)

    def _add_roots(self) -> None:
        """Add the bridge and the scenes' slots as roots, which Panel frees with the session."""
        # These would be further roots, for which the page has no place. It holds for this session.
        pn.config.browser_info = pn.config.notifications = False
        with self._document.models.freeze():
            for name, viewable in {"bridge": self._bridge, **self._slots}.items():
                viewable.server_doc(self._document, title="fracviz", location=False)
                root = self._document.roots[-1]
                root.name = name
                unlink_style_sheets(root)

    def _mount(self, name: str, view: View) -> None:
        if view.has_body():
            self._slots[name].objects = [view.__panel__()]
            if root := self._document.get_model_by_name(name):
                unlink_style_sheets(root)

    def _begin(self, _: object) -> None:
        self._ready = True
        self._wake()

    def _receive(self, message: Message) -> None:
        self._listening = True
        TURNS.claim("loop")
        # Bokeh may call this on another thread, so the work waits for the loop's next tick.
        self._inbox.append(message)
        self._wake()

    def _wake(self) -> None:
        """Ask the event loop to send the news. Any thread may call this."""
        wanted = self._ready and self._listening and not self._woken
        if wanted and self._flushing_thread != threading.get_ident():
            self._woken = True
            self._loop.add_callback(self._context.with_locked_document, self._flush)

    async def _flush(self, document: Document) -> None:
        """Send the pictures, then the news about them. Bokeh keeps only coroutines on the loop.

        Bokeh holds the lock until all is written. So a slow browser's updates do not pile up: its
        next one covers them all.
        """
        self._woken = False
        if not self._ready:
            return
        self._flushing_thread = threading.get_ident()
        # Panel leaves a held document's changes for Bokeh to send. Its own way of sending can leave
        # one in a queue for good if the socket is busy.
        document.hold("collect")
        try:
            with TURNS.claiming("loop"), set_curdoc(document):
                while self._inbox:
                    self._session.receive(self._inbox.popleft())
                news = self._session.news()
                if not self._has_specimens:
                    # They come with the first news, since a server's first HTML must not wait.
                    news["specimens"], self._has_specimens = specimens(), True
                if news:
                    self._bridge.send(news)
        finally:
            self._flushing_thread = None
            document.unhold()

    def _disconnect(self, _: object) -> None:
        """Stop the work of a tab that has closed, and let the session go at the next check."""
        self._close(self._context)
        self._context.session.request_expiration()

    def _close(self, context: object) -> None:
        self._ready = False
        self._session.close()


def open_page() -> None:
    """Serve the dashboard in the current session."""
    compile_in_background()
    document = pn.state.curdoc
    assert document is not None and document.session_context is not None
    # `panel serve --warm` makes a session for nobody. It must start no job, since the scheduler's
    # threads would be missing from the processes that are forked afterwards.
    if document.session_context.server_context is not None:
        Page(document)

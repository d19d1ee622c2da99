"""Joins a session to the Bokeh document of one browser tab."""

import json
import threading
from collections import deque
from typing import Any

import panel as pn
from bokeh.document import Document
from bokeh.models import Column
from panel.io.state import set_curdoc
from panel.viewable import Viewable

from fracviz.offline import OfflineComponent
from fracviz.page.patches import one_patch
from fracviz.page.session import Message, Session, card_name
from fracviz.page.template import template
from fracviz.views.base import View
from fracviz.views.tabs import TABS
from solver_core.shifted import compile_in_background


class Bridge(OfflineComponent):
    """Carries messages. Unlike changes of a parameter, Panel does not hold them back for 50 ms."""

    _esm = "export function render({model, view}) { fracviz.connect(model, view.model.document) }"


class Page:
    """Fills a document with the dashboard, and lives as long as that does."""

    def __init__(self, document: Document) -> None:
        context: Any = document.session_context
        self._document = document
        self._loop = context.server_context.application_context.io_loop
        self._connected = False
        self._woken = False
        self._inbox: deque[Message] = deque()
        self._flushing_thread: int | None = None
        self._mounted: list[Viewable] = []
        self._slots = {
            name: Column(name=name, sizing_mode="stretch_both")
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
        self._bridge.on_msg(lambda event: self._receive(event.data))
        bridge = self._model(self._bridge)
        bridge.name = "bridge"
        with document.models.freeze():
            for root in (bridge, *self._slots.values()):
                document.add_root(root)
        document.title = "fracviz"
        document.template = template()
        document.template_variables.update(
            theme=self._session.state.theme, start=self._session.first_news()
        )
        # A session that comes back has missed messages, so the page offers a reload instead.
        document.config.update(reconnect_session=False, notify_connection_status=False)
        document.on_event("connection_lost", self._disconnect)
        document.on_session_destroyed(self._close)

    def _mount(self, name: str, view: View) -> None:
        if view.has_body():
            self._slots[name].children = [self._model(view.__panel__())]

    def _model(self, viewable: Viewable) -> Any:
        root = viewable.get_root(self._document)
        viewable._documents[self._document] = root
        self._mounted.append(viewable)
        return root

    def _receive(self, message: Message) -> None:
        self._connected = True
        # Panel may call this without the document's lock, so the work waits for the next tick.
        self._inbox.append(message)
        self._wake()

    def _wake(self) -> None:
        """Ask for a flush. Workers call this too, and only the loop may touch the document."""
        if self._connected and not self._woken and self._flushing_thread != threading.get_ident():
            self._woken = True
            self._loop.add_callback(self._lock_and_flush)

    async def _lock_and_flush(self) -> None:
        if self._connected:
            context: Any = self._document.session_context
            await context.session.with_document_locked(self._flush)

    async def _flush(self) -> None:
        """Send the pictures and the news about them. Bokeh keeps only coroutines on the loop."""
        async with one_patch(self._document):
            self._woken, self._flushing_thread = False, threading.get_ident()
            try:
                with set_curdoc(self._document):
                    while self._inbox:
                        self._session.receive(self._inbox.popleft())
                    if news := self._session.news():
                        # As one text, since Bokeh would visit every value in Python.
                        files = news.pop("files", [])
                        self._bridge._send_msg([json.dumps(news), files])
            finally:
                self._flushing_thread = None

    def _disconnect(self, _: object) -> None:
        """Stop the work of a tab that has closed, and let the session go at the next check."""
        self._connected = False
        self._session.close()
        context: Any = self._document.session_context
        context.session.request_expiration()

    def _close(self, context: Any) -> None:
        self._connected = False
        self._session.close()
        for viewable in self._mounted:
            viewable._server_destroy(context)
        pn.state._destroy_session(context)


def open_page() -> None:
    """Serve the dashboard in the current session."""
    compile_in_background()
    assert pn.state.curdoc is not None
    Page(pn.state.curdoc)

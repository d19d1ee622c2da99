"""Sends a document's changes as one message.

Bokeh sends a message for each change, and yields to other users between its frames. Panel's
`unlocked` sends one, but can leave it in a queue for good if the socket is busy.
"""

import asyncio
import json
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from typing import Any

from bokeh.document import Document
from bokeh.document.events import DocumentPatchedEvent
from tornado.websocket import WebSocketClosedError, WebSocketHandler


@asynccontextmanager
async def one_patch(document: Document) -> AsyncIterator[None]:
    """Collect the changes made in this block, which must hold the document's lock."""
    document.hold("collect")
    try:
        yield
    finally:
        held = document.callbacks._held_events
        changes = [event for event in held if isinstance(event, DocumentPatchedEvent)]
        held[:] = [event for event in held if not isinstance(event, DocumentPatchedEvent)]
        document.unhold()
        context: Any = document.session_context
        for connection in list(context.session._subscribed_connections) if changes else ():
            await _write(connection._socket, connection.protocol.create("PATCH-DOC", changes))


async def _write(socket: Any, message: Any) -> None:
    frames = [message.header_json, message.metadata_json, message.content_json]
    for buffer in message.buffers:
        frames += [json.dumps(buffer.ref), buffer.to_bytes()]
    writes = []
    with await socket.write_lock.acquire(), suppress(WebSocketClosedError):
        if socket.ws_connection:
            # Nagle's algorithm would hold the last of these small frames back for 40 ms.
            socket.set_nodelay(True)
        for frame in frames:
            writes.append(WebSocketHandler.write_message(socket, frame, isinstance(frame, bytes)))
    # Waiting here keeps a slow browser's updates from piling up: its next one covers them all.
    await asyncio.gather(*writes, return_exceptions=True)

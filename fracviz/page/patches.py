"""Sends a document's changes as one message.

Bokeh sends a message for each change, and yields to other users between its frames. Panel's
`unlocked` sends one, but can leave it in a queue for good if the socket is busy.
"""

import json
import struct
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from typing import Any

from bokeh.document import Document
from bokeh.document.events import DocumentPatchedEvent
from tornado.iostream import StreamClosedError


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
    with suppress(StreamClosedError):
        with await socket.write_lock.acquire():
            if socket.ws_connection is None or socket.ws_connection.is_closing():
                return
            # Nagle's algorithm would hold a small message back for 40 ms.
            socket.set_nodelay(True)
            # One write for all, since each lets a worker take the interpreter away.
            written = socket.ws_connection.stream.write(b"".join(map(websocket_frame, frames)))
        # Waiting keeps a slow browser's updates from piling up: its next one covers them all.
        await written


def websocket_frame(content: str | bytes) -> bytes:
    """A whole text or binary message from a server, by RFC 6455, section 5.2."""
    start, data = (0x81, content.encode()) if isinstance(content, str) else (0x82, content)
    if len(data) < 126:
        return struct.pack("!BB", start, len(data)) + data
    if len(data) < 2**16:
        return struct.pack("!BBH", start, 126, len(data)) + data
    return struct.pack("!BBQ", start, 127, len(data)) + data

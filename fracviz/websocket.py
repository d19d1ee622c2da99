"""The server's websocket: how it writes, and which pages may open it."""

import asyncio
from collections.abc import Awaitable
from typing import Any
from urllib.parse import urlsplit

from bokeh.server.util import check_allowlist
from bokeh.settings import settings
from panel.io.server import WSHandler
from tornado.web import HTTPError
from tornado.websocket import WebSocketHandler

from fracviz.hosts import is_own_name
from fracviz.jobs.turns import TURNS


class PromptSocket(WSHandler):
    """Bokeh writes a message in three small pieces or more. This sends them all at once."""

    def open(self, *args: Any, **kwargs: Any) -> Any:
        self._writes: list[Awaitable[None]] = []
        self.set_nodelay(True)  # Nagle's algorithm would hold all but the first for 40 ms
        return super().open(*args, **kwargs)

    async def write_message(  # type: ignore[override]  # as in Bokeh, it is a coroutine
        self, message: Any, binary: bool = False, locked: bool = True
    ) -> None:
        # Each wait is a turn of the event loop, in which a worker takes the interpreter away.
        self._writes.append(WebSocketHandler.write_message(self, message, binary))

    async def send_message(self, message: Any) -> None:
        TURNS.claim("loop")
        await super().send_message(message)
        writes, self._writes = self._writes, []
        # Wait once for the whole message, so that messages to a slow browser do not pile up. An
        # error means that the socket has closed, which Bokeh learns by itself.
        await asyncio.gather(*writes, return_exceptions=True)


class OwnPageSocket(PromptSocket):
    """Accepts the dashboard's own page under any address of this machine, and no other site's."""

    async def prepare(self) -> None:
        # Tornado itself skips `check_origin` if the origin is the host, whatever its name.
        request = self.request
        origin = request.headers.get("Origin", f"{request.protocol}://{request.host}")
        if not self.check_origin(origin):
            raise HTTPError(403)
        await super().prepare()

    def check_origin(self, origin: str) -> bool:
        """Accept this machine's own names, and any that BOKEH_ALLOW_WS_ORIGIN lists."""
        try:
            page = urlsplit(origin.lower())
            port = page.port
        except ValueError:
            return False
        # Equal names are not enough, since any site can point its own name at this machine.
        if page.netloc == self.request.host.lower() and is_own_name(page.hostname or ""):
            return True
        # Bokeh takes a missing port for 80 under either scheme.
        if page.scheme == "https" and port is None and _allows(f"{page.netloc}:443"):
            return True
        return super().check_origin(origin)


def _allows(host: str) -> bool:
    return check_allowlist(host, settings.allowed_ws_origin())

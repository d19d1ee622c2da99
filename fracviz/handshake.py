"""Which pages may open a websocket to the server."""

import contextlib
import ipaddress
import socket
from typing import Any
from urllib.parse import urlsplit

from bokeh.server.util import check_allowlist
from bokeh.settings import settings
from panel.io.server import WSHandler
from tornado.web import HTTPError


class OwnPageSocket(WSHandler):
    """Accepts the dashboard's own page under any address of this machine, and no other site's."""

    async def prepare(self) -> None:
        # Tornado itself skips `check_origin` if the origin is the host, whatever its name.
        request = self.request
        origin = request.headers.get("Origin", f"{request.protocol}://{request.host}")
        if not self.check_origin(origin):
            raise HTTPError(403)
        await super().prepare()

    def check_origin(self, origin: str) -> bool:
        """Bokeh knows the names in BOKEH_ALLOW_WS_ORIGIN, and logs how to allow one it refuses."""
        try:
            page = urlsplit(origin.lower())
            port = page.port
        except ValueError:
            return False
        # Equal names are not enough, since any site can point its own name at this machine.
        if page.netloc == self.request.host.lower() and _is_own_name(page.hostname or ""):
            return True
        # Bokeh takes a missing port for 80 under either scheme.
        if page.scheme == "https" and port is None and _allows(f"{page.netloc}:443"):
            return True
        return super().check_origin(origin)

    def open(self, *args: Any, **kwargs: Any) -> Any:
        # Bokeh writes a message in small pieces, which Nagle's algorithm would delay by 40 ms.
        self.set_nodelay(True)
        return super().open(*args, **kwargs)


def _allows(host: str) -> bool:
    return check_allowlist(host, settings.allowed_ws_origin())


def _is_own_name(name: str) -> bool:
    with contextlib.suppress(ValueError):
        return bool(ipaddress.ip_address(name))
    machine = socket.gethostname().lower()
    short = machine.partition(".")[0]
    return name in ("localhost", machine, short, f"{short}.local")

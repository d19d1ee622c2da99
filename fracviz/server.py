"""The web server behind the `fracviz` command."""

import asyncio
import contextlib
import errno
import gc
import ipaddress
import logging
import socket
import sys
import threading
import webbrowser
from typing import Any
from urllib.parse import urlsplit

import psutil
from bokeh.server.urls import per_app_patterns
from panel.io.server import Server, WSHandler, get_server
from tornado.ioloop import IOLoop

from fracviz.page.document import open_page
from fracviz.page.template import template
from fracviz.state import State
from solver_core import limits
from solver_core.problems.poisson.pipeline import solve_problem
from solver_core.shifted import compile_in_background
from solver_core.support.errors import InputError, quoted

_EVERY_ADDRESS = ("", "0.0.0.0", "::")


class OwnPageSocket(WSHandler):
    """Accepts the dashboard's own page under any address of this machine, and no other site's."""

    def check_origin(self, origin: str) -> bool:
        return is_own_page(origin, self.request.host) or super().check_origin(origin)


def is_own_page(origin: str, host: str) -> bool:
    """Whether a page from `origin` came from the server that it reaches as `host`.

    Equal names are not enough, since any site can point its own name at this machine.
    """
    page = urlsplit(origin.lower())
    if page.netloc != host.lower() or page.hostname is None:
        return False
    with contextlib.suppress(ValueError):
        return bool(ipaddress.ip_address(page.hostname))
    machine = socket.gethostname().lower()
    return page.hostname in ("localhost", machine, f"{machine.partition('.')[0]}.local")


def serve(port: int, address: str, open_browser: bool) -> None:
    """Serve the dashboard at `/` until interrupted. Port 0 takes any free one."""
    loop = asyncio.new_event_loop()
    asyncio.set_event_loop(loop)
    server = _listen(port, address)
    compile_in_background()
    # Workers hold the interpreter for 5 ms at a time, and the event loop needs it many times for
    # one update. And a full collection need not walk through the libraries' objects.
    sys.setswitchinterval(0.0005)
    gc.freeze()
    # Bokeh would warn of every tab that closes during an update.
    logging.getLogger("bokeh.server.views.ws").setLevel(logging.ERROR)
    server.start()
    # Get the first screen ready while the browser starts.
    loop.call_soon(template)
    threading.Thread(target=solve_problem, args=(State().problem, "reduced"), daemon=True).start()
    link = _link("localhost" if address in _EVERY_ADDRESS else address, server.port)
    print(f"fracviz is at {link} (Ctrl-C stops it)", flush=True)
    if address in _EVERY_ADDRESS:
        links = " or ".join(_link(host, server.port) for host in _network_addresses())
        print(f"Link to hand out: {links}", flush=True)
    if open_browser:
        threading.Thread(target=webbrowser.open, args=(link,), daemon=True).start()
    with contextlib.suppress(KeyboardInterrupt):
        loop.run_forever()


def _listen(port: int, address: str) -> Server:
    if not 0 <= port <= 65535:
        raise InputError(f"The port must be from 0 to 65535, not {port}.")
    per_app_patterns[0] = ("/ws", OwnPageSocket)
    pages: dict[str, Any] = {"/": open_page}
    try:
        return get_server(
            pages,
            port=port,
            address=address,
            loop=IOLoop.current(),
            title="fracviz",
            location=False,
            # An upload travels as base64.
            websocket_max_message_size=limits.UPLOAD_BYTES * 4 // 3 + 100_000,
            check_unused_sessions_milliseconds=2_000,
            # The time that a page has to load its libraries, on a whole class's shared network.
            unused_session_lifetime_milliseconds=180_000,
        )
    except (OSError, UnicodeError) as error:
        if getattr(error, "errno", None) == errno.EADDRINUSE:
            raise InputError(f"Port {port} is in use. Choose another with --port.") from None
        raise InputError(f"Cannot listen on {quoted(address)}, port {port}: {error}.") from None


def _link(host: str, port: int | None) -> str:
    return f"http://[{host}]:{port}/" if ":" in host else f"http://{host}:{port}/"


def _network_addresses() -> list[str]:
    """This machine's addresses on its networks, or else its name."""
    addresses = [
        ipaddress.ip_address(entry.address)
        for interface in psutil.net_if_addrs().values()
        for entry in interface
        if entry.family == socket.AF_INET
    ]
    reachable = [str(one) for one in addresses if not (one.is_loopback or one.is_link_local)]
    return reachable or [socket.gethostname()]

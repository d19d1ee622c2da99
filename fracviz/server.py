"""The web server behind the `fracviz` command."""

import asyncio
import contextlib
import errno
import ipaddress
import logging
import re
import socket
import sys
import threading
import webbrowser
from typing import Any

import psutil
from bokeh.core.validation import silence
from bokeh.core.validation.warnings import EMPTY_LAYOUT
from bokeh.server.server import BaseServer
from bokeh.server.tornado import BokehTornado
from bokeh.server.util import bind_sockets
from panel.io.application import build_applications
from panel.io.resources import DIST_DIR
from panel.io.server import get_static_routes
from tornado.httpserver import HTTPServer
from tornado.ioloop import IOLoop

from fracviz.page.document import open_page
from fracviz.page.template import template
from fracviz.prepare import prepare_first_screen, prepare_for_class
from fracviz.websocket import OwnPageSocket
from solver_core import InputError, limits
from solver_core.shifted import compile_in_background
from solver_core.support import open_disk_cache, quoted, serial_blas

_EVERY_ADDRESS = ("", "0.0.0.0", "::")
# Bokeh puts the prefix into a regular expression, so characters that are special there are refused.
_PREFIX = re.compile(r"(/(?!\.+(/|$))([\w.~@:=,-]|%[\da-fA-F]{2})+)*", re.ASCII)
# Workers hold the interpreter for 5 ms at a time, and the event loop needs it many times for one
# update. Windows counts in whole milliseconds, and would make a busy wait of anything less.
_SWITCH_SECONDS = 0.001 if sys.platform == "win32" else 0.0005
# Preparing for a class begins after the time that the lecturer's own first screen needs.
_FIRST_SCREEN_SECONDS = 10


@serial_blas
def serve(port: int, address: str, open_browser: bool, prefix: str = "") -> None:
    """Serve the dashboard at `prefix/` until interrupted. Port 0 takes any free one."""
    prefix = _checked_prefix(prefix)
    loop = asyncio.new_event_loop()
    asyncio.set_event_loop(loop)
    server, port = listen(port, address, prefix)
    open_disk_cache()
    sys.setswitchinterval(_SWITCH_SECONDS)
    # Bokeh would warn of every tab that closes during an update.
    logging.getLogger("bokeh.server.views.ws").setLevel(logging.ERROR)
    server.start()
    link = _link("localhost" if address in _EVERY_ADDRESS else address, port, prefix)
    print(f"fracviz is at {link} (Ctrl-C stops it)", flush=True)
    if address in _EVERY_ADDRESS:
        links = " or ".join(_link(host, port, prefix) for host in _network_addresses())
        print(f"Link to hand out: {links}", flush=True)
        loop.call_later(_FIRST_SCREEN_SECONDS, prepare_for_class)
    if open_browser:
        threading.Thread(target=webbrowser.open, args=(link,), daemon=True).start()
    with contextlib.suppress(KeyboardInterrupt):
        # The HTML comes first, so that the browser loads its libraries while the server solves.
        template()
        compile_in_background()
        threading.Thread(target=prepare_first_screen, daemon=True).start()
        loop.run_forever()


def listen(port: int, address: str, prefix: str = "") -> tuple[BaseServer, int]:
    """A server for the current event loop, yet to be started, and the port that it has.

    It is put together here because Panel's `get_server` takes no other handler for the websocket.
    """
    sockets, port = _bind(port, address)
    silence(EMPTY_LAYOUT)  # a card's slot is empty until its tab is opened
    page: Any = open_page  # it fills the document itself, and returns nothing
    application = BokehTornado(
        build_applications(page, title="fracviz", location=False),
        prefix=prefix,
        extra_patterns=get_static_routes({}),
        extra_websocket_origins=[f"localhost:{port}"],
        ico_path=str(DIST_DIR / "images" / "favicon.ico"),
        # An upload travels as base64.
        websocket_max_message_size_bytes=limits.UPLOAD_BYTES * 4 // 3 + 100_000,
        check_unused_sessions_milliseconds=2_000,
        # The time that a page has to load its libraries, on a whole class's shared network.
        unused_session_lifetime_milliseconds=180_000,
    )
    path = f"{prefix}/ws"
    arguments = {"application_context": application.applications["/"], "bokeh_websocket_path": path}
    # Tornado tries the handlers that are added for a host before all others.
    application.add_handlers(".*", [(path, OwnPageSocket, arguments)])
    http = HTTPServer(application)
    http.add_sockets(sockets)
    return BaseServer(IOLoop.current(), application, http), port


def _bind(port: int, address: str) -> tuple[list[socket.socket], int]:
    if not 0 <= port <= 65535:
        raise InputError(f"The port must be from 0 to 65535, not {port}.")
    try:
        return bind_sockets(address, port)
    except (OSError, UnicodeError) as error:
        if getattr(error, "errno", None) == errno.EADDRINUSE:
            raise InputError(f"Port {port} is in use. Choose another with --port.") from None
        raise InputError(f"Cannot listen on {quoted(address)}, port {port}: {error}.") from None


def _checked_prefix(prefix: str) -> str:
    """The prefix with a slash before it and none after it, or "" if there is none."""
    path = f"/{prefix.strip('/')}".rstrip("/")
    if not _PREFIX.fullmatch(path):
        raise InputError(
            f"The prefix {quoted(prefix)} is not allowed: give a path such as /user/me/, "
            "with other signs percent-encoded."
        )
    return path


def _link(host: str, port: int, prefix: str) -> str:
    name = f"[{host}]" if ":" in host else host
    return f"http://{name}:{port}{prefix}/"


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

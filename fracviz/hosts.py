"""The host names under which the dashboard is served, and their check under `panel serve`.

Any web site can point its own name at this machine. Its page then has an Origin equal to the Host
of its requests, which Tornado accepts from version 6.6 on without asking Bokeh's list of origins.
"""

import argparse
import contextlib
import contextvars
import inspect
import ipaddress
import logging
import socket
import sys
from functools import cache
from typing import Any
from urllib.parse import urlsplit

import panel as pn
from bokeh.document import Document
from bokeh.io.doc import patch_curdoc
from bokeh.server.util import match_host
from bokeh.settings import settings


def is_own_name(name: str) -> bool:
    """Whether a host name is an IP address or this machine's name, which no site can take over."""
    with contextlib.suppress(ValueError):
        return bool(ipaddress.ip_address(name))
    machine = socket.gethostname().lower()
    short = machine.partition(".")[0]
    return name in ("localhost", machine, short, f"{short}.local")


def admits_request() -> bool:
    """Whether the current request is anything but a websocket from a page with a foreign name."""
    context: Any = pn.state.curdoc and pn.state.curdoc.session_context
    request = context and context.request
    if not getattr(request, "path", "").endswith("/ws"):
        return True
    origin = request.headers.get("Origin", f"{request.protocol}://{request.host}")
    with contextlib.suppress(ValueError):
        name = urlsplit(origin).hostname or ""
        if is_own_name(name) or any(match_host(name, each) for each in _allowed_names()):
            return True
    logging.getLogger(__name__).error(
        "Refused a websocket from %r. If that is your name for this server, give it to "
        "--allow-websocket-origin or in BOKEH_ALLOW_WS_ORIGIN.",
        origin,
    )
    return False


@cache
def guard_websockets() -> None:
    """Have Panel ask `admits_request` before every handshake, and then any earlier callback."""
    # Within a session's context, Panel would apply the setting to that session alone.
    with patch_curdoc(Document()):
        contextvars.Context().run(_set_authorize_callback)


def _set_authorize_callback() -> None:
    earlier = pn.config.authorize_callback

    def authorize(user_info: Any, path: str) -> Any:
        if not admits_request():
            return False
        if earlier is None:
            return True
        return earlier(*(user_info, path)[: len(inspect.signature(earlier).parameters)])

    pn.config.authorize_callback = authorize


def _allowed_names() -> list[str]:
    """The allowed origins without their ports. Panel shows an app its options in no other way."""
    parser = argparse.ArgumentParser(add_help=False, exit_on_error=False)
    parser.add_argument("--allow-websocket-origin", action="append", default=[])
    given = parser.parse_known_args(sys.orig_argv)[0].allow_websocket_origin
    return [each.strip().lower().partition(":")[0] for each in given + settings.allowed_ws_origin()]

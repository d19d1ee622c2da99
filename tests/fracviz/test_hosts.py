"""Handshakes with `panel serve` on loopback. The other names appear only in the headers."""

import asyncio
import json
import os
import re
import socket
import subprocess
import sys
from itertools import takewhile

import pytest
from bokeh.util.token import generate_jwt_token, generate_session_id
from tornado.httpclient import AsyncHTTPClient, HTTPClientError, HTTPRequest
from tornado.websocket import websocket_connect

from fracviz import app
from tests.fracviz.serving import run

FOREIGN = "rebound.example"
SETUP = """import panel as pn
pn.config.authorize_callback = lambda user: "barred" not in pn.state.session_args
"""


async def handshake(port, host, origin, token=None):
    """Whether the websocket opens and delivers the dashboard. The page is fetched as `host`."""
    if token is None:
        url, headers = f"http://127.0.0.1:{port}/app?level=2", {"Host": host}
        page = await AsyncHTTPClient().fetch(url, headers=headers, request_timeout=120)
        token = re.search(r'"token":"([^"]+)"', page.body.decode())[1]
    headers = {"Host": host, "Origin": origin}
    request = HTTPRequest(f"ws://127.0.0.1:{port}/app/ws", headers=headers, request_timeout=120)
    try:
        connection = await websocket_connect(request, subprotocols=["bokeh", token])
    except HTTPClientError as error:
        assert error.code == 403
        return False
    async with asyncio.timeout(120):
        for _ in ("header", "metadata", "content"):  # of the server's greeting
            if await connection.read_message() is None:
                return False
        for part in ({"msgid": "1", "msgtype": "PULL-DOC-REQ"}, {}, {}):
            connection.write_message(json.dumps(part))
        frame = ""
        while frame is not None and not frame.startswith('{"doc"'):
            frame = await connection.read_message()
    connection.close()
    return '"bridge"' in (frame or "")


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    """The port, and whether a foreign name got in as the very first visitor, with no page."""
    setup = tmp_path_factory.mktemp("serve") / "setup.py"
    setup.write_text(SETUP)
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    command = [sys.executable, "-m", "panel", "serve", app.__file__, "--setup", setup]
    command += ["--address", "127.0.0.1", "--port", str(port)]
    command += ["--allow-websocket-origin", "class.example.org"]
    command += ["--allow-websocket-origin=*.school.example:8443"]
    environment = {name: text for name, text in os.environ.items() if "BOKEH" not in name}
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, env=environment) as process:
        try:
            list(takewhile(lambda line: "process id" not in line, process.stderr))
            name, token = f"{FOREIGN}:{port}", generate_jwt_token(generate_session_id())
            yield port, run(handshake(port, name, f"http://{name}", token))
        finally:
            process.kill()


def test_a_foreign_name_is_refused_though_origin_equals_host(served):
    port, first = served
    name = f"{FOREIGN}:{port}"
    assert not first
    assert not run(handshake(port, name, f"http://{name}"))
    token = generate_jwt_token(generate_session_id())
    assert not run(handshake(port, name, f"http://{name}", token))


@pytest.mark.parametrize(
    ("host", "origin"),
    [
        ("class.example.org", "https://class.example.org"),
        ("backend:5006", "https://class.example.org"),
        ("a.school.example", "https://a.school.example:8443"),
    ],
    ids=["a proxy that passes Host on", "a proxy that names its upstream", "a wildcard"],
)
def test_an_allowed_name_is_admitted(served, host, origin):
    assert run(handshake(served[0], host, origin))


def test_the_users_own_authorisation_still_holds(served):
    async def visit():
        url = f"http://127.0.0.1:{served[0]}/app?barred=1"
        return (await AsyncHTTPClient().fetch(url, raise_error=False)).code

    assert run(visit()) == 403

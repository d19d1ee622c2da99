"""Real handshakes with a server on loopback. Only their headers name other hosts."""

import asyncio
import socket
from urllib.parse import urlsplit

import pytest

from tests.fracviz.serving import while_serving

ACCEPTED, REFUSED = 101, 403
MACHINE = socket.gethostname()


def handshake(host, origin, *extra, prefix=""):
    """The status that the server answers with."""
    lines = [
        f"GET {prefix}/ws HTTP/1.1",
        f"Host: {host}",
        *([f"Origin: {origin}"] if origin else []),
        "Upgrade: websocket",
        "Connection: Upgrade",
        "Sec-WebSocket-Version: 13",
        "Sec-WebSocket-Key: MDEyMzQ1Njc4OWFiY2RlZg==",
        *extra,
    ]

    async def visit(url):
        reader, writer = await asyncio.open_connection("127.0.0.1", urlsplit(url).port)
        writer.write("\r\n".join([*lines, "", ""]).encode())
        status = int((await reader.readline()).split()[1])
        writer.close()
        return status

    return while_serving(visit, prefix)


@pytest.mark.parametrize(
    ("host", "origin", "status"),
    [
        ("192.0.2.7:5006", "http://192.0.2.7:5006", ACCEPTED),
        ("[::1]:5006", "http://[::1]:5006", ACCEPTED),
        ("localhost:9000", "http://localhost:9000", ACCEPTED),
        ("localhost:9000", None, ACCEPTED),
        (f"{MACHINE}:5006", f"http://{MACHINE.upper()}:5006", ACCEPTED),
        ("192.0.2.7:5006", "http://192.0.2.8:5006", REFUSED),
        ("localhost:5006", "http://localhost:80", REFUSED),
        ("192.0.2.7:5006", "http://other.example", REFUSED),
        ("other.example:5006", "http://other.example:5006", REFUSED),
        ("localhost.other.example", "http://localhost.other.example", REFUSED),
        ("other.example:5006", None, REFUSED),
        ("localhost:5006", "null", REFUSED),
        ("localhost:5006", "http://[", REFUSED),
    ],
)
def test_only_the_servers_own_page_may_connect(host, origin, status):
    assert handshake(host, origin) == status


def test_a_foreign_name_is_refused_under_a_prefix_and_when_the_browser_vouches_for_it():
    foreign = "other.example", "http://other.example"
    assert handshake(*foreign, prefix="/user/me") == REFUSED
    assert handshake(*foreign, "Sec-Fetch-Site: same-origin") == REFUSED
    assert handshake("localhost", "http://localhost", prefix="/user/me") == ACCEPTED


@pytest.mark.parametrize(
    ("allowed", "host", "origin", "status"),
    [
        ("class.example:8080", "class.example:8080", "http://class.example:8080", ACCEPTED),
        ("class.example:8080", "127.0.0.1:5006", "http://class.example:8080", ACCEPTED),
        ("class.example:443", "class.example", "https://class.example", ACCEPTED),
        ("a.example,class.example", "class.example", "https://class.example", ACCEPTED),
        ("class.example:8080", "localhost:5006", "http://localhost:5006", ACCEPTED),
        ("class.example:8080", "class.example:8081", "http://class.example:8081", REFUSED),
        ("class.example:443", "other.example", "https://other.example", REFUSED),
    ],
)
def test_a_proxys_name_can_be_allowed(monkeypatch, allowed, host, origin, status):
    monkeypatch.setenv("BOKEH_ALLOW_WS_ORIGIN", allowed)
    assert handshake(host, origin) == status

import socket
import subprocess
import sys

import pytest

from fracviz.server import is_own_page


@pytest.mark.parametrize(
    ("origin", "host", "allowed"),
    [
        ("http://192.168.1.7:5006", "192.168.1.7:5006", True),
        ("http://[::1]:5006", "[::1]:5006", True),
        ("http://localhost:9000", "localhost:9000", True),
        (f"http://{socket.gethostname()}:5006", f"{socket.gethostname()}:5006", True),
        ("http://192.168.1.8:5006", "192.168.1.7:5006", False),
        ("http://localhost:8000", "localhost:5006", False),
        ("http://other.example", "192.168.1.7:5006", False),
        ("http://other.example:5006", "other.example:5006", False),
        ("null", "localhost:5006", False),
    ],
)
def test_only_the_servers_own_page_may_connect(origin, host, allowed):
    assert is_own_page(origin, host) == allowed


def test_a_busy_port_gets_one_line():
    with socket.create_server(("127.0.0.1", 0)) as busy:
        port = busy.getsockname()[1]
        command = [sys.executable, "-m", "fracviz", "--port", str(port), "--no-browser"]
        result = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert result.returncode == 2
    (line,) = result.stderr.splitlines()
    assert f"Port {port} is in use" in line

import asyncio
import gc
import re
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urlsplit

import pytest

from fracviz import server
from fracviz.jobs import Job
from fracviz.page import document
from fracviz.server import is_own_page
from fracviz.views.base import View
from fracviz.views.tabs import TABS, Tab
from tests.benchmarks.student import Student
from tests.browser.driver import SERVE
from tests.fracviz.waiting import Gate, until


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


def run(coroutine):
    """On a thread, since Playwright may have left a loop running on this one."""
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(asyncio.run, coroutine).result()


def test_every_address_gets_a_link_to_hand_out_and_admits_its_own_page():
    with subprocess.Popen([*SERVE, "--address", "0.0.0.0"], stdout=subprocess.PIPE) as process:
        try:
            port = urlsplit(process.stdout.readline().split()[3].decode()).port
            assert re.match(rf"Link to hand out: http://\S+:{port}/", next(process.stdout).decode())
            student = run(Student().join(f"http://127.0.0.1:{port}/", "level=2"))
        finally:
            process.kill()
    assert student.topics["summary"]["figures"]["n"] == "25"


def test_closing_a_tab_stops_its_work_and_frees_its_session(monkeypatch):
    gate = Gate()

    class EndlessView(View):
        def job(self):
            return Job(gate, "work")

    monkeypatch.setitem(TABS, "study", Tab("", (EndlessView,)))
    monkeypatch.setattr(document, "template", document.template.__wrapped__)

    def sessions():
        gc.collect()
        return sum(type(each) is document.Page for each in gc.get_objects())

    async def visit():
        served = server._listen(0, "127.0.0.1")
        served.start()
        student = await Student().join(f"http://127.0.0.1:{served.port}/", "level=2")
        student.send(set={"tab": "study"})
        await student.until(lambda: student.answered == student.asked)
        await asyncio.to_thread(until, lambda: gate.started)
        assert sessions() == 1
        await student.leave()
        await asyncio.to_thread(until, lambda: gate.cancelled)
        async with asyncio.timeout(30):
            while sessions():
                await asyncio.sleep(1)
        served.stop()

    run(visit())
    assert gate.cancelled == ["work"]

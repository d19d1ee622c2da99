import asyncio
import gc
import json
import re
import socket
import subprocess
import sys
from itertools import takewhile
from urllib.parse import urlsplit

import pytest
from tornado.httpclient import AsyncHTTPClient

from fracviz import app, server
from fracviz.jobs import Job
from fracviz.page import document
from fracviz.page.session import Session
from fracviz.scene.component import Scene
from fracviz.views.base import View
from fracviz.views.tabs import TABS, Tab
from solver_core import InputError
from tests.benchmarks.student import Student
from tests.browser.driver import SERVE
from tests.fracviz.serving import run, while_serving
from tests.fracviz.waiting import Gate, until


def test_a_busy_port_gets_one_line():
    with socket.create_server(("127.0.0.1", 0)) as busy:
        port = busy.getsockname()[1]
        command = [sys.executable, "-m", "fracviz", "--port", str(port), "--no-browser"]
        result = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert result.returncode == 2
    (line,) = result.stderr.splitlines()
    assert f"Port {port} is in use" in line


@pytest.mark.parametrize("prefix", ["/a b", "/a(b", "/a+b", "/a?s=1", "/a//b", "/../a", "/ü"])
def test_a_prefix_that_is_no_plain_path_is_refused(prefix):
    with pytest.raises(InputError, match="prefix"):
        server.serve(0, "127.0.0.1", False, prefix)


def test_every_address_gets_a_link_to_hand_out_and_admits_its_own_page():
    with subprocess.Popen([*SERVE, "--address", "0.0.0.0"], stdout=subprocess.PIPE) as process:
        try:
            port = urlsplit(process.stdout.readline().split()[3].decode()).port
            assert re.match(rf"Link to hand out: http://\S+:{port}/", next(process.stdout).decode())
            student = run(Student().join(f"http://127.0.0.1:{port}/", "level=2"))
        finally:
            process.kill()
    assert student.topics["summary"]["figures"]["n"] == "25"


def test_closing_a_tab_stops_its_work_and_frees_its_session(monkeypatch, caplog):
    caplog.set_level("WARNING", "panel")  # pytest would keep the objects that Panel's log names
    gate = Gate()

    class EndlessView(View):
        def job(self):
            return Job(gate, "work")

    monkeypatch.setitem(TABS, "study", Tab("", (EndlessView,)))

    def alive():
        gc.collect()
        kinds = (document.Page, document.Bridge, Session, Scene)
        return {id(each) for each in gc.get_objects() if type(each) in kinds}

    async def visit(url):
        others = alive()
        student = await Student().join(url, "level=2")
        student.send(set={"tab": "extension"})
        await student.until(student.settled)
        student.send(set={"tab": "study"})
        await student.until(lambda: student.answered == student.asked)
        await asyncio.to_thread(until, lambda: gate.started)
        assert len(alive() - others) >= 5  # with a scene from the start, and one mounted later
        await student.leave()
        await asyncio.to_thread(until, lambda: gate.cancelled)
        async with asyncio.timeout(60):
            while alive() - others:
                await asyncio.sleep(0.2)

    while_serving(visit)
    assert gate.cancelled == ["work"]


def test_a_link_keeps_its_query_under_a_prefix():
    async def visit(url):
        bare = await AsyncHTTPClient().fetch(f"{url[:-1]}?s=0.7")
        student = await Student().join(url, "s=0.7&level=2")
        await student.leave()
        return bare.effective_url.removeprefix(url), student.topics["values"]["s"]

    assert while_serving(visit, "/user/a.b%40c") == ("?s=0.7", "0.7")


def test_a_large_file_travels_in_pieces_that_a_hubs_proxy_lets_through(monkeypatch):
    data, pieces = bytes(range(256)) * 50_000, []
    send = document.Bridge.send

    def send_file(bridge, news):
        send(bridge, news | ({"files": [["large.vtu", data]]} if news.get("answered") == 2 else {}))

    class Downloader(Student):
        async def _next_frame(self):  # Tornado's client has the proxy's limit
            frame = await super()._next_frame()
            if isinstance(frame, bytes) and len(frame) > 100_000:  # the picture is smaller
                pieces.append(frame)
            return frame

    async def visit(url):
        student = await Downloader().join(url, "level=2")
        student.send()
        await student.until(student.settled)
        await asyncio.to_thread(
            until, lambda: student.dropped or sum(map(len, pieces)) >= len(data)
        )
        await student.leave()

    monkeypatch.setattr(document.Bridge, "send", send_file)
    while_serving(visit)
    assert b"".join(pieces) == data


def test_panel_serve_warms_up_and_keeps_a_query_at_its_index():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    command = [sys.executable, "-m", "panel", "serve", app.__file__, "--port", str(port)]
    options = ["--address", "localhost", "--warm", "--index", "app", "--prefix", "/user/me"]
    with subprocess.Popen([*command, *options], stderr=subprocess.PIPE, text=True) as process:
        try:
            start = "".join(takewhile(lambda line: "process id" not in line, process.stderr))
            student = run(Student().join(f"http://localhost:{port}/user/me/", "s=0.7&level=2"))
        finally:
            process.kill()
    assert "Traceback" not in start
    assert student.topics["values"]["s"] == "0.7" and student.peak > 0


class SlowStudent(Student):
    """Notes all that arrives, and is slow to read it."""

    def __init__(self):
        super().__init__()
        self.heard, self.tags = [], []

    async def _next_frame(self):
        await asyncio.sleep(0.002)
        return await super()._next_frame()

    def _note(self, news):
        self.heard.append({key: news[key] for key in news.keys() - {"ballast"}})
        super()._note(news)

    def _draw(self, frame):
        self.tags.append(frame["tag"])


def test_no_update_is_lost_or_overtaken_while_the_socket_is_busy(monkeypatch):
    asked, said, tags = [], [], []
    receive, send, draw = Session.receive, document.Bridge.send, Scene.draw

    def receive_noted(session, message):
        asked.append(message["number"])
        receive(session, message)

    def send_much(bridge, news):
        said.append(json.loads(json.dumps(news)))
        send(bridge, news | {"ballast": "x" * 3_000_000})

    def draw_noted(scene, picture, tag=""):
        tags.append(tag)
        draw(scene, picture, tag)

    monkeypatch.setattr(document.Bridge, "send", send_much)
    monkeypatch.setattr(Session, "receive", receive_noted)
    monkeypatch.setattr(Scene, "draw", draw_noted)

    async def visit(url):
        student = await SlowStudent().join(url, "level=2&tab=solution")
        for step in range(1, 41):
            student.send(set={"s": str(step / 50), "level": str(2 + step // 10 % 2)})
            await asyncio.sleep(0.01)
            if step % 8 == 0:
                await student.until(student.settled)
        await student.until(lambda: len(student.heard) > len(said))
        await student.leave()
        return student

    student = while_serving(visit)
    assert asked == list(range(1, student.asked + 1))
    assert student.heard[1:] == said  # the first came with the page
    assert student.tags == tags and len(tags) > 5
    assert "s=0.8 " in tags[-1] and student.topics["values"]["s"] == "0.8"

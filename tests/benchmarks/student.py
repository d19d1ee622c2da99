"""A session of the dashboard with no browser: it speaks Bokeh's protocol as the page does."""

import asyncio
import json
import re
from time import perf_counter
from urllib.parse import urlsplit

from tornado.httpclient import AsyncHTTPClient, HTTPRequest
from tornado.websocket import websocket_connect

PATIENCE_SECONDS = 120


def encoded(value):
    if not isinstance(value, dict):
        return value
    return {"type": "map", "entries": [[key, encoded(each)] for key, each in value.items()]}


def decoded(value):
    if isinstance(value, dict) and value.get("type") == "map":
        return {key: decoded(each) for key, each in value.get("entries", [])}
    return value


class Student:
    """`topics` holds what the server has said, and `peak` the top of the drawn colour scale."""

    def __init__(self):
        self.topics, self.peak = {}, None
        self.asked = self.answered = 0
        self.dropped = False
        self._news = asyncio.Event()
        self._bridge = None

    async def join(self, url, query=""):
        response = await AsyncHTTPClient().fetch(f"{url}?{query}", request_timeout=PATIENCE_SECONDS)
        page = response.body.decode()
        self._note(json.loads(re.search(r"const start = (.*)", page)[1]))
        token = re.search(r'"token":"([^"]+)"', page)[1]
        origin = f"http://{urlsplit(url).netloc}"
        address = HTTPRequest(f"ws{url.removeprefix('http')}ws", headers={"Origin": origin})
        self._socket = await websocket_connect(address, subprotocols=["bokeh", token])
        self._socket.protocol.set_nodelay(True)  # as browsers do
        for _ in ("header", "metadata", "content"):  # of the server's greeting
            await self._socket.read_message()
        self._reader = asyncio.create_task(self._read())
        self._write("PULL-DOC-REQ", {})
        await self.until(lambda: self._bridge)
        self._event("document_ready", {})
        self.send()
        await self.until(self.settled)
        return self

    def send(self, **message):
        self.asked += 1
        data = message | {"number": self.asked}
        self._event("data_event", {"model": self._bridge, "data": encoded(data)})

    def shows(self, card):
        """Whether a card is up to date with all that was asked."""
        status = self.topics[card]
        return self.answered == self.asked and not status["stale"] and not status["busy"]

    def pictures(self, card):
        """Whether a card shows what was asked, if only in part or by a coarser stand-in."""
        return self.answered == self.asked and not self.topics[card]["stale"]

    def settled(self):
        busy = any(topic.get("busy") for topic in self.topics.values())
        return self.answered == self.asked and not busy

    async def until(self, condition):
        """Wait for a condition on the news, and give the time."""
        async with asyncio.timeout(PATIENCE_SECONDS):
            while not condition():
                assert not self.dropped, "The server dropped the session."
                await self._news.wait()
        return perf_counter()

    async def leave(self):
        self._socket.close()
        await self._reader

    def _event(self, name, values):
        entries = [list(pair) for pair in values.items()]
        event = {"type": "event", "name": name, "values": {"type": "map", "entries": entries}}
        sent = {"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": event}
        self._write("PATCH-DOC", {"events": [sent]})

    def _write(self, kind, content):
        for part in ({"msgid": f"{kind}{self.asked}", "msgtype": kind}, {}, content):
            self._socket.write_message(json.dumps(part))

    async def _next_frame(self):
        return await self._socket.read_message()

    async def _read(self):
        while (frame := await self._next_frame()) is not None:
            if isinstance(frame, str) and frame.startswith(('{"doc"', '{"events"')):
                self._take(json.loads(frame))
                self._announce()
        self.dropped = True
        self._announce()

    def _announce(self):
        self._news.set()
        self._news = asyncio.Event()

    def _take(self, content):
        for root in content.get("doc", {}).get("roots", []):
            if root.get("attributes", {}).get("name") == "bridge":
                self._bridge = {"id": root["id"]}
        for event in content.get("events", []):
            if event["kind"] == "MessageSent":
                self._note(json.loads(decoded(event["msg_data"]["values"])["data"][0]))
            elif event.get("attr") == "frame":
                self._draw(decoded(event["new"]))

    def _draw(self, frame):
        self.peak = frame["limits"][1]

    def _note(self, news):
        self.answered = news.get("answered", self.answered)
        for topic, facts in news.get("topics", {}).items():
            self.topics.setdefault(topic, {}).update(facts)

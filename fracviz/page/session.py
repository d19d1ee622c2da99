"""One user's dashboard, apart from how its messages travel."""

import base64
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from fracviz import link
from fracviz.jobs import Job
from fracviz.jobs.feed import Feed
from fracviz.page.board import Board, Message
from fracviz.page.card import explain
from fracviz.page.export import copy_of, export_screen
from fracviz.page.guide import open_step
from fracviz.page.subjects import subject
from fracviz.views.base import View
from solver_core import Domain, InputError, limits
from solver_core.domains import uploaded

_ERRAND_SIZE = 10**6  # a mesh file of unknown size waits with the large jobs
_SMALL_FILE_BYTES = 300_000


class Session(Board):
    """A board that acts on the browser's messages, and runs its uploads and downloads.

    `arguments` are those of the link. `Board` explains `wake` and `mount`.
    """

    def __init__(
        self,
        arguments: Mapping[str, str],
        wake: Callable[[], None],
        mount: Callable[[str, View], None],
    ) -> None:
        state, refused = link.restore(arguments)
        super().__init__(state, wake, mount)
        self._errands: list[tuple[Feed, Callable[[Any], None]]] = []
        self._mesh_file: tuple[str, bytes] | None = None
        if refused:
            self._report(refused)

    def receive(self, message: Message) -> None:
        """Act on a message from the browser."""
        try:
            match message:
                case {"set": dict(values)}:
                    self._set(values)
                case {"download": str(extension), "card": str(name)}:
                    self._download(extension, name)
                case {"upload": str(file), "data": str(encoded), "card": str(name)}:
                    self._upload(file, base64.b64decode(encoded), name)
                case {"click": [int(row), int(column)], "card": str(name)}:
                    self._respond(name, self.cards[name].view.clicked, row, column)
                case {"tap": [x, y], "card": str(name)}:
                    self._respond(name, self.cards[name].view.tapped, float(x), float(y))
                case {"action": str(action), "card": str(name)}:
                    self._act(name, action)
                case {"seen": bool(seen)}:
                    self.set_seen(seen)
                case {"cancel": "files"}:
                    self._drop_errands()
                case {"link": str(query)}:
                    self._report(link.follow(self.state, query))
                case {"lesson": str(lesson), "step": int(step)}:
                    open_step(self.state, lesson, step)
                    self._notify()
        except Exception as error:
            self._notify(explain(error))
        if "number" in message:
            self._outbox["answered"] = message["number"]

    def news(self) -> Message:
        self._finish_errands()
        return super().news()

    def close(self) -> None:
        super().close()
        self._drop_errands()

    def _report(self, refused: list[str]) -> None:
        """Tell of the values in a link that were refused, or take down an earlier notice."""
        heading = "The link has a value that cannot be used, so its default stands."
        self._notify(*([heading, *refused] if refused else []))

    def _drop_errands(self) -> None:
        for feed, _ in self._errands:
            feed.drop()
        self._errands.clear()

    def _set(self, texts: dict[str, str]) -> None:
        self.state.change(**{name: link.from_text(name, text) for name, text in texts.items()})
        self._notify()
        if "keep_cracks" in texts and self._mesh_file:
            self._read_mesh(*self._mesh_file, choose=False)

    def _act(self, name: str, action: str) -> None:
        card = self.cards[name]
        if action == "cancel":
            card.cancel()
        elif action == "resume":
            card.resume()
        elif action in card.view.actions:
            self._respond(name, getattr(card.view, action))

    def _respond(self, name: str, method: Callable[..., None], *arguments: Any) -> None:
        """Call a view's method, and then ask the view for its job again."""
        method(*arguments)
        self._outdated.add(name)
        self._notify()

    def _upload(self, file: str, data: bytes, name: str) -> None:
        if len(data) > limits.UPLOAD_BYTES:
            raise InputError(f"Uploads may have {limits.UPLOAD_BYTES // 10**6} MB.")
        if name:
            view = self.cards[name].view
            self._run(view.read(file, data), partial(self._respond, name, view.opened))
        else:
            self._read_mesh(file, data, choose=True)

    def _read_mesh(self, file: str, data: bytes, choose: bool) -> None:
        def use(domain: Domain) -> None:
            self.state.change(upload=domain, **({"domain": "upload"} if choose else {}))
            self._mesh_file = file, data
            self._notify()

        size = 0 if len(data) < _SMALL_FILE_BYTES else _ERRAND_SIZE
        self._run(Job(uploaded, file, data, self.state.keep_cracks, size=size, keep=False), use)

    def _download(self, extension: str, name: str) -> None:
        view = self.cards[name].view if name else None
        if view:
            job = view.download(extension)
        elif extension == "html":
            if any(feed.job and feed.job.function is export_screen for feed, _ in self._errands):
                raise InputError("A page is already being recorded: wait for it, or cancel it.")
            job = Job(export_screen, copy_of(self.state), size=_ERRAND_SIZE, keep=False)
        else:
            job = subject(self.state).download(self.state, extension)
        stem = subject(self.state).stem(self.state) + (f"-{view.key()}" if view else "")
        if view and self.state.tab == "study":
            stem = view.key()  # its cases are not those of the sliders

        def send(data: bytes) -> None:
            self._outbox.setdefault("files", []).append([f"{stem}.{extension}", data])

        if job:
            self._run(job, send)

    def _run(self, job: Job, then: Callable[[Any], None]) -> None:
        feed = Feed(self._wake)
        feed.request(job, "later")
        self._errands.append((feed, then))

    def _finish_errands(self) -> None:
        progress = None
        for feed, then in self._errands:
            if (report := feed.poll()) and report.error:
                self._notify(explain(report.error))
            elif report and report.done:
                try:
                    then(report.value)
                except Exception as error:
                    self._notify(explain(error))
            elif report and report.fraction is not None:
                progress = round(report.fraction, 2)
        self._errands = [errand for errand in self._errands if errand[0].job]
        self._tell("page", {"working": bool(self._errands), "progress": progress})

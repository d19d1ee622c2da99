"""Takes a board through the states of a screen, and notes what it tells the browser in each."""

import re
from collections.abc import Generator
from itertools import pairwise, product
from typing import Any

from panel.custom import JSComponent
from param.parameterized import discard_events

from fracviz import link
from fracviz.page.board import Board
from fracviz.page.export.direct import direct_board, runner
from fracviz.page.export.packing import Packer
from fracviz.page.export.plan import Screen, change
from fracviz.scene.component import Scene
from fracviz.views.tabs import TABS
from solver_core import InputError
from solver_core.support import checkpoint

# The server styles a plot for its theme and its size of type.
_LOOKS = tuple(product(("light", "dark"), (False, True)))
_SCENE = [name for name in Scene.param if name not in JSComponent.param and name != "probe"]
# A click reaches no server from a file, so a caption must not ask for one.
CALL_TO_CLICK = re.compile(r" Click [^.]*\.$")
_SAMPLE = 5  # states from which the size of the others is foretold


class TooLarge(Exception):
    """The recording would take about `size` bytes, which is more than it may."""

    def __init__(self, size: int) -> None:
        self.size = size


def record(screen: Screen, most_bytes: float) -> Generator[None, None, str]:
    """Yields after each state, and returns the text that `scripts/player.js` plays."""
    packer, run = Packer(), runner()
    states: dict[str, Any] = {}
    sizes: list[int] = []
    releases: set[str] = set()
    # The longest axis runs fastest, which lets its states share their set-up.
    axes = sorted(screen.axes, key=lambda axis: len(axis.values))
    slow, fast = axes[:-1], [{axis.name: text} for axis in axes[-1:] for text in axis.values]
    for press, *texts in product(("", *screen.presses), *(axis.values for axis in slow)):
        # Each run starts from the screen itself, whose range a lock holds and a button acts on.
        board = direct_board(screen.state, run)
        if (trouble := board.told["summary"]["trouble"]).get("kind") == "error":
            raise InputError(trouble["text"])
        if press:
            releases |= _press(board, press)
        values = {axis.name: text for axis, text in zip(slow, texts, strict=True)}
        for last in fast or [{}]:
            checkpoint()
            key = "&".join([press, *((values | last)[axis.name] for axis in screen.axes)])
            try:
                change(board.state, values | last)
            except InputError as error:
                states[key] = str(error)
            else:
                board.news()
                states[key] = _snapshot(board, packer)
            sizes.append(packer.size())
            if (size := _foretold(sizes, screen.count)) > most_bytes:
                raise TooLarge(size)
            yield
    text = packer.text(_describe(screen) | {"states": states, "releases": sorted(releases)})
    if len(text) > most_bytes:
        raise TooLarge(len(text))
    return text


def _foretold(sizes: list[int], count: int) -> int:
    latest = [after - before for before, after in pairwise(sizes[-_SAMPLE:])]
    return sizes[-1] + (min(latest) * (count - len(sizes)) if len(sizes) >= _SAMPLE else 0)


def _press(board: Board, action: str) -> set[str]:
    """Press a view's button, and give the names of the buttons that appear to undo it."""
    view = next(card.view for card in board.cards.values() if action in card.view.actions)
    hidden = set(view.unused())
    getattr(view, action)()
    board.news()
    return (hidden - set(view.unused())) & set(view.actions)


def _describe(screen: Screen) -> dict[str, Any]:
    state, names = screen.state, [axis.name for axis in screen.axes]
    texts = link.texts(state)
    players = [view for view in TABS[state.tab].views if "play" in view.actions]
    return {
        "axes": {axis.name: axis.values for axis in screen.axes},
        "start": {name: texts[name] for name in (*names, "theme", "presentation", "focus")},
        "presses": screen.presses,
        "live": [view.key() for view in TABS[state.tab].views if view.live or view.is_bar],
        "plays": {view.key(): view.plays for view in players if view.plays in names},
    }


def _snapshot(board: Board, packer: Packer) -> Any:
    topics = {name: board.told[name] for name in ("values", "guide")}
    topics["page"] = {name: fact for name, fact in board.told["page"].items() if name != "link"}
    bodies = {name: card.view.__panel__() for name, card in board.cards.items()}
    scenes = {name: _scene(body, packer) for name, body in bodies.items() if body is not None}
    state, looks = board.state, {}
    own = {"theme": state.theme, "presentation": state.presentation}
    with discard_events(state):
        for theme, presentation in _LOOKS:
            state.param.update(theme=theme, presentation=presentation)
            looks[f"{theme} {presentation:d}"] = cards = {
                name: card.status() for name, card in board.cards.items()
            }
            for status in cards.values():
                status["caption"] = CALL_TO_CLICK.sub("", status["caption"])
                if status.get("plot"):
                    status["plot"] = packer.plot(status["plot"])
        state.param.update(own)
    return packer.pack({"topics": topics, "looks": looks, "scenes": scenes})


def _scene(scene: Scene, packer: Packer) -> dict[str, Any]:
    """A scene's parameters, with its geometry's number removed so that equal ones are shared."""
    values = {name: getattr(scene, name) for name in (*_SCENE, "visible")}
    if scene.frame:
        values["geometry"] = scene.geometry | {"id": 0}
        fields = {name: scene.frame[name] for name in ("values", "partner")}
        packed = {name: packer.field(each) for name, each in fields.items() if each is not None}
        values["frame"] = scene.frame | packed | {"geometry": 0}
    return values

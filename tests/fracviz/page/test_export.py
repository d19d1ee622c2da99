"""What a file holds, and what is refused. `tests/browser/test_export.py` opens such files."""

import base64
import json
import zlib
from urllib.parse import parse_qsl

import numpy as np
import pytest

from fracviz import link
from fracviz.cli import main
from fracviz.lessons import LESSONS
from fracviz.page.export import file, packing
from fracviz.page.export.direct import direct_board, runner
from fracviz.page.export.plan import plan_course, plan_screen
from fracviz.state import State
from solver_core import limits


def values(vary, **settings):
    return {axis.name: axis.values for axis in plan_screen(link.restore(settings)[0], vary).axes}


def test_the_values_of_the_live_controls():
    assert values(None) == {"s": tuple(f"{i / 100:g}" for i in range(1, 100))}
    assert values("s,level")["level"] == tuple("0123456")
    assert values("level", level="8")["level"] == tuple("012345678")
    assert values(" s = 0.1:0.5:0.2, 0.75 ,k=2,3,decimate") == {
        "s": ("0.1", "0.25", "0.3", "0.5", "0.75"),
        "k": ("1", "2", "3"),
        "decimate": ("0", "1"),
    }
    assert values("domain=square,annulus") == {"domain": ("square", "annulus", "disc")}
    cut = values("at_y", tab="solution", domain="square", level="2")["at_y"]
    assert (cut[:3], cut[-1]) == (("", "0", "0.01"), "1")
    assert values("") == {}


def test_the_course_has_every_step_with_what_it_asks_for():
    screens = list(plan_course(State()))
    pinning = next(screen for screen in screens if screen.presses == ("pin",))
    assert {"0.01", "0.05", "0.25", "0.75", "0.99"} < set(pinning.axes[0].values)
    steps = [step for lesson in LESSONS.values() for step in lesson.steps]
    for screen, step in zip(screens, steps, strict=True):
        assert tuple(axis.name for axis in screen.axes) == step.moves
        for axis in screen.axes:
            assert link.texts(screen.state)[axis.name] in axis.values and len(axis.values) > 1


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--vary", "s,r"], "5,841 states; a file may hold 2,500. To make it smaller, leave out r"),
        (["level=9", "--vary", "s,level"], "unknowns together; the limit for a file is 60,000,000"),
        (["--vary", "z"], "slider"),
        (["--vary", "theme"], "theme cannot vary"),
        (["f=x", "--vary", "r"], "r cannot vary"),
        (["--vary", "constant"], "give its values"),
        (["--vary", "s=0.5,7"], "s must be a number from 0.01 to 0.99"),
        (["?s=7"], "s must be a number from 0.01 to 0.99"),
        (["talk.html"], "is not a link"),
        (["domain=upload"], "cannot carry a mesh file"),
        (["s=0.5", "--lessons"], "each step chooses its own screen"),
        (["--out", "talk.pdf"], "end the name in .html"),
        (["--out", "missing/talk.html"], "writable folder"),
    ],
)
def test_a_bad_request_is_refused_before_any_work(words, message, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delattr(file, "record")
    assert main(["export", "--out", "talk.html", *words]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line


@pytest.mark.parametrize(
    ("query", "message"),
    [("level=2", "To make it smaller, give fewer values"), ("level=2&f=log(x)", "not finite")],
    ids=["too large", "no solution"],
)
def test_a_recording_that_fails_leaves_the_old_file(query, message, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(limits, "EXPORT_BYTES", 3_050_000)
    path = tmp_path / "talk.html"
    path.write_text("old")
    assert main(["export", query, "--out", str(path), "--vary", "s", "--no-progress"]) == 2
    assert message in capsys.readouterr().err
    assert path.read_text() == "old"


def unpacked(text):
    table, arrays = (zlib.decompress(base64.b64decode(part)) for part in text.split("."))
    root, nodes = json.loads(table)

    def read(reference):
        kind, content = nodes[reference[0]]
        if kind in ("json", "base64"):
            return read(content)
        if kind == "dict":
            return {key: read(item) for key, item in content.items()}
        if kind == "list":
            return list(map(read, content))
        if kind == "sum":
            return content[0] @ read(content[1]).reshape(len(content[0]), -1).astype(float)
        planes = np.frombuffer(arrays, np.uint8, content[1] * int(kind[1]), content[0])
        return np.frombuffer(planes.reshape(int(kind[1]), -1).T.tobytes(), kind)

    return [read(reference) for reference in root["all"]]


@pytest.mark.parametrize("smooth", [True, False])
def test_fields_keep_six_digits_of_their_peak_and_a_sweep_takes_little_room(smooth):
    x = np.linspace(0, 1, 3000)
    random = np.random.default_rng(0)
    fields = [
        np.float32(1e-9**s * (x * (1 - x)) ** s * (1 if smooth else random.random(x.size)))
        for s in np.linspace(0.01, 0.99, 99)
    ]
    packer = packing.Packer()
    text = packer.text({"all": [packer.field(field) for field in fields]})
    for field, read in zip(fields, unpacked(text), strict=True):
        assert np.abs(read - field).max() <= 1e-6 * field.max()
        assert read[0] == read[-1] == 0
    assert not smooth or len(text) < 0.15 * 4 * x.size * len(fields)


@pytest.mark.parametrize(
    "query", ["tab=random&level=3", "tab=time&model=allen-cahn&domain=square&level=3&t=0"]
)
def test_no_caption_in_a_file_asks_for_a_click(query):
    state = link.restore(dict(parse_qsl(query)))[0]
    served = [card.view.caption for card in direct_board(state, runner()).cards.values()]
    asking = [caption for caption in served if " Click " in caption]
    with pytest.raises(StopIteration) as end:
        recording = file.record(plan_screen(state, "k=1,2"), np.inf)
        while True:
            next(recording)
    table = zlib.decompress(base64.b64decode(end.value.value.partition(".")[0])).decode()
    assert asking and "Click" not in table
    assert all(json.dumps(caption.partition(" Click ")[0]) in table for caption in asking)


def test_plotted_numbers_keep_seven_digits_of_themselves_and_of_their_range():
    share = np.random.default_rng(0).random(50)
    for numbers in (1e-300**share, 1e7 + share, np.r_[-share, np.nan, np.inf, 0], np.full(3, 0.1)):
        packer, column = packing.Packer(), base64.b64encode(numbers.tobytes()).decode()
        plot = packer.plot(json.dumps({"layers": [{"columns": {"y": column}}]}))
        rounded = unpacked(packer.text({"all": [plot]}))[0]["layers"][0]["columns"]["y"]
        np.testing.assert_allclose(rounded, numbers, rtol=1e-7)
        width = np.ptp(numbers[np.isfinite(numbers)])
        np.testing.assert_allclose(rounded, numbers, rtol=0, atol=1e-7 * width)

"""The scripts and styles that go into the page."""

import base64
import re
import shutil
from graphlib import TopologicalSorter
from importlib.resources import files

from fracviz import assets


def test_stray_files_beside_the_scripts_are_left_out(tmp_path, monkeypatch):
    before = assets.import_map("fracviz/page"), assets.sources("page/styles", ".css")
    shutil.copytree(files("fracviz") / "page", tmp_path / "page")
    for folder in ("scripts", "styles"):
        for name in (".DS_Store", "._begin.js", "._base.css", "Thumbs.db", "cards.js~"):
            (tmp_path / "page" / folder / name).write_bytes(b"\x00\x05\x16\x07\xff")
    monkeypatch.setattr(assets, "files", lambda _: tmp_path)
    assert (assets.import_map("fracviz/page"), assets.sources("page/styles", ".css")) == before


def test_every_import_of_a_script_exists_and_none_goes_in_a_circle():
    modules = assets.import_map("fracviz/page", "fracviz/scene", "fracviz/export")["imports"]
    texts = {name: base64.b64decode(url.split(",")[1]).decode() for name, url in modules.items()}
    uses = {name: re.findall(r'^import .* from "(.+)"', text, re.M) for name, text in texts.items()}
    assert "fracviz/page/dom.js" in uses["fracviz/page/cards.js"]
    assert set(TopologicalSorter(uses).static_order()) == set(modules)


def test_the_bundle_has_nothing_left_to_import_and_cannot_end_its_element():
    script = assets.bundle()
    assert not re.search(r"^(import|export)\b|\bimport\(|</script|<!--", script, re.M | re.I)

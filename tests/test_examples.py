"""Every script of the gallery runs, passes its own checks, and draws the picture on its page."""

import runpy
from pathlib import Path

import matplotlib
import matplotlib.pyplot as plt
import pytest

GALLERY = Path(__file__).parents[1] / "docs/examples"


@pytest.mark.parametrize("script", sorted(GALLERY.glob("*.py")), ids=lambda path: path.stem)
def test_an_example(script, tmp_path, monkeypatch):
    matplotlib.use("agg")
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(script), run_name="__main__")
    plt.close("all")
    picture = plt.imread(f"{script.stem}.png")
    assert picture.shape[:2] == plt.imread(script.with_suffix(".png")).shape[:2]
    assert picture[..., :3].std() > 0.05
    assert f"({script.name})" in (GALLERY / "README.md").read_text("utf-8")

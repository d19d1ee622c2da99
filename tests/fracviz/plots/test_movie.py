import gc
import io
import tracemalloc

import numpy as np
import pytest
from PIL import Image, ImageSequence

from fracviz.plots.movie import Movie
from fracviz.plots.raster import rasters
from fracviz.scene.region import Region
from solver_core import Problem
from tests.fracviz.lettering import collisions


def space_of(domain, level, k=1):
    return Problem(domain, level=level, k=k).space


def frames(data):
    with Image.open(io.BytesIO(data)) as image:
        return [np.asarray(each.convert("RGB")) for each in ImageSequence.Iterator(image)]


@pytest.mark.parametrize(("domain", "level"), [("lshape", 2), ("ball", 1)])
def test_a_map_shows_the_field_at_its_pixels(domain, level):
    drawing = space_of(domain, level).drawing(10_000)
    region, slopes = Region.of(drawing), np.array([1.0, 2.0, 3.0])[: drawing.points.shape[1]]
    for raster in rasters(region, np.full(region.dim, 0.5), 100):
        centres = np.linspace(-0.99, 0.99, 100)
        expected = slopes[raster.axes[0]] * centres + slopes[raster.axes[1]] * centres[:, None]
        assert np.nanmedian(np.abs(raster(drawing.points @ slopes) - expected)) < 1e-6
        assert raster.inside[40, 40] and not raster.inside[95, 95]


@pytest.mark.parametrize(("domain", "level"), [("interval", 4), ("annulus", 1), ("cube", 2)])
def test_the_file_is_whole_after_each_frame(domain, level):
    space, file = space_of(domain, level, k=2), io.BytesIO()
    movie, x = Movie(file, space, parameters="a $ sign " * 30), space.points[:, 0]
    for count, height in enumerate([1, 0.5, -300], start=1):
        movie.add({"$u$": height * x**2, "$v$": 0 * x}, f"$t$ = {count}")
        shown = frames(file.getvalue())
        assert len(shown) == count
    assert (shown[0] != shown[1]).any(axis=2)[60:].sum() > 500
    assert collisions(movie.figure) == []


def test_a_write_that_is_cut_short_leaves_the_frames_before():
    class Full(io.BytesIO):
        def write(self, data):
            if self.getvalue():
                super().write(data[:1000])
                raise KeyboardInterrupt
            return super().write(data)

    space, file = space_of("interval", 3), Full()
    movie = Movie(file, space)
    movie.add({"u": space.points[:, 0]}, "")
    with pytest.raises(KeyboardInterrupt):
        movie.add({"u": space.points[:, 0]}, "")
    assert len(frames(file.getvalue())) == 1


def test_no_frame_stays_in_memory(tmp_path):
    space = space_of("square", 2)
    with (tmp_path / "run.gif").open("wb") as file:
        movie, held = Movie(file, space), []
        movie.add({"u": space.points[:, 0]}, "")
        tracemalloc.start()
        for _ in range(4):
            movie.add({"u": space.points[:, 0]}, "")
            gc.collect()
            held.append(tracemalloc.get_traced_memory()[0])
        tracemalloc.stop()
    assert held[-1] - held[1] < 100_000  # a frame has 270,000 pixels

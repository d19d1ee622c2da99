"""The gallery's links and pictures."""

import base64
import io
from urllib.parse import parse_qsl

import pytest
from PIL import Image

from fracviz import link
from fracviz.page.gallery import GALLERY


@pytest.mark.parametrize("exhibit", GALLERY, ids=lambda exhibit: exhibit.name)
def test_an_exhibit_has_a_picture_and_a_sound_link(exhibit):
    assert link.restore(dict(parse_qsl(exhibit.link)))[1] == []
    picture = Image.open(io.BytesIO(base64.b64decode(exhibit.picture.partition(",")[2])))
    assert picture.convert("L").getextrema()[0] < 128

"""An animated GIF that is written frame by frame, and is a whole file after each."""

import io
from typing import Any, BinaryIO

import numpy as np
from matplotlib.figure import Figure
from PIL import GifImagePlugin, Image

_TRAILER = b";"


class Gif:
    """Writes a GIF frame by frame. It uses only Pillow's encoder, as its writer keeps all frames.

    `file` is empty, open for writing and seekable. Each frame is shown for `seconds`.
    """

    def __init__(self, file: BinaryIO, seconds: float = 0.08) -> None:
        self._file = file
        self._milliseconds = max(20, round(1000 * seconds))  # browsers slow down shorter frames
        self._size: tuple[int, int] | None = None

    def add(self, figure: Figure) -> None:
        """Append the figure as it is now."""
        canvas: Any = figure.canvas
        canvas.draw()
        image = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
        first, self._size = self._size is None, self._size or image.size
        # The usual median cut would merge the colours that only the colour bar has.
        image = image.resize(self._size).quantize(256, Image.Quantize.MAXCOVERAGE)
        options: dict[str, Any] = {"duration": self._milliseconds, "include_color_table": True}
        frame = b"".join(GifImagePlugin.getdata(image, **options))
        if first:
            header = GifImagePlugin.getheader(image, info={"loop": 0, "optimize": False})[0]
            self._write(b"".join(header) + frame + _TRAILER)
            return
        # The frame goes behind the old trailer, which is then replaced by the frame's first byte.
        trailer = self._file.seek(-1, io.SEEK_END)
        self._file.seek(0, io.SEEK_END)
        self._write(frame[1:] + _TRAILER)
        self._file.seek(trailer)
        self._write(frame[:1])

    def _write(self, data: bytes) -> None:
        self._file.write(data)
        self._file.flush()

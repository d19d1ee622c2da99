"""Frames as a time series for ParaView."""

import os
from pathlib import Path
from xml.sax.saxutils import quoteattr

from ...support.errors import InputError, quoted
from ...support.files import replacing
from ..saving import write_vtu
from .frame import Frame

_HEAD = b'<?xml version="1.0"?>\n<VTKFile type="Collection" version="0.1">\n<Collection>\n'
_FOOT = b"</Collection>\n</VTKFile>\n"


class Series:
    """NAME.pvd lists the frames, which are .vtu files in the folder NAME_frames beside it.

    A frame is listed only once its file is whole, and by a single write. So the series can be read
    whenever the run ends. Nothing is touched before the first frame, and a frame at t = 0 begins
    the series again.
    """

    def __init__(self, path: Path) -> None:
        self._path, self._count = path, 0
        self._folder = path.with_name(f"{path.stem}_frames")

    def add(self, frame: Frame) -> None:
        self._count *= frame.t > 0
        try:
            self._add(frame)
        except OSError as error:
            message = f"Cannot save to {quoted(str(self._path))}: {error.strerror}."
            raise InputError(message) from error
        self._count += 1

    def _add(self, frame: Frame) -> None:
        self._folder.mkdir(exist_ok=True)
        target = self._folder / f"{self._count:05d}.vtu"
        with replacing(target) as draft:
            write_vtu(draft, frame.space, frame.fields)
        file = quoteattr(f"{self._folder.name}/{target.name}")
        entry = f'<DataSet timestep="{frame.t:.15g}" part="0" file={file}/>\n'.encode()
        if self._count:
            with self._path.open("r+b", buffering=0) as index:
                index.seek(-len(_FOOT), os.SEEK_END)
                index.write(entry + _FOOT)
            return
        with replacing(self._path) as draft:
            draft.write_bytes(_HEAD + entry + _FOOT)
        for of_older_run in set(self._folder.glob(f"{'[0-9]' * 5}.vtu")) - {target}:
            of_older_run.unlink()

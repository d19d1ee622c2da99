"""The sections of a gmsh file, and the numbers in them, as text or in binary."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....support.errors import InputError
from .parsing import numbers_in, truncation_error

_SECTION = re.compile(rb"\s*\$(\w+)[ \r]*\n")


class Section:
    """A cursor over the numbers in one section of a gmsh file.

    `types` maps the kinds "int", "size" and "real" to binary types, and is None for text.
    """

    def __init__(self, name: str, body: bytes, types: dict[str, str] | None) -> None:
        self.name, self._body, self._types = name, body, types
        self._what = f"entries in ${name}"
        self._numbers: NDArray[Any] | None = None
        self._at = 0

    @property
    def binary(self) -> bool:
        return self._types is not None

    def line(self) -> str:
        """Read a line of text. All lines must be read before any numbers."""
        end = self._body.find(b"\n", self._at)
        if end < 0:
            raise truncation_error(self._what)
        start, self._at = self._at, end + 1
        return self._body[start:end].decode(errors="replace").strip()

    def one(self, kind: str) -> int:
        """Read one integer of this kind."""
        return int(self.take(kind, 1)[0])

    def take(self, kind: str, count: int) -> NDArray[Any]:
        """Read `count` numbers of this kind."""
        return self.records(count, (kind, 1))[0].ravel()

    def rest(self, kind: str) -> NDArray[Any]:
        """Read all remaining numbers, as this kind."""
        if self._types is None:
            return self.take(kind, len(self._text()) - self._at)
        return self.take(kind, (len(self._body) - self._at) // np.dtype(self._types[kind]).itemsize)

    def records(self, count: int, *fields: tuple[str, int]) -> list[NDArray[Any]]:
        """Read `count` records, and give an array (count, width) for each field (kind, width)."""
        count = int(count)
        if self._types is None:
            numbers, widths = self._text(), [width for _, width in fields]
            start = self._advance(count * sum(widths), len(numbers))
            rows = numbers[start : self._at].reshape(count, sum(widths))
            columns = np.split(rows, np.cumsum(widths)[:-1], axis=1)
        else:
            layout = np.dtype([("", self._types[kind], (width,)) for kind, width in fields])
            start = self._advance(count * layout.itemsize, len(self._body))
            records = np.frombuffer(self._body, layout, count, start)
            columns = [records[name] for name in layout.names or ()]
        return [
            column.astype(float if kind == "real" else np.int64)
            for column, (kind, _) in zip(columns, fields, strict=True)
        ]

    def _text(self) -> NDArray[Any]:
        if self._numbers is None:
            self._numbers, self._at = numbers_in(self._body[self._at :], self._what), 0
        return self._numbers

    def _advance(self, step: int, end: int) -> int:
        if not 0 <= step <= end - self._at:
            raise truncation_error(self._what)
        self._at += step
        return self._at - step


def sections(data: bytes) -> Iterator[tuple[float, Section]]:
    """Each section but the header, with the version of the format."""
    version, types, at = 1.0, None, 0
    while found := _SECTION.match(data, at):
        name = found[1].decode()
        mark = (f"$END{name}" if name.isupper() else f"$End{name}").encode()
        end = data.find(mark, found.end())
        if end < 0:
            raise InputError(f"The file is truncated: it stops inside ${name}.")
        body, at = data[found.end() : end], end + len(mark)
        if name != "MeshFormat":
            yield version, Section(name, body, types)
            continue
        header, _, one = body.partition(b"\n")
        number, binary, size = header.split()[:3]
        version = float(number)
        if int(version) not in (2, 4) or version > 4.1:
            raise InputError(
                f"Version {version:g} of gmsh's format is not supported. "
                "Save the mesh with Mesh.MshFileVersion = 4.1."
            )
        if int(binary):
            order = "<" if one.startswith(b"\x01") else ">"
            types = {"int": f"{order}i4", "size": f"{order}u{int(size)}", "real": f"{order}f8"}
    if re.match(rb"\s*\$\w", data[at:]):
        raise InputError("The file is truncated: it stops at the start of a section.")

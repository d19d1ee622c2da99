"""The syntax of an Abaqus input deck, and its names for elements."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from ....support.errors import InputError, quoted
from ...text import decode

_DEEPEST_INCLUDE = 5
# Names of elements by dimension. The group is the number of nodes.
_FAMILIES = {
    3: r"(?:[DA]?C|DCC|EMC|Q)3D(4|5|6|8|10|15|20|27)(?:[A-Z]\w*)?|SC(6|8)RT?",
    2: r"(?:CP[SE]G?|[DA]?CG?AX|(?:[DA]?C|DCC|EMC)2D|(?:SF)?M3D|R3D|D?S|STRI)([34689])[A-Z]*5?",
    1: r"(?:[TR][23]D|DCC?1D|AC1D)([23])[A-Z]*",
}
_BEAM = re.compile(r"(?:B|PIPE)[23]([123])[A-Z]*")
_NO_EXTENT = re.compile(r"MASS|ROTARYI|HEATCAP|(SPRING|DASHPOT|CONN|DCOUP|GAP|JOINT)\w*")


class Keyword(NamedTuple):
    """A keyword line with its options, and the fields of each data line after it."""

    name: str
    options: dict[str, str]
    rows: list[list[str]]


def keywords(text: str, folder: Path | None) -> Iterator[Keyword]:
    """The keywords of a deck. It may include files from `folder`, if there is one."""
    keyword = Keyword("", {}, [])
    for line in _lines(text, folder, 0):
        if line.startswith("*"):
            yield keyword
            keyword = _keyword(line)
        else:
            keyword.rows.append([field.strip().strip('"') for field in line.rstrip(",").split(",")])
    yield keyword


def _keyword(line: str) -> Keyword:
    name, *options = line[1:].split(",")
    pairs = (option.partition("=") for option in options)
    named = {key.strip().upper(): value.strip().strip('"') for key, _, value in pairs}
    return Keyword(" ".join(name.upper().split()), named, [])


def _lines(text: str, folder: Path | None, depth: int) -> Iterator[str]:
    # A keyword line that ends with a comma goes on in the next, if that starts with an option.
    text = re.sub(r"(?m)^(\*[^*\n][^\n]*,)[ \t]*\n(?= *[A-Za-z ]+=)", r"\1", text)
    for line in map(str.strip, text.split("\n")):
        if not line or line.startswith("**"):
            continue
        name, options, _ = _keyword(line) if line.startswith("*") else ("", {}, [])
        if name != "INCLUDE":
            yield line
        if name in ("INCLUDE", "NODE", "ELEMENT") and "INPUT" in options:
            if folder is None:
                raise InputError("It includes other files, so it cannot be uploaded.")
            path = folder / options["INPUT"]
            if not path.is_file():
                raise InputError(f"It includes {quoted(options['INPUT'])}, which is missing.")
            if depth == _DEEPEST_INCLUDE:
                raise InputError(f"Its files include each other more than {depth} deep.")
            yield from _lines(decode(path.read_bytes()), folder, depth + 1)


def element_type(name: str) -> tuple[int, int] | None:
    """The dimension and the number of nodes, or None for a point mass, a spring or the like."""
    name = name.upper()
    if _NO_EXTENT.fullmatch(name):
        return None
    if beam := _BEAM.fullmatch(name):
        return 1, 3 if beam[1] == "2" else 2
    for dim, pattern in _FAMILIES.items():
        if found := re.fullmatch(pattern, name):
            return dim, int(found[found.lastindex or 1])
    raise InputError(
        f"Abaqus elements of type {quoted(name)} are not supported. "
        "Use continuum, shell, membrane, truss or beam elements."
    )


def unsupported(what: str) -> InputError:
    """The error for a keyword that generates or transforms nodes or elements."""
    return InputError(
        f"Abaqus's {what} is not supported. Write the deck with every node and element listed in "
        "Cartesian coordinates, as Abaqus/CAE does."
    )
